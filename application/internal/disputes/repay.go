package disputes

import (
	"context"
	"errors"

	"devolve/application/internal/engine"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/refund"
	"devolve/ports"
)

// reachableFunds is what a refund request could reach when the balances were read, and the block as it was just before.
type reachableFunds struct {
	med.Funds
	block med.BlockState
}

func (s *Service) readFunds(ctx context.Context, cashIn operation.ID) (f reachableFunds, err error) {
	u := s.engine.Read(ctx)
	original, err := engine.Load[*cashin.CashIn](u, cashIn)
	if err != nil {
		return f, err
	}
	state := original.State()
	if state.Status != operation.Completed {
		return f, fault.New(fault.NotRefundable, "the contested Pix has not been credited")
	}
	if err := engine.IfLinked(u, state.Block, func(b *med.Block) { f.block = b.State() }); err != nil {
		return f, err
	}
	f.Blocked = f.block.Free()
	if f.Customer, err = s.Directory.Account(ctx, state.Recipient.Account); errors.Is(err, ports.ErrNotFound) {
		f.Customer.Closed, err = true, nil
	}
	if fee := state.FeeLeft(); err == nil && fee.Amount > 0 {
		account, err := s.Directory.AccountByAlias(ctx, fee.Alias)
		if f.Fee = account.Available; !errors.Is(err, ports.ErrNotFound) {
			return f, err
		}
	}
	return f, err
}

// isCurrent reports whether no money has moved between the customer and the block since the funds were read.
func (f reachableFunds) isCurrent(now med.BlockState) bool {
	still := func(state med.BlockState) bool { return !state.Moving.Unsettled() && len(state.Expected) == 0 }
	return still(f.block) && still(now) && now.Moves == f.block.Moves && now.Free() == f.Blocked
}

// repay accepts a request for target. MED refunds already made count toward it, and one new refund covers
// the rest. An operator is refused if the money is not there; the deadline takes what there is.
func (s *Service) repay(u *engine.UnitOfWork, request *med.Request, target pix.Amount, funds reachableFunds, acceptance med.Acceptance) error {
	state := request.State()
	original, err := engine.Load[*cashin.CashIn](u, state.CashIn)
	if err != nil {
		return err
	}
	original.Head().Touch() // So that we start again if a refund of the Pix is made meanwhile, and count it.
	var block med.BlockState
	if err := engine.IfLinked(u, original.State().Block, func(b *med.Block) { block = b.State() }); err != nil {
		return err
	}
	if !funds.isCurrent(block) {
		return operation.ErrBusy
	}
	othersInFlight, err := countEarlierRefunds(u, request)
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
		made, err := s.Payouts.NewRefund(u, state.CashIn, refund.Request{Amount: payers.Total(), Reason: state.Type.Reason(), Operations: payers, Answers: state.ID})
		if err != nil {
			return err
		}
		u.Add(made)
		if err := countRefund(u, request, made); err != nil {
			return err
		}
	}
	acceptance.Otherwise = funds.WhyNothing(owed)
	request.Accept(acceptance, u.Now)
	return nil
}

// countEarlierRefunds also reports whether any that does not count may yet give its money back.
func countEarlierRefunds(u *engine.UnitOfWork, request *med.Request) (othersInFlight bool, err error) {
	refunds, err := engine.LoadChildren[*refund.Refund](u, request.State().CashIn, operation.Refund)
	for _, earlier := range refunds {
		state := earlier.State()
		counts := state.Payment.Reason.IsMED() && (state.Answers == "" || state.Answers == request.Head().ID) && (state.Verdict == "" || state.Arrived())
		switch {
		case counts && state.Tentative:
			return false, operation.ErrBusy
		case counts:
			err = errors.Join(err, countRefund(u, request, earlier))
		case !state.Balanced && !state.Arrived():
			othersInFlight = true
		}
	}
	return othersInFlight, err
}

func countRefund(u *engine.UnitOfWork, request *med.Request, r *refund.Refund) error {
	if err := r.Answer(request.Head().ID, u.Now); err != nil {
		return err
	}
	state := r.State()
	request.Count(med.Repayment{Refund: state.ID, ReturnID: state.Payment.ID, Amount: state.Payment.Amount, Settled: state.Arrived()})
	return engine.IfLinked(u, state.Block, func(b *med.Block) { b.Attribute(state.ID) })
}
