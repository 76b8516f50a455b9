package disputes

import (
	"errors"
	"slices"

	"devolve/application/internal/engine"
	"devolve/application/internal/restraints"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/payout"
)

// afterPayout tells the requests that count a payout, and its Pix's block, what became of it.
func afterPayout(u *engine.UnitOfWork, op restraints.Repayer, event operation.Event) error {
	if !slices.Contains([]operation.Event{payout.Completed, payout.Failed, payout.Discarded, payout.Balanced, payout.PaidAnyway}, event) {
		return nil
	}
	p := op.Sourced()
	// A payout that is paid and that MED has had no part in is no news to a block that came later.
	if p.CashIn == "" || p.Block == "" && p.Answers == "" && p.Verdict == payout.Paid {
		return nil
	}
	if original, err := engine.Load[*cashin.CashIn](u, p.CashIn); err != nil || original.State().Block == "" && p.Answers == "" {
		return err
	}
	d, err := restraints.LoadDispute(u, p.CashIn)
	if err != nil {
		return err
	}
	for _, request := range d.Requests {
		if request.State().Counts(p.ID) {
			err = errors.Join(err, tellOfPayout(u, d, request, p, event))
		}
	}
	if d.Block != nil {
		d.Block.Hear(p, event, d.State(), u.Now)
	}
	return err
}

// afterDebit lets the customer's payouts go on, once one of MED's has taken its part of the balance.
func afterDebit(u *engine.UnitOfWork, op restraints.Repayer, event operation.Event) error {
	if event != payout.Debited || op.Sourced().Block == "" || !op.Sourced().Reason().IsMED() {
		return nil
	}
	_, err := restraints.LoadDispute(u, op.Sourced().CashIn)
	return err
}

func tellOfPayout(u *engine.UnitOfWork, d restraints.Dispute, request *med.Request, p payout.Sourced, event operation.Event) error {
	if event != payout.Completed && event != payout.Failed && event != payout.Discarded {
		return nil
	}
	if request.State().Acceptance != nil {
		if event != payout.Completed {
			request.Uncount(p.ID)
		}
		// What was paid since the answer has moved too. A payout that cannot be counted yet is left to the next request.
		_ = d.State().CountPaid(request)
		if err := d.LinkCounted(request.State(), u.Now); err != nil {
			return err
		}
	}
	if event == payout.Completed {
		request.RefundSettled(p.ID, u.Now)
	} else {
		request.RefundFailed(p.ID, fault.Code(p.Cause), u.Now)
	}
	return nil
}

// SpendEarmark takes from the block what it kept for a payout that was paid although it failed, once an operator has booked that.
func SpendEarmark(u *engine.UnitOfWork, paid payout.Sourced) error {
	d, err := restraints.LoadDispute(u, paid.CashIn)
	if err == nil && d.Block != nil {
		d.Block.Spend(paid.ID, d.State(), u.Now)
	}
	return err
}

func (s *Service) afterCashIn(u *engine.UnitOfWork, c *cashin.CashIn, event operation.Event) error {
	switch state := c.State(); event {
	case cashin.Credited:
		return errors.Join(settleFeeds(u, state, true), linkCredit(u, state), s.claimOnceCredited(u, state), wakeBlocks(u, c))
	case cashin.PlanUndone:
		return settleFeeds(u, state, false)
	}
	return nil
}

// wakeBlocks is for a credit that was planned before a block fell short.
func wakeBlocks(u *engine.UnitOfWork, credited *cashin.CashIn) error {
	if credited.Spendable() == 0 {
		return nil
	}
	return restraints.WakeBlocks(u, credited.State().Recipient.Account)
}

// settleFeeds tells the blocks that expected part of a credit whether it was made.
func settleFeeds(u *engine.UnitOfWork, credit cashin.State, credited bool) (err error) {
	for _, id := range credit.Feeds {
		err = errors.Join(err, engine.IfLinked(u, id, func(b *med.Block) { b.CreditEnded(credit.ID, credited, u.Now) }))
	}
	return err
}
