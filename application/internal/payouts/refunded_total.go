package payouts

import (
	"devolve/application/internal/engine"
	"devolve/application/internal/restraints"
	"devolve/domain/cashin"
	"devolve/domain/operation"
	"devolve/domain/payout"
)

// recountRefunded keeps a Pix's refunded total true when a refund of it fails, or is paid although it failed.
func recountRefunded(u *engine.UnitOfWork, op restraints.Repayer, event operation.Event) error {
	switch event {
	case payout.Failed, payout.Discarded:
		return ifRefunds(u, op.Sourced(), func(p payout.Sourced, c *cashin.CashIn) { c.GiveBack(p.Reason(), p.Payers, u.Now) })
	case payout.PaidAnyway:
		return ifRefunds(u, op.Sourced(), func(p payout.Sourced, c *cashin.CashIn) { c.Freeze(p.ID, u.Now) })
	}
	return nil
}

// CountPaidAnyway allows refunds of the Pix again, once an operator has booked the one that the provider paid although it failed.
func CountPaidAnyway(u *engine.UnitOfWork, paid payout.Sourced) error {
	return ifRefunds(u, paid, func(p payout.Sourced, c *cashin.CashIn) {
		c.Thaw(p.ID, u.Now)
		c.SetAside(p.Reason(), p.Payers, u.Now)
	})
}

func ifRefunds(u *engine.UnitOfWork, p payout.Sourced, change func(payout.Sourced, *cashin.CashIn)) error {
	if !p.Refunds() {
		return nil
	}
	return engine.IfLinked(u, p.CashIn, func(c *cashin.CashIn) { change(p, c) })
}
