package ports

import (
	"context"
	"time"

	"devolve/domain/clearing"
	"devolve/domain/ledger"
)

// Clearing keeps the totals of the clearing accounts as payouts and batches are saved.
type Clearing interface {
	// ClearingAccounts lists every one that a hold was ever committed to.
	ClearingAccounts(ctx context.Context) ([]clearing.Account, error)
}

// Books is the ledger's own account of what happened. It fails with ErrNotFound or ErrUnavailable. A list gives no cursor on its last page.
type Books interface {
	Standing(ctx context.Context, alias ledger.Alias) (ledger.Standing, error)
	Entries(ctx context.Context, account ledger.AccountID, page ledger.Page) (entries []ledger.Entry, cursor string, err error)
	// KeyedTransactions leaves out those that have no key of ours, and reversals.
	KeyedTransactions(ctx context.Context, oldest time.Time, page ledger.Page) (transactions []ledger.Transaction, cursor string, err error)
}

// Journal lists the ledger's transactions by the second, so that a list can go around a record that fails with ErrUnservable.
type Journal interface {
	// OurTransactions has those with a key of ours, and their reversals. It may give some from just outside the period. The last page has no cursor.
	OurTransactions(ctx context.Context, created Period, cursor string) (transactions []ledger.Transaction, next string, err error)
}
