package payouts

import (
	"devolve/application/internal/engine"
	"devolve/domain/cashin"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/report"
)

// carryIntraPSP does the provider's part for a payout between our own customers: it starts the cash-in, and afterwards the report.
func carryIntraPSP(u *engine.UnitOfWork, op Payer, event operation.Event) error {
	switch state := op.Outgoing().Progress(); {
	case state.Internal && event == payout.Debited:
		u.Add(cashin.FromOwnCustomer(u.NewID(), state.ID, state.Payment, u.Now))
	case state.Internal && event == payout.Completed:
		u.Add(report.New(u.NewID(), state.ID, state.Payment, u.Now))
	}
	return nil
}

// settleIntraPSP gives such a payout the verdict of its cash-in.
func settleIntraPSP(u *engine.UnitOfWork, c *cashin.CashIn, event operation.Event) error {
	switch state := c.State(); event {
	case cashin.Credited:
		return engine.IfLinked(u, state.Source, func(source Payer) { source.Outgoing().Credited(u.Now) })
	case cashin.Dropped, cashin.Bounced:
		return engine.IfLinked(u, state.Source, func(source Payer) { source.Outgoing().NotCredited(state.Refusal, u.Now) })
	}
	return nil
}
