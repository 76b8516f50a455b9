package payouts

import (
	"context"
	"errors"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/domain/access"
	"devolve/domain/cashout"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Unblocked is a refund or cashout after the provider was asked about it.
type Unblocked struct {
	Operation      Payer
	ProviderStatus pix.RecordStatus
}

// Message says what came of it.
func (u Unblocked) Message() string {
	state := u.Operation.Outgoing().Progress()
	switch {
	case state.Verdict == "":
		return "BTG has not decided yet; nothing changed."
	case !state.Balanced:
		return "The outcome is recorded; the ledger is being brought in line."
	case state.Status == operation.Completed:
		return "BTG confirmed it, and the hold was committed."
	}
	return "It was not paid, and the hold was released."
}

// Unblock asks the provider about a stuck operation and settles it as the webhook would have.
// If the provider does not know it, allowNotFound releases the hold.
func (s *Service) Unblock(ctx context.Context, caller access.Caller, id operation.ID, allowNotFound bool) (result Unblocked, err error) {
	if !caller.Institution {
		return result, fault.New(fault.Forbidden, "only the institution may unblock")
	}
	err = s.engine.RetryWhileBusy(ctx, func() error {
		result.ProviderStatus, err = s.askProvider(ctx, caller, id, allowNotFound)
		return err
	})
	if err != nil {
		return result, err
	}
	result.Operation, err = s.finishNow(ctx, id)
	return result, err
}

func (s *Service) askProvider(ctx context.Context, caller access.Caller, id operation.ID, allowNotFound bool) (pix.RecordStatus, error) {
	found, err := engine.LoadOwned[operation.Operation](s.engine.Read(ctx), caller, id)
	if err != nil {
		return "", refuse.IfNotFound(err, refuse.NoTransfer)
	}
	op, ok := found.(Payer)
	if !ok {
		return "", fault.New(fault.NotUnblockable, "only a refund or a cashout can be unblocked")
	}
	if err := op.Outgoing().CheckUnblock(s.engine.Now()); err != nil {
		return "", err
	}
	before := op.Outgoing().Progress()
	record, err := s.Provider.Query(ctx, before.Payment)
	if err != nil {
		return "", refuse.IfProviderSilent(err)
	}
	if record.Status == pix.NotFound && !allowNotFound {
		code := fault.ProviderTransferNotFound
		if before.Payment.IsReturn() {
			code = fault.ProviderRefundNotFound
		}
		return "", fault.New(code, "BTG has no record of %s; the hold stays unless allowNotFoundUnblock is true", before.Payment.ID)
	}
	matches := true
	_, err = engine.Update(ctx, s.engine, id, func(u *engine.UnitOfWork, op Payer) error {
		op.Head().Record(u.Now, "unblock requested", "BTG says "+string(record.Status))
		if record.Status == pix.NotFound {
			if paid, ok := op.(*cashout.Cashout); ok && paid.CheckRelease() != nil {
				return paid.CheckRelease()
			}
			return op.Outgoing().ForceRelease(before.Dispatch, u.Now)
		}
		matches = op.Outgoing().Hear(record, u.Now)
		return nil
	})
	if err == nil && !matches {
		err = fault.New(fault.ProviderMismatch, "BTG's record differs from ours, so nothing was settled: %s", record)
	}
	return record.Status, err
}

// finishNow closes the hold while the caller waits, or gives the worker that got there first a moment.
func (s *Service) finishNow(ctx context.Context, id operation.ID) (op Payer, err error) {
	err = s.engine.RetryWhileBusy(ctx, func() error {
		if op, err = engine.Load[Payer](s.engine.Read(ctx), id); err != nil {
			return err
		}
		if state := op.Outgoing().Progress(); state.Verdict == "" || state.Balanced || state.Failure.Count > 0 {
			return nil
		}
		if err := s.engine.Advance(ctx, id, ""); err != nil && !errors.As(err, new(*engine.StepFailure)) {
			return err
		}
		return operation.ErrBusy
	})
	if fault.Is(err, fault.InProgress) {
		return engine.Load[Payer](s.engine.Read(ctx), id)
	}
	return op, err
}
