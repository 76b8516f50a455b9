package application

import (
	"context"
	"errors"
	"fmt"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/fault"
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
// a step and claims the next.
func (a *App) Advance(ctx context.Context, id operation.ID, ticket operation.Ticket) error {
	const maxStepsInARow = 8
	var claimed bool
	// A claim that is cut short may still be saved, and would then have to run out.
	claimCtx, cancel := context.WithTimeout(context.WithoutCancel(ctx), a.policy.Lease())
	defer cancel()
	op, err := update(claimCtx, a, id, func(u *unit, op operation.Operation) error {
		claimed = ctx.Err() == nil && operation.Claim(op, ticket, a.policy.Lease(), u.now)
		return nil
	})
	for steps := 1; claimed && err == nil; steps++ {
		claimed = false
		op, err = a.step(ctx, op, ticket, func(u *unit, op operation.Operation, failed bool) error {
			claimed = !failed && steps < maxStepsInARow && ctx.Err() == nil &&
				operation.Claim(op, "", a.policy.Lease(), u.now)
			return nil
		})
		if errors.Is(err, errTakenOver) {
			return nil
		}
	}
	if op == nil && errors.Is(err, ports.ErrNotFound) {
		return nil // It was purged, or the task is from before a restore of the database.
	}
	return err
}

var errTakenOver = errors.New("the lease ran out and another worker took over")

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
	if fault.From(err) != nil {
		err = record(failure(err))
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
	ctx, cancel := context.WithTimeout(ctx, lease.Until.Sub(a.Now())-(a.policy.Lease()-a.policy.StepTimeout))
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

// Overdue lists operations whose next step is due, for the sweeper.
func (a *App) Overdue(ctx context.Context, lane ports.Lane, grace time.Duration, limit int) ([]operation.ID, error) {
	return a.ports.Store.Overdue(ctx, lane, a.Now().Add(-grace), limit)
}
