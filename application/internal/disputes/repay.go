package disputes

import (
	"context"
	"errors"
	"slices"

	"devolve/application/internal/engine"
	"devolve/application/internal/restraints"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/domain/refund"
	"devolve/ports"
)

// balances is what the ledger showed for a received Pix's accounts, and that Pix's block as it was just before.
type balances struct {
	customer ledger.Account
	fee      pix.Amount
	block    med.BlockState
}

func (s *Service) readBalances(ctx context.Context, cashIn operation.ID) (b balances, err error) {
	u := s.engine.Read(ctx)
	original, err := engine.Load[*cashin.CashIn](u, cashIn)
	if err != nil {
		return b, err
	}
	state := original.State()
	if state.SentBack() { // No account has any of it, and its return may count.
		return balances{customer: ledger.Account{Closed: true}}, nil
	}
	if state.Status != operation.Completed {
		return b, fault.New(fault.NotRefundable, "the contested Pix has not been credited")
	}
	if err := engine.IfLinked(u, state.Block, func(block *med.Block) { b.block = block.State() }); err != nil {
		return b, err
	}
	if b.customer, err = s.Directory.Account(ctx, state.Recipient.Account); errors.Is(err, ports.ErrNotFound) {
		b.customer.Closed, err = true, nil
	}
	if fee := state.FeeLeft(); err == nil && fee.Amount > 0 {
		account, err := s.Directory.AccountByAlias(ctx, fee.Alias)
		if b.fee = account.Available; !errors.Is(err, ports.ErrNotFound) {
			return b, err
		}
	}
	return b, err
}

// fundsFor is what the request can reach. It is busy if money has moved between the customer and the block since the balances were read.
func (b balances) fundsFor(u *engine.UnitOfWork, d restraints.Dispute, request med.RequestState) (med.Funds, error) {
	var own med.BlockState
	if d.Block != nil {
		own = d.Block.State()
	}
	still := func(state med.BlockState) bool { return !state.Moving.Unsettled() && len(state.Expected) == 0 }
	if !still(b.block) || !still(own) || own.Moves != b.block.Moves || own.Free() != b.block.Free() {
		return med.Funds{}, operation.ErrBusy
	}
	blocks, err := restraints.BlockStates(u, d.Pix.State().Recipient.Account)
	others := slices.DeleteFunc(blocks, func(block med.BlockState) bool { return block.ID == own.ID })
	return med.FundsFor(request, b.customer, b.fee, own, others), err
}

// repay answers a request, and makes the payout that the answer takes.
func (s *Service) repay(u *engine.UnitOfWork, d restraints.Dispute, request *med.Request, answer med.Acceptance, read balances) error {
	if request.State().Traced && !s.Institution.IsComplete() {
		return fault.New(fault.IllegalMove, "paying a later hop needs %s", "PIX_INSTITUTION_NAME, PIX_INSTITUTION_DOCUMENT, MED_PAYER_BRANCH, MED_PAYER_ACCOUNT")
	}
	funds, err := read.fundsFor(u, d, request.State())
	if err != nil {
		return err
	}
	return d.State().Answer(request, answer, funds, func(payers ledger.Legs) (payout.State, error) {
		made, err := s.newPayout(u, d.Pix.State(), request.State(), payers)
		if err != nil {
			return payout.State{}, err
		}
		u.Add(made)
		return made.Sourced().State, nil
	}, u.Now)
}

func (s *Service) newPayout(u *engine.UnitOfWork, received cashin.State, request med.RequestState, payers ledger.Legs) (restraints.Repayer, error) {
	source, amount := payout.Source{CashIn: received.ID, Answers: request.ID}, payers.Total()
	switch {
	case request.Traced:
		return s.Payouts.NewMEDPayment(u, source, pix.Payment{Amount: amount, Purpose: pix.LaterHopPayment, Payer: s.Institution, Payee: request.RefundAccount})
	case received.Payment.IsReturn():
		return s.Payouts.NewPaymentBack(u, source, amount, request.Type.Reason())
	}
	return s.Payouts.NewRefund(u, received.ID, refund.Request{Amount: amount, Reason: request.Type.Reason(), Operations: payers, Answers: request.ID})
}
