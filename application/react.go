package application

import (
	"errors"

	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/collection"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/refund"
	"devolve/domain/report"
)

// react carries each event in the unit to the other aggregates that it concerns. The
// consequences share the cause's commit, so no crash can come between them.
func (u *unit) react() error {
	seen := map[operation.ID]int{}
	for i := 0; i < len(u.ops); i++ {
		op := u.ops[i]
		head := op.Head()
		if seen[head.ID] == len(head.Journal()) {
			continue
		}
		event := head.Journal()[seen[head.ID]].Event
		seen[head.ID]++
		if err := u.reactTo(op, event); err != nil {
			return err
		}
		i = -1 // Any operation may have news now.
	}
	return nil
}

func (u *unit) reactTo(op operation.Operation, event operation.Event) error {
	switch op := op.(type) {
	case *refund.Refund:
		return errors.Join(u.afterRefund(op.State(), event), u.afterPayout(op, event))
	case *cashout.Cashout:
		if event == payout.Discarded {
			return with(u, op.State().Initiation, (*cashout.Initiation).Reopen)
		}
		if event == payout.Decided {
			op.CheckVerdict(u.now)
		}
		return u.afterPayout(op, event)
	case *cashin.CashIn:
		return u.afterCashIn(op, event)
	case *med.Infraction:
		return u.afterInfraction(op, event)
	case *med.Request:
		return u.afterRequest(op, event)
	case *med.Block:
		return u.afterBlock(op, event)
	}
	return nil
}

func (u *unit) afterPayout(op Payer, event operation.Event) error {
	s := op.Outgoing().Progress()
	switch {
	case event == payout.Debited && s.Internal:
		u.add(cashin.FromOwnCustomer(u.ports.NewID(), s.ID, s.Payment, u.now))
	case event == payout.Completed && s.Internal:
		u.add(report.New(u.ports.NewID(), s.ID, s.Payment, u.now))
		return u.announce(op, event)
	case event == payout.Completed, event == payout.Failed:
		return u.announce(op, event)
	}
	return nil
}

func (u *unit) afterRefund(s refund.State, event operation.Event) error {
	switch event {
	case payout.Completed:
		return with(u, s.Answers, func(r *med.Request) { r.RefundSettled(s.ID, u.now) })
	case payout.Failed, payout.Discarded:
		return errors.Join(
			u.recount(s.CashIn, func(c *cashin.CashIn) { c.GiveBack(s.Payment.Reason, s.Payers, u.now) }, func(*med.Block) {}),
			with(u, s.Answers, func(r *med.Request) { r.RefundFailed(s.ID, fault.Code(s.Cause), u.now) }),
		)
	case payout.Balanced:
		if s.Verdict == payout.Paid {
			return with(u, s.Block, func(b *med.Block) { b.RefundPaid(s.ID, s.Answers != "", u.now) })
		}
		return with(u, s.Block, func(b *med.Block) { b.RefundFailed(s.ID, u.now) })
	case payout.PaidAnyway:
		return u.recount(s.CashIn, func(c *cashin.CashIn) { c.Freeze(s.ID, u.now) },
			func(b *med.Block) { b.Earmark(s.ID, s.Payers, s.Payment.Reason, u.now) })
	}
	return nil
}

// recount changes what is refunded of a Pix, and keeps its block within what is left.
func (u *unit) recount(id operation.ID, change func(*cashin.CashIn), changeBlock func(*med.Block)) error {
	c, err := load[*cashin.CashIn](u, id)
	if err != nil {
		return err
	}
	change(c)
	return with(u, c.State().Block, func(b *med.Block) {
		changeBlock(b)
		b.Limit(c.State().Unrefunded())
	})
}

func (u *unit) afterCashIn(c *cashin.CashIn, event operation.Event) error {
	s := c.State()
	switch event {
	case cashin.Credited:
		return errors.Join(
			with(u, s.Recipient.Collection, func(charge *collection.Collection) { charge.Complete(u.now) }),
			with(u, s.Source, func(source Payer) { source.Outgoing().Credited(u.now) }),
			u.endFeeds(s, true),
			u.linkReturn(s),
			u.claimLate(s),
			u.announce(c, payout.Completed),
		)
	case cashin.PlanUndone:
		return u.endFeeds(s, false)
	case cashin.Dropped, cashin.Bounced:
		return errors.Join(
			with(u, s.Recipient.Collection, func(charge *collection.Collection) { charge.Free(s.ID, u.now) }),
			with(u, s.Recipient.Cashout, func(paid *cashout.Cashout) { paid.ForgetReturn(s.ID, u.now) }),
			with(u, s.Source, func(source Payer) { source.Outgoing().NotCredited(s.Refusal, u.now) }),
		)
	}
	return nil
}

func (u *unit) endFeeds(s cashin.State, credited bool) (err error) {
	for _, id := range s.Feeds {
		err = errors.Join(err, with(u, id, func(b *med.Block) { b.CreditEnded(s.ID, credited, u.now) }))
	}
	return err
}
