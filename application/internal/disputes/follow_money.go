package disputes

import (
	"errors"

	"devolve/application/internal/engine"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/domain/refund"
	"devolve/ports"
)

// afterRefund tells the refund's request and its Pix's block what became of it.
func afterRefund(u *engine.UnitOfWork, r *refund.Refund, event operation.Event) error {
	state := r.State()
	switch event {
	case payout.Completed:
		return engine.IfLinked(u, state.Answers, func(request *med.Request) { request.RefundSettled(state.ID, u.Now) })
	case payout.Failed, payout.Discarded:
		return errors.Join(
			limitBlock(u, state.CashIn, func(*med.Block) {}),
			engine.IfLinked(u, state.Answers, func(request *med.Request) { request.RefundFailed(state.ID, fault.Code(state.Cause), u.Now) }),
		)
	case payout.Balanced:
		if state.Verdict == payout.Paid {
			return engine.IfLinked(u, state.Block, func(b *med.Block) { b.RefundPaid(state.ID, state.Answers != "", u.Now) })
		}
		return engine.IfLinked(u, state.Block, func(b *med.Block) { b.RefundFailed(state.ID, u.Now) })
	case payout.PaidAnyway:
		return limitBlock(u, state.CashIn, func(b *med.Block) { b.Earmark(state.ID, state.Payers, state.Payment.Reason, u.Now) })
	}
	return nil
}

// SpendEarmark takes from the block what it kept for a refund that was paid although it failed, once an operator has booked that.
func SpendEarmark(u *engine.UnitOfWork, paid refund.State) error {
	return limitBlock(u, paid.CashIn, func(b *med.Block) { b.RefundPaid(paid.ID, paid.Answers != "", u.Now) })
}

// limitBlock changes the Pix's block, if it has one, and keeps it within what is now unrefunded.
func limitBlock(u *engine.UnitOfWork, cashIn operation.ID, change func(*med.Block)) error {
	original, err := engine.Load[*cashin.CashIn](u, cashIn)
	if err != nil {
		return err
	}
	return engine.IfLinked(u, original.State().Block, func(b *med.Block) {
		change(b)
		b.Limit(original.State().Unrefunded())
	})
}

func (s *Service) afterCashIn(u *engine.UnitOfWork, c *cashin.CashIn, event operation.Event) error {
	switch state := c.State(); event {
	case cashin.Credited:
		return errors.Join(settleFeeds(u, state, true), linkReturn(u, state), s.claimOnceCredited(u, state))
	case cashin.PlanUndone:
		return settleFeeds(u, state, false)
	}
	return nil
}

// settleFeeds tells the blocks that expected part of a credit whether it was made.
func settleFeeds(u *engine.UnitOfWork, credit cashin.State, credited bool) (err error) {
	for _, id := range credit.Feeds {
		err = errors.Join(err, engine.IfLinked(u, id, func(b *med.Block) { b.CreditEnded(credit.ID, credited, u.Now) }))
	}
	return err
}

// linkReturn ties a refund from another bank to our request that waits for it.
func linkReturn(u *engine.UnitOfWork, credit cashin.State) error {
	if credit.Recipient.Cashout == "" {
		return nil
	}
	requests, err := engine.LoadChildren[*med.Request](u, credit.Recipient.Cashout, operation.RefundRequest)
	for _, request := range requests {
		if request.Receive(credit.ID, credit.Payment, u.Now) {
			break
		}
	}
	return err
}

// linkNamedReturn is linkReturn for an answer that arrives after the refund that it names.
func linkNamedReturn(u *engine.UnitOfWork, returnID pix.EndToEndID) error {
	credit, err := engine.LoadByExternalID[*cashin.CashIn](u, returnID)
	if errors.Is(err, ports.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	if credit.State().Status != operation.Completed {
		credit.Head().Touch() // So that a credit being saved right now starts again, and sees this answer.
		return nil
	}
	return linkReturn(u, credit.State())
}
