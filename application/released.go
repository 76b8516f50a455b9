package application

import (
	"context"

	"devolve/domain/call"
	"devolve/domain/ledger"
	"devolve/ports"
)

// withFallbacks makes the ports that a released program does not set from those that it does.
func withFallbacks(p Ports) Ports {
	if p.Holds == nil {
		p.Holds = holdsOfLedger{p.Ledger}
	}
	if p.Journal == nil && p.Books != nil {
		p.Journal = journalOfBooks{p.Books}
	}
	return p
}

type holdsOfLedger struct{ ledger ports.Ledger }

// FinishHold implements ports.Holds.
func (h holdsOfLedger) FinishHold(ctx context.Context, hold ledger.TransactionID, to ledger.Status) call.Result[ledger.Transaction] {
	closed := h.ledger.CloseHold(ctx, hold, to)
	if closed.Outcome != call.Done {
		return call.Result[ledger.Transaction]{Outcome: closed.Outcome, Code: closed.Code, Detail: closed.Detail}
	}
	record, err := h.ledger.Transaction(ctx, hold)
	if err != nil {
		return call.Result[ledger.Transaction]{Outcome: call.Unknown, Detail: err.Error()}
	}
	return call.Result[ledger.Transaction]{Outcome: call.Done, Value: record}
}

type journalOfBooks struct{ books ports.Books }

// OurTransactions implements ports.Journal, for a period that fits in one ledger.Page.
func (j journalOfBooks) OurTransactions(ctx context.Context, created ports.Period, cursor string) ([]ledger.Transaction, string, error) {
	page := ledger.FirstPage(created.To)
	page.Cursor = cursor
	return j.books.KeyedTransactions(ctx, created.From, page)
}
