package ports

import (
	"context"

	"devolve/domain/clearing"
)

// Clearing keeps the totals of the clearing accounts as payouts and batches are saved.
type Clearing interface {
	// ClearingAccounts lists every one that a hold was ever committed to.
	ClearingAccounts(ctx context.Context) ([]clearing.Account, error)
}
