package payouts

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/application/internal/restraints"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/ports"
)

// checkBlocks keeps a payout from taking what the account's MED blocks lack, and has them take it first.
func (s *Service) checkBlocks(ctx context.Context, op Payer) error {
	state := op.(restraints.Repayer).Sourced()
	refunded := state.CashIn
	blocks, err := restraints.BlockStates(s.engine.Read(ctx), state.Account)
	if err != nil {
		return err
	}
	if isMEDs := refunded != "" && state.Reason().IsMED(); !isMEDs && blocks.AwaitDebit() {
		return operation.ErrBusy
	}
	if !blocks.StandInTheWay(state.Debit.From, refunded) {
		return nil
	}
	account, err := s.Directory.Account(ctx, state.Account)
	if err != nil {
		return refuse.IfNotFound(err, errAccountGone)
	}
	var refusal error
	err = s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
		if blocks, err = restraints.BlockStates(u, state.Account); err != nil {
			return err
		}
		if refusal = blocks.CheckSpending(state.Debit.From, refunded, account.Available); account.Available == 0 {
			return nil
		}
		return restraints.WakeBlocks(u, state.Account)
	})
	if errors.Is(err, ports.ErrCommitUnknown) {
		return fmt.Errorf("%w: %s", ports.ErrUnavailable, err.Error()) // It is not the payout that is in doubt.
	}
	return cmp.Or(err, refusal)
}

// wakeBlocks has short blocks take what a failed payout has put back.
func wakeBlocks(u *engine.UnitOfWork, op Payer, event operation.Event) error {
	if state := op.Outgoing().Progress(); event == payout.Balanced && state.Verdict == payout.Unpaid && state.Debit.Transaction != "" {
		return restraints.WakeBlocks(u, state.Account)
	}
	return nil
}
