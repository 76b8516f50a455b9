package backoffice

import (
	"context"
	"errors"
	"time"

	"devolve/application/internal/books"
	"devolve/application/internal/disputes"
	"devolve/application/internal/engine"
	"devolve/application/internal/payouts"
	"devolve/application/internal/posting"
	"devolve/application/internal/refuse"
	"devolve/application/internal/restraints"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/ports"
)

var errNoOperation = fault.New(fault.NotFound, "no such operation")

// RetryNow brings an operation's next step forward. It decides nothing, so it is always safe.
func (s *Service) RetryNow(ctx context.Context, id operation.ID) error {
	return hurry(ctx, s.engine, id, func(op operation.Operation, now time.Time) {
		if payer, ok := op.(payouts.Payer); ok {
			payer.Outgoing().Renew(now)
		}
	})
}

// CreditAllTheSame credits a Pix that the provider both rejected and confirmed.
func (s *Service) CreditAllTheSame(ctx context.Context, id operation.ID) error {
	return hurry(ctx, s.engine, id, (*cashin.CashIn).Renew)
}

// SendBackTheRest takes from the customer what a cancelled recovery could not send back.
func (s *Service) SendBackTheRest(ctx context.Context, id operation.ID) error {
	return hurry(ctx, s.engine, id, (*med.Recovery).Renew)
}

func hurry[T operation.Operation](ctx context.Context, e *engine.Engine, id operation.ID, first func(T, time.Time)) error {
	_, err := engine.Update(ctx, e, id, func(u *engine.UnitOfWork, op T) error {
		first(op, u.Now)
		return operation.Hurry(op, u.Now)
	})
	return refuse.IfNotFound(err, errNoOperation)
}

// ResolveAttention takes a flag down on an operator's word, and acts on the decision.
func (s *Service) ResolveAttention(ctx context.Context, id operation.ID, resolution operation.Resolution) error {
	return s.engine.RetryWhileBusy(ctx, func() error {
		_, err := engine.Update(ctx, s.engine, id, func(u *engine.UnitOfWork, op operation.Operation) error {
			if err := s.checkFinding(ctx, op, resolution); err != nil {
				return err
			}
			var claims []med.Claim
			if block, ok := op.(*med.Block); ok {
				claims = block.State().Claims
			}
			if resolution.Reason == operation.ReconciliationDiffers {
				if err := books.Accept(u, op); err != nil {
					return err
				}
			}
			if err := operation.Resolve(op, resolution, u.Now); err != nil {
				return err
			}
			switch op := op.(type) {
			case *med.Block:
				return disputes.EndReleasedClaims(u, op, claims)
			case restraints.Repayer:
				if paid := op.Sourced(); resolution.Reason == operation.PaidAfterRelease && paid.CashIn != "" {
					return errors.Join(payouts.CountPaidAnyway(u, paid), disputes.SpendEarmark(u, paid))
				}
			}
			return nil
		})
		return refuse.IfNotFound(err, errNoOperation)
	})
}

// checkFinding holds an operator's word on a lost movement to what the ledger shows by now.
func (s *Service) checkFinding(ctx context.Context, op operation.Operation, r operation.Resolution) error {
	poster, posts := op.(operation.Poster)
	switch {
	case posts && r.Decision == operation.NotApplied && r.Reason == operation.PostingUnknown && op.Head().Flagged(r.Reason):
		return s.checkNotApplied(ctx, poster)
	case posts && r.Transaction != "":
		return s.checkTransaction(ctx, poster, r.Transaction)
	}
	return nil
}

func (s *Service) checkNotApplied(ctx context.Context, poster operation.Poster) error {
	found, err := posting.Search(ctx, s.Ledger, poster.Posting())
	if len(found) > 0 {
		return fault.New(fault.IllegalMove, "Midaz now shows this movement as transaction %s, so posting it again would move the money twice", found[0].ID)
	}
	return err
}

// checkTransaction keeps a slip of the hand from making us commit another operation's hold.
func (s *Service) checkTransaction(ctx context.Context, poster operation.Poster, id ledger.TransactionID) error {
	found, err := s.Ledger.Transaction(ctx, id)
	if err == nil && !poster.Posting().CouldBe(found) {
		err = ports.ErrNotFound
	}
	return refuse.IfNotFound(err, fault.Invalid("is not in Midaz with this movement's accounts, amounts and status").On("transaction"))
}
