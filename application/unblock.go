package application

import (
	"context"
	"errors"

	"devolve/domain/access"
	"devolve/domain/cashout"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Unblocked is a refund or cashout after BTG was asked about it.
type Unblocked struct {
	Operation      Payer
	ProviderStatus pix.RecordStatus
}

// Message says what came of it.
func (u Unblocked) Message() string {
	s := u.Operation.Outgoing().Progress()
	switch {
	case s.Verdict == "":
		return "BTG has not decided yet; nothing changed."
	case !s.Balanced:
		return "The outcome is recorded; the ledger is being brought in line."
	case s.Status == operation.Completed:
		return "BTG confirmed it, and the hold was committed."
	}
	return "It was not paid, and the hold was released."
}

// Unblock asks BTG about a stuck operation and settles it as the webhook would have.
// If BTG does not know it, allowNotFound releases the hold.
func (a *App) Unblock(ctx context.Context, caller access.Caller, id operation.ID, allowNotFound bool) (result Unblocked, err error) {
	if !caller.Institution {
		return result, fault.New(fault.Forbidden, "only the institution may unblock")
	}
	err = a.patiently(ctx, func() error {
		result.ProviderStatus, err = a.askProvider(ctx, caller, id, allowNotFound)
		return err
	})
	if err != nil {
		return result, err
	}
	result.Operation, err = a.finishNow(ctx, id)
	return result, err
}

func (a *App) askProvider(ctx context.Context, caller access.Caller, id operation.ID, allowNotFound bool) (pix.RecordStatus, error) {
	found, err := own[operation.Operation](a.read(ctx), caller, id, ErrNoTransfer)
	if err != nil {
		return "", err
	}
	op, ok := found.(Payer)
	if !ok {
		return "", fault.New(fault.NotUnblockable, "only a refund or a cashout can be unblocked")
	}
	if err := op.Outgoing().CheckUnblock(a.Now()); err != nil {
		return "", err
	}
	before := op.Outgoing().Progress()
	record, err := a.ports.Provider.Query(ctx, before.Payment)
	if err != nil {
		return "", fromProvider(err)
	}
	if record.Status == pix.NotFound && !allowNotFound {
		code := fault.ProviderTransferNotFound
		if before.Payment.IsReturn() {
			code = fault.ProviderRefundNotFound
		}
		return "", fault.New(code, "BTG has no record of %s; the hold stays unless allowNotFoundUnblock is true", before.Payment.ID)
	}
	matches := true
	_, err = update(ctx, a, id, func(u *unit, op Payer) error {
		op.Head().Record(u.now, "unblock requested", "BTG says "+string(record.Status))
		if record.Status == pix.NotFound {
			if paid, ok := op.(*cashout.Cashout); ok && paid.CheckRelease() != nil {
				return paid.CheckRelease()
			}
			return op.Outgoing().ForceRelease(before.Dispatch, u.now)
		}
		matches = op.Outgoing().Hear(record, u.now)
		return nil
	})
	if err == nil && !matches {
		err = fault.New(fault.ProviderMismatch, "BTG's record differs from ours, so nothing was settled: %s", record)
	}
	return record.Status, err
}

// finishNow closes the hold while the caller waits, or gives the worker that got there first a moment.
func (a *App) finishNow(ctx context.Context, id operation.ID) (op Payer, err error) {
	err = a.patiently(ctx, func() error {
		if op, err = load[Payer](a.read(ctx), id); err != nil {
			return err
		}
		if s := op.Outgoing().Progress(); s.Verdict == "" || s.Balanced || s.Failure.Count > 0 {
			return nil
		}
		if err := a.Advance(ctx, id, ""); err != nil && !errors.As(err, new(*StepFailure)) {
			return err
		}
		return operation.ErrBusy
	})
	if fault.Is(err, fault.InProgress) {
		return load[Payer](a.read(ctx), id)
	}
	return op, err
}
