package payouts

import (
	"devolve/application/internal/engine"
	"devolve/domain/cashin"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/refund"
)

// recountRefunded keeps a Pix's refunded total true when a refund of it fails, or is paid although it failed.
func recountRefunded(u *engine.UnitOfWork, r *refund.Refund, event operation.Event) error {
	state := r.State()
	switch event {
	case payout.Failed, payout.Discarded:
		return engine.IfLinked(u, state.CashIn, func(c *cashin.CashIn) { c.GiveBack(state.Payment.Reason, state.Payers, u.Now) })
	case payout.PaidAnyway:
		return engine.IfLinked(u, state.CashIn, func(c *cashin.CashIn) { c.Freeze(state.ID, u.Now) })
	}
	return nil
}

// CountPaidAnyway allows refunds of the Pix again, once an operator has booked the one that the provider paid although it failed.
func CountPaidAnyway(u *engine.UnitOfWork, paid refund.State) error {
	return engine.IfLinked(u, paid.CashIn, func(c *cashin.CashIn) {
		c.Thaw(paid.ID, u.Now)
		c.SetAside(paid.Payment.Reason, paid.Payers, u.Now)
	})
}
