package payouts

import (
	"context"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/domain/access"
	"devolve/domain/cashout"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/payout"
)

// CashoutConfirmation pays an initiation.
type CashoutConfirmation struct {
	Initiation operation.ID
	cashout.Confirmation
}

// ProcessCashout accepts a cashout and places its hold, or its debit if it is intra-PSP.
func (s *Service) ProcessCashout(
	ctx context.Context, caller access.Caller, order CashoutConfirmation, idem engine.Idempotency,
) (engine.Answer[cashout.State], error) {
	return engine.Idempotent(ctx, s.engine, engine.AccountScope(caller), idem, order, func(key *engine.IdempotencyKey[cashout.State]) (none cashout.State, _ error) {
		initiation, err := engine.LoadOwned[*cashout.Initiation](s.engine.Read(ctx), caller, order.Initiation)
		if err != nil {
			return none, refuse.IfNotFound(err, fault.New(fault.InitiationNotFound, "no such initiation"))
		}
		if _, err := initiation.Check(order.Confirmation, s.engine.Now()); err != nil {
			return none, err
		}
		payers, checkErr := s.checkCashout(ctx, initiation.State().Account, initiation.State().Payment)
		return accept(ctx, s, key, payers, checkErr, func(u *engine.UnitOfWork) (*cashout.Cashout, error) {
			initiation, err := engine.Load[*cashout.Initiation](u, order.Initiation)
			if err != nil {
				return nil, err
			}
			return cashout.New(u.NewID(), initiation, order.Confirmation, u.Now)
		}, initiation)
	})
}

func afterCashout(u *engine.UnitOfWork, c *cashout.Cashout, event operation.Event) error {
	switch event {
	case payout.Discarded:
		return engine.IfLinked(u, c.State().Initiation, (*cashout.Initiation).Reopen)
	case payout.Decided:
		c.CheckVerdict(u.Now)
	}
	return nil
}
