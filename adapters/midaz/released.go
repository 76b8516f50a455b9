package midaz

import (
	"context"
	"slices"
	"time"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/ports"
)

// CloseHold implements ports.Ledger.
//
// Deprecated: use FinishHold, whose answer can be checked against the hold.
func (c *Client) CloseHold(ctx context.Context, hold ledger.TransactionID, to ledger.Status) call.Result[ledger.Status] {
	answer := c.FinishHold(ctx, hold, to)
	if answer.Outcome == call.Done {
		return call.Result[ledger.Status]{Outcome: call.Done, Value: to}
	}
	if answer.Code == fault.InProgress { // It was committed, or cancelled, or another call holds the lock. Only a read can tell.
		now, err := c.Transaction(ctx, hold)
		if err == nil && (now.Status == ledger.Posted || now.Status == ledger.Cancelled) {
			return call.Result[ledger.Status]{Outcome: call.Done, Value: now.Status}
		}
	}
	return call.Result[ledger.Status]{Outcome: answer.Outcome, Code: answer.Code, Detail: answer.Detail}
}

// KeyedTransactions implements ports.Books.
//
// Deprecated: use OurTransactions, which has the reversals too.
func (c *Client) KeyedTransactions(ctx context.Context, oldest time.Time, page ledger.Page) (keyed []ledger.Transaction, cursor string, _ error) {
	if oldest.Before(page.First()) {
		oldest = page.First()
	}
	days := ports.Period{From: ledger.FirstPage(oldest).Last, To: page.Last.AddDate(0, 0, 1)}
	keyed, cursor, err := c.OurTransactions(ctx, days, page.Cursor)
	return slices.DeleteFunc(keyed, func(t ledger.Transaction) bool { return t.Reverses != "" }), cursor, err
}
