package disputes

import (
	"context"
	"errors"

	"devolve/application/internal/engine"
	"devolve/application/internal/restraints"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/refund"
	"devolve/ports"
)

// reachableFunds is what a refund request could reach when the balances were read, and the block as it was just before.
type reachableFunds struct {
	med.Funds
	block med.BlockState
}

func (s *Service) readFunds(ctx context.Context, request med.RequestState) (f reachableFunds, err error) {
	u := s.engine.Read(ctx)
	original, err := engine.Load[*cashin.CashIn](u, request.CashIn)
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
	if err != nil {
		return f, err
	}
	blocks, err := restraints.BlockStates(s.engine.Read(ctx), state.Recipient.Account)
	f.Customer.Available = max(0, f.Customer.Available-blocks.Lack(state.ID))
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

// repay answers a request, and makes the payout that the answer takes.
func (s *Service) repay(u *engine.UnitOfWork, d dispute, request *med.Request, answer med.Acceptance, funds reachableFunds) error {
	var block med.BlockState
	if d.block != nil {
		block = d.block.State()
	}
	if !funds.isCurrent(block) {
		return operation.ErrBusy
	}
	pay := func(payers ledger.Legs) (payout.State, error) {
		state := request.State()
		made, err := s.Payouts.NewRefund(u, state.CashIn, refund.Request{Amount: payers.Total(), Reason: state.Type.Reason(), Operations: payers, Answers: state.ID})
		if err != nil {
			return payout.State{}, err
		}
		u.Add(made)
		return made.Progress(), nil
	}
	return d.state().Answer(request, answer, funds.Funds, pay, u.Now)
}
