package payouts

import (
	"context"
	"errors"
	"fmt"

	"devolve/application/internal/engine"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/ports"
)

type payerOf[State any] interface {
	Payer
	State() State
}

// accept saves the payout that create makes of source, and places its hold while the client waits, so that a lack of funds is an error.
// checkErr is how the checks of its accounts went, and payers what they read: if the ledger could not be asked, a worker does it all.
func accept[State any, P payerOf[State]](
	ctx context.Context, s *Service, key *engine.IdempotencyKey[State], payers []ledger.Account, checkErr error,
	create func(*engine.UnitOfWork) (P, error), source operation.Operation,
) (answer State, err error) {
	if checkErr != nil && !errors.Is(checkErr, ports.ErrUnavailable) {
		return answer, checkErr
	}
	var op P
	err = s.engine.TransactInTurn(ctx, source, func(u *engine.UnitOfWork) error {
		if op, err = create(u); err != nil {
			return err
		}
		u.Add(op)
		if checkErr == nil {
			if err := s.checkBlocks(ctx, op); err != nil {
				return err
			}
			if err := op.Outgoing().CheckFunds(payers); err != nil {
				return err
			}
			op.Outgoing().Await()
			u.Claim(op)
		}
		answer = op.State()
		return key.ClaimPending(u, string(op.Head().ID), answer, op.Head().Lease.Until)
	})
	if err != nil || !op.Outgoing().Progress().Vetted {
		return answer, err
	}
	return placeHold(ctx, s.engine, key, op)
}

// placeHold makes the debit instead, if the payout is intra-PSP.
func placeHold[State any, P payerOf[State]](ctx context.Context, e *engine.Engine, key *engine.IdempotencyKey[State], op P) (answer State, refusal error) {
	id := op.Head().ID
	_, err := e.RunClaimed(ctx, op, "", func(u *engine.UnitOfWork, op operation.Operation, _ bool) error {
		if answer, refusal = op.(P).State(), op.(P).Outgoing().Refusal(); refusal != nil {
			key.Free(u)
			return nil //nolint:nilerr // A refusal is the answer, and is committed like any other.
		}
		u.HandOver(op, payout.Send)
		return key.Amend(u, answer)
	})
	if err == nil || errors.As(err, new(*engine.StepFailure)) {
		return answer, refusal
	}
	// The result may or may not have been saved. We answer only with what can no longer vanish.
	held, err := engine.Update(ctx, e, id, stopWaiting)
	if err != nil {
		// The payout exists, so this is no refusal, and a plain repeat would not be safe.
		return *new(State), fmt.Errorf("%w: %s", ports.ErrCommitUnknown, err.Error())
	}
	return held.(P).State(), held.Outgoing().Refusal()
}

func stopWaiting(_ *engine.UnitOfWork, op Payer) error {
	op.Outgoing().StopWaiting()
	return nil
}
