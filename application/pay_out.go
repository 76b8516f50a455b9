package application

import (
	"context"
	"errors"
	"fmt"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/refund"
	"devolve/ports"
)

// Payer is a refund or a cashout.
type Payer interface {
	operation.Operation
	Outgoing() *payout.Payout
}

type payerOf[State any] interface {
	Payer
	State() State
}

// startPayout saves the payout that create makes, and debits it while the client waits, so that a lack of funds
// is an error. vetting is how the checks of its accounts went: if Midaz could not be asked, a worker does it all.
func startPayout[State any, P payerOf[State]](
	ctx context.Context, a *App, r *receipt[State], vetting error, create func(*unit) (P, error), inHand ...operation.Operation,
) (answer State, err error) {
	if vetting != nil && !errors.Is(vetting, ports.ErrUnavailable) {
		return answer, vetting
	}
	var op P
	err = a.transact(ctx, func(u *unit) error {
		if op, err = create(u); err != nil {
			return err
		}
		u.add(op)
		if vetting == nil {
			op.Outgoing().Await()
			operation.Claim(op, "", a.policy.Lease(), u.now)
		}
		answer = op.State()
		return r.reserve(u, string(op.Head().ID), answer, op.Head().Lease.Until)
	}, inHand...)
	if err != nil || !op.Outgoing().Progress().Vetted {
		return answer, err
	}
	return debitNow(ctx, a, r, op)
}

func debitNow[State any, P payerOf[State]](ctx context.Context, a *App, r *receipt[State], op P) (State, error) {
	id := op.Head().ID
	debited, err := a.step(ctx, op, "", func(u *unit, op operation.Operation, _ bool) error {
		if op.Summary().Status == payout.Refused {
			r.free(u)
			return nil
		}
		return r.amend(u, op.(P).State())
	})
	if err != nil && !errors.As(err, new(*StepFailure)) {
		// The result may or may not have been saved. We answer only with what can no longer vanish.
		if debited, err = update(ctx, a, id, stopWaiting); err != nil {
			// The payout exists, so this is no refusal, and nothing that a plain repeat would be safe after.
			return *new(State), fmt.Errorf("%w: %s", ports.ErrCommitUnknown, err.Error())
		}
	}
	return debited.(P).State(), debited.(P).Outgoing().Refusal()
}

func stopWaiting(_ *unit, op Payer) error {
	op.Outgoing().StopWaiting()
	return nil
}

func (a *App) payOut(ctx context.Context, op Payer, step operation.Step) effect {
	s := op.Outgoing().Progress()
	on := func(apply func(*payout.Payout, time.Time)) effect {
		return note(func(op Payer, now time.Time) { apply(op.Outgoing(), now) })
	}
	switch step {
	case payout.Send:
		result := a.ports.Provider.Send(ctx, s.Payment)
		return on(func(p *payout.Payout, now time.Time) { p.Sent(result, now) })
	case payout.Poll:
		record, err := a.ports.Provider.Query(ctx, s.Payment)
		if err != nil {
			return failure(err)
		}
		return on(func(p *payout.Payout, now time.Time) { p.Polled(record, now) })
	case payout.CloseHold:
		result := a.ports.Ledger.CloseHold(ctx, s.Debit.Transaction, s.HoldTarget())
		return on(func(p *payout.Payout, now time.Time) { p.HoldClosed(result, now) })
	case payout.ReadHold:
		hold, err := a.ports.Ledger.Transaction(ctx, s.Debit.Transaction)
		if err != nil {
			return failure(err)
		}
		return on(func(p *payout.Payout, now time.Time) { p.HoldRead(hold.Status, now) })
	default:
		err := a.vetLate(ctx, op)
		if err != nil && fault.From(err) == nil {
			return failure(err)
		}
		return on(func(p *payout.Payout, now time.Time) { p.Checked(fault.From(err), now) })
	}
}

// vetLate makes the checks that the request could not.
func (a *App) vetLate(ctx context.Context, op Payer) error {
	r, isRefund := op.(*refund.Refund)
	if !isRefund {
		return maySend(a.ports.Directory.Account(ctx, op.Summary().Account))
	}
	s := r.State()
	original, err := load[*cashin.CashIn](a.read(ctx), s.CashIn)
	if err != nil {
		return err
	}
	return a.vetRefund(ctx, original.State(), s.Payment.Reason, s.Payers, s.Operations())
}

func maySend(account ledger.Account, err error) error {
	if err != nil {
		return orMissing(err, fault.New(fault.AccountCannotSend, "the ledger no longer has the account"))
	}
	return account.CheckSend()
}
