package application

import (
	"context"

	"devolve/domain/access"
	"devolve/domain/cashout"
	"devolve/domain/fault"
	"devolve/domain/operation"
)

// CashoutConfirmation pays an initiation.
type CashoutConfirmation struct {
	Initiation operation.ID
	cashout.Confirmation
}

// ProcessCashout accepts a cashout and places its hold, or its debit if it is intra-PSP.
func (a *App) ProcessCashout(ctx context.Context, caller access.Caller, order CashoutConfirmation, idem Idempotency) (Answer[cashout.State], error) {
	return once(ctx, a, idem.of(caller), order, func(r *receipt[cashout.State]) (none cashout.State, _ error) {
		initiation, err := own[*cashout.Initiation](a.read(ctx), caller, order.Initiation, fault.New(fault.InitiationNotFound, "no such initiation"))
		if err != nil {
			return none, err
		}
		if _, err := initiation.Check(order.Confirmation, a.Now()); err != nil {
			return none, err
		}
		vetting := maySend(a.ports.Directory.Account(ctx, initiation.State().Account))
		return startPayout(ctx, a, r, vetting, func(u *unit) (*cashout.Cashout, error) {
			initiation, err := load[*cashout.Initiation](u, order.Initiation)
			if err != nil {
				return nil, err
			}
			return cashout.New(a.ports.NewID(), initiation, order.Confirmation, u.now)
		}, initiation)
	})
}
