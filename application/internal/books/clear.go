package books

import (
	"context"

	"devolve/application/internal/engine"
	"devolve/domain/operation"
	"devolve/domain/payout"
)

// payer is a refund or a cashout.
type payer interface {
	operation.Operation
	Outgoing() *payout.Payout
}

// aimHold catches every payout, whoever makes it, in the commit that creates it.
func (s *Service) aimHold(_ *engine.UnitOfWork, op payer, event operation.Event) error {
	if event == payout.Requested && s.ClearingAlias != "" {
		op.Outgoing().ClearThrough(s.ClearingAlias)
	}
	return nil
}

// Clear starts a batch for each clearing account that has committed money, one that is no longer configured included.
func (s *Service) Clear(ctx context.Context) error {
	if s.Clearing == nil {
		return nil
	}
	return s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
		accounts, err := s.Clearing.ClearingAccounts(ctx)
		for _, account := range accounts {
			if batch := account.NextBatch(u.NewID(), u.Now); batch != nil {
				u.Add(batch)
			}
		}
		return err
	})
}
