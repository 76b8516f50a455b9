package backoffice

import (
	"context"
	"errors"
	"time"

	"devolve/application/internal/books"
	"devolve/application/internal/disputes"
	"devolve/application/internal/engine"
	"devolve/application/internal/payouts"
	"devolve/application/internal/refuse"
	"devolve/application/internal/restraints"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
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

// CreditAllTheSame credits a Pix that the provider both rejected and confirmed, or a refund that an import may have counted.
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
	ctx = engine.WithRank(ctx, operation.RankWorker) // So that no client can keep an operator from a row.
	return s.engine.RetryWhileBusy(ctx, func() error {
		_, err := engine.Update(ctx, s.engine, id, func(u *engine.UnitOfWork, op operation.Operation) error {
			if err := s.checkFinding(u, op, resolution); err != nil {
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
