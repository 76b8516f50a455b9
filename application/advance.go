package application

import (
	"context"
	"errors"
	"fmt"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/domain/report"
	"devolve/domain/webhook"
	"devolve/ports"
)

// StepFailure is a step that was recorded as failed, and will be tried again.
type StepFailure struct {
	operation.Failure
	RetryIn time.Duration
}

func (f *StepFailure) Error() string { return string(f.Step) + ": " + f.Cause }

// Advance runs an operation's steps for as long as one is due. It is safe to call at any time, any number of times.
//
// Each step is three moves: claim the row with a lease, noting what is about to
// be done; call outside any transaction; record the result. One commit records
// a step and claims the next. No call follows a claim whose commit was not acknowledged.
func (a *App) Advance(ctx context.Context, id operation.ID, ticket operation.Ticket) error {
	return a.AdvanceAdmitted(ctx, id, ticket, nil)
}

// AdvanceAdmitted is Advance for a worker, which runs only the steps that are admitted.
func (a *App) AdvanceAdmitted(ctx context.Context, id operation.ID, ticket operation.Ticket, admission ports.Admission) error {
	const maxStepsInARow = 8
	w := worker{admission: admission, lease: a.policy.Lease()}
	defer w.leave()
	op, err := update(ctx, a, id, func(u *unit, op operation.Operation) error {
		if ctx.Err() != nil || !w.claim(op, ticket, u.now) {
			return errNothingToClaim
		}
		return nil
	})
	switch {
	case errors.Is(err, errNothingToClaim):
		return nil
	case op == nil && errors.Is(err, ports.ErrNotFound):
		return nil // It was purged, or the task is from before a restore of the database.
	case err != nil:
		return a.setAside(ctx, id, err)
	}
	for steps, claimed := 1, true; claimed && err == nil; steps++ {
		op, err = a.step(ctx, op, ticket, func(u *unit, op operation.Operation, failed bool) error {
			w.leave()
			claimed = !failed && steps < maxStepsInARow && ctx.Err() == nil && w.claim(op, "", u.now)
			return nil
		})
	}
	if errors.Is(err, errTakenOver) {
		return nil
	}
	return err
}

var (
	errNothingToClaim = errors.New("no step can be claimed now")
	errTakenOver      = errors.New("the lease ran out and another worker took over")
)

// effect applies a step's result to the operation as it is by then.
type effect func(u *unit, op operation.Operation) error

func then[T operation.Operation](apply func(*unit, T) error) effect {
	return func(u *unit, op operation.Operation) error { return apply(u, op.(T)) }
}

// note is then for results that cannot be refused.
func note[T operation.Operation](apply func(T, time.Time)) effect {
	return func(u *unit, op operation.Operation) error {
		apply(op.(T), u.now)
		return nil
	}
}

func failure(cause error) effect {
	return note(func(op operation.Operation, now time.Time) { op.Head().Fail(now, cause.Error()) })
}

// step performs the step that op is leased for, and commits its result together with whatever also does.
func (a *App) step(
	ctx context.Context, op operation.Operation, ticket operation.Ticket, also func(*unit, operation.Operation, bool) error,
) (operation.Operation, error) {
	// A call once begun is seen through, even if its client has left or the process is draining.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), a.policy.Lease())
	defer cancel()
	id, lease := op.Head().ID, op.Head().Lease

	var failed bool
	record := func(apply effect, inHand ...operation.Operation) error {
		return a.transact(ctx, func(u *unit) error {
			current, err := load[operation.Operation](u, id)
			if err != nil {
				return err
			}
			if op = current; !op.Head().Holds(lease) {
				return errTakenOver
			}
			if err := apply(u, op); err != nil {
				return err
			}
			failed = op.Head().Release(ticket, u.now)
			return also(u, op, failed)
		}, inHand...)
	}
	err := record(a.perform(ctx, op), op)
	// A result that cannot be saved is lost as in a crash. Saving the failure brings the retry forward, and in time a flag.
	if err != nil && !errors.Is(err, errTakenOver) && record(failure(err)) == nil {
		err = nil
	}
	if err == nil && failed {
		now := a.Now()
		err = &StepFailure{op.Head().Failure, max(0, operation.Due(op, now).Sub(now))}
	}
	return op, err
}

func (a *App) perform(ctx context.Context, op operation.Operation) effect {
	// The time runs from the claim, however long that took to save.
	lease := op.Head().Lease
	ctx, cancel := context.WithTimeout(ports.ActFor(ctx, op.Summary().Account), lease.Until.Sub(a.Now())-(a.policy.Lease()-a.policy.StepTimeout))
	defer cancel()
	step := lease.Step
	if step == operation.Post {
		return a.postMovement(ctx, op.(operation.Poster))
	}
	switch op := op.(type) {
	case Payer:
		return a.payOut(ctx, op, step)
	case *cashin.CashIn:
		return a.admitCashIn(ctx, op, step)
	case *report.Report:
		return a.fileReport(ctx, op, step)
	case *med.Infraction:
		return a.advanceInfraction(ctx, op, step)
	case *med.Request:
		return a.advanceRequest(ctx, op, step)
	case *med.Block:
		return a.keepBlock(ctx, op, step)
	case *webhook.Delivery:
		return a.deliverWebhook(ctx, op)
	case *reconcile.Run:
		return a.reconcilePage(ctx, op)
	}
	return failure(fmt.Errorf("a %s has no step %q", op.Head().Kind, step))
}
