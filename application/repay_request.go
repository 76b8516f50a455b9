package application

import (
	"context"
	"errors"

	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/refund"
	"devolve/ports"
)

// purse is what a refund request could reach when the balances were read, and the block as it was just before.
type purse struct {
	med.Funds
	block med.BlockState
}

func (a *App) readPurse(ctx context.Context, cashIn operation.ID) (p purse, err error) {
	u := a.read(ctx)
	original, err := load[*cashin.CashIn](u, cashIn)
	if err != nil {
		return p, err
	}
	s := original.State()
	if s.Status != operation.Completed {
		return p, fault.New(fault.NotRefundable, "the contested Pix has not been credited")
	}
	if err := with(u, s.Block, func(b *med.Block) { p.block = b.State() }); err != nil {
		return p, err
	}
	p.Blocked = p.block.Free()
	if p.Customer, err = a.ports.Directory.Account(ctx, s.Recipient.Account); errors.Is(err, ports.ErrNotFound) {
		p.Customer.Closed, err = true, nil
	}
	if fee := s.FeeLeft(); err == nil && fee.Amount > 0 {
		account, err := a.ports.Directory.AccountByAlias(ctx, fee.Alias)
		if p.Fee = account.Available; !errors.Is(err, ports.ErrNotFound) {
			return p, err
		}
	}
	return p, err
}

// stillHolds reports whether no money has moved between the customer and the block since the purse was read.
func (p purse) stillHolds(now med.BlockState) bool {
	still := func(s med.BlockState) bool { return !s.Moving.Unsettled() && len(s.Expected) == 0 }
	return still(p.block) && still(now) && now.Moves == p.block.Moves && now.Free() == p.Blocked
}

// repay accepts a request for target. MED refunds already made count toward it, and one new refund covers
// the rest. An operator is refused if the money is not there; the deadline takes what there is.
func (u *unit) repay(request *med.Request, target pix.Amount, funds purse, acceptance med.Acceptance) error {
	s := request.State()
	original, err := load[*cashin.CashIn](u, s.CashIn)
	if err != nil {
		return err
	}
	original.Head().Touch() // A refund made meanwhile must be counted.
	var block med.BlockState
	if err := with(u, original.State().Block, func(b *med.Block) { block = b.State() }); err != nil {
		return err
	}
	if !funds.stillHolds(block) {
		return operation.ErrBusy
	}
	othersInFlight, err := u.countEarlierRefunds(request)
	if err != nil {
		return err
	}

	owed := min(max(0, target-request.State().Repaid()), original.State().Unrefunded())
	payers := funds.Payers(owed, original.State())
	if othersInFlight && request.State().Repaid()+payers.Total() < target {
		return fault.New(fault.InProgress, "another refund of this Pix is under way, and decides how much can be refunded")
	}
	if payers.Total() < owed && !acceptance.Automatic {
		return fault.New(fault.InsufficientFunds, "only %s of %s can be refunded now", payers.Total(), owed)
	}
	if len(payers) > 0 {
		made, err := u.newRefund(s.CashIn, refund.Request{Amount: payers.Total(), Reason: s.Type.Reason(), Operations: payers, Answers: s.ID})
		if err != nil {
			return err
		}
		u.add(made)
		if err := u.countRefund(request, made); err != nil {
			return err
		}
	}
	acceptance.Otherwise = funds.WhyNothing(owed)
	request.Accept(acceptance, u.now)
	return nil
}

// countEarlierRefunds also reports whether any that does not count may yet give its money back.
func (u *unit) countEarlierRefunds(request *med.Request) (othersInFlight bool, err error) {
	refunds, err := children[*refund.Refund](u, request.State().CashIn, operation.Refund)
	for _, earlier := range refunds {
		s := earlier.State()
		counts := s.Payment.Reason.IsMED() && (s.Answers == "" || s.Answers == request.Head().ID) && (s.Verdict == "" || s.Arrived())
		switch {
		case counts && s.Tentative:
			return false, operation.ErrBusy
		case counts:
			err = errors.Join(err, u.countRefund(request, earlier))
		case !s.Balanced && !s.Arrived():
			othersInFlight = true
		}
	}
	return othersInFlight, err
}

func (u *unit) countRefund(request *med.Request, r *refund.Refund) error {
	if err := r.Answer(request.Head().ID, u.now); err != nil {
		return err
	}
	s := r.State()
	request.Count(med.Repayment{Refund: s.ID, ReturnID: s.Payment.ID, Amount: s.Payment.Amount, Settled: s.Arrived()})
	return with(u, s.Block, func(b *med.Block) { b.Attribute(s.ID) })
}
