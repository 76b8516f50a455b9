package backoffice

import (
	"context"
	"slices"

	"devolve/application/internal/books"
	"devolve/application/internal/engine"
	"devolve/application/internal/parallel"
	"devolve/application/internal/payouts"
	"devolve/application/internal/refuse"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/ports"
)

// Doubt is an operation that asks whether the ledger moved its money, with what the ledger's books say by now.
type Doubt struct {
	Operation operation.Operation
	// Reason is operation.PostingUnknown or operation.HoldUnknown.
	Reason   operation.Reason
	Movement ledger.Movement
	Evidence ledger.Evidence
	// Failure is why the books could not be read, in which case there is no evidence.
	Failure error
}

// Doubts lists the oldest ones, and reads the ledger for each.
func (s *Service) Doubts(ctx context.Context, limit int) ([]Doubt, error) {
	const atOnce = 8
	query := ports.Query{Kinds: posterKinds, Flagged: true, Limit: 500}
	var doubted []operation.Operation
	for len(doubted) < limit {
		flagged, err := s.Store.Find(ctx, query)
		if err != nil {
			return nil, err
		}
		query.After = query.Next(flagged)
		doubted = append(doubted, slices.DeleteFunc(flagged, func(op operation.Operation) bool { return reasonOfDoubt(op) == "" })...)
		if query.After.ID == "" {
			break
		}
	}
	doubted = doubted[:min(len(doubted), limit)]
	examined, _ := parallel.Map(doubted, atOnce, func(op operation.Operation) (Doubt, error) { return s.examine(ctx, op.(operation.Poster)), nil })
	doubts := make([]Doubt, len(examined))
	for i, outcome := range examined {
		doubts[i] = outcome.Value
	}
	return doubts, nil
}

var posterKinds = []operation.Kind{operation.CashIn, operation.Cashout, operation.Refund, operation.Block, operation.ClearingBatch}

func reasonOfDoubt(op operation.Operation) operation.Reason {
	if _, posts := op.(operation.Poster); !posts {
		return ""
	}
	for _, reason := range []operation.Reason{operation.PostingUnknown, operation.HoldUnknown} {
		if op.Head().Flagged(reason) {
			return reason
		}
	}
	return ""
}

func (s *Service) examine(ctx context.Context, op operation.Poster) Doubt {
	d := Doubt{Operation: op, Reason: reasonOfDoubt(op), Movement: op.Posting()}
	if d.Reason == operation.HoldUnknown {
		d.Evidence, d.Failure = s.Posting.ExamineClosing(ctx, op.(payouts.Payer).Outgoing().Progress())
	} else {
		d.Evidence, d.Failure = s.Posting.Examine(ctx, d.Movement)
	}
	if d.Failure == nil {
		d.Evidence, d.Failure = s.Books.WithoutClaimed(ctx, d.Evidence)
	}
	return d
}

// checkFinding holds an operator's word on a doubt to what the ledger shows by now.
func (s *Service) checkFinding(u *engine.UnitOfWork, op operation.Operation, r operation.Resolution) error {
	ctx := u.Ctx
	if r.Reason == "" || r.Reason != reasonOfDoubt(op) {
		return nil
	}
	if op.Head().Leased(s.engine.Now()) {
		return operation.ErrBusy
	}
	d := s.examine(ctx, op.(operation.Poster))
	if r.Transaction != "" && r.Decision == operation.Applied && r.Reason == operation.PostingUnknown {
		if err := s.checkTransaction(ctx, d.Movement, r.Transaction); err != nil {
			return err
		}
		return books.ClaimTrace(u, op.Head().ID, ledger.Evidence{Keyless: []ledger.TransactionID{r.Transaction}})
	}
	if d.Failure != nil && r.Decision == operation.NotApplied { // It is the one decision that moves money.
		return d.Failure
	}
	attempts := d.Movement.Doubt
	if d.Reason == operation.HoldUnknown {
		attempts = op.(payouts.Payer).Outgoing().Progress().Closing
	}
	if err := r.Against(d.Evidence, attempts, s.engine.Now()); err != nil || r.Decision != operation.Applied {
		return err
	}
	return books.ClaimTrace(u, op.Head().ID, d.Evidence)
}

// checkTransaction keeps a slip of the hand from making us commit another operation's hold.
func (s *Service) checkTransaction(ctx context.Context, movement ledger.Movement, id ledger.TransactionID) error {
	found, err := s.Ledger.Transaction(ctx, id)
	if err == nil && !movement.CouldBe(found) {
		err = ports.ErrNotFound
	}
	return refuse.IfNotFound(err, fault.Invalid("is not in Midaz with this movement's accounts, amounts and status").On("transaction"))
}
