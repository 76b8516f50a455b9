package engine

import (
	"context"
	"errors"
	"fmt"
	"time"

	"devolve/domain/operation"
	"devolve/ports"
)

// Step makes the remote calls of one step, outside any transaction. An error has the step tried again.
type Step[T operation.Operation] func(ctx context.Context, op T) (Result[T], error)

// Result applies what a step found to the operation as it is by then. It runs again if someone else saves first.
type Result[T operation.Operation] func(u *UnitOfWork, op T) error

// Apply is a Result that concerns only the operation itself, and cannot fail.
func Apply[T operation.Operation](change func(op T, now time.Time)) Result[T] {
	return func(u *UnitOfWork, op T) error {
		change(op, u.Now)
		return nil
	}
}

// Share names who could keep a worker waiting during a step, and on whose behalf.
type Share func(operation.Operation) ports.Share

// WaitsOn is the Share of a step that calls that remote for the operation's account.
func WaitsOn(remote string) Share {
	return func(op operation.Operation) ports.Share {
		return ports.Share{Group: remote, Member: string(op.Summary().Account)}
	}
}

// The shares of the two remotes that move money.
var (
	WaitsOnLedger   = WaitsOn("ledger")
	WaitsOnProvider = WaitsOn("provider")
)

type stepHandler struct {
	handles func(operation.Operation) bool
	share   Share
	run     Step[operation.Operation]
}

// OnStep registers how a T's step of that name is run.
func OnStep[T operation.Operation](e *Engine, name operation.Step, share Share, run Step[T]) {
	e.steps[name] = append(e.steps[name], stepHandler{
		share: share,
		handles: func(op operation.Operation) bool {
			_, ok := op.(T)
			return ok
		},
		run: func(ctx context.Context, op operation.Operation) (Result[operation.Operation], error) {
			result, err := run(ctx, op.(T))
			return func(u *UnitOfWork, op operation.Operation) error { return result(u, op.(T)) }, err
		},
	})
}

// handlerOf gives, for a step that nobody registered, one that fails. The operation then asks for attention like any that keeps failing.
func (e *Engine) handlerOf(op operation.Operation, name operation.Step) stepHandler {
	for _, handler := range e.steps[name] {
		if handler.handles(op) {
			return handler
		}
	}
	return stepHandler{share: WaitsOn("nothing"), run: func(context.Context, operation.Operation) (Result[operation.Operation], error) {
		return nil, fmt.Errorf("the kind %s has no step %q", op.Head().Kind, name)
	}}
}

// StepFailure is a step that was recorded as failed, and will be tried again.
type StepFailure struct {
	operation.Failure
	RetryIn time.Duration
}

func (f *StepFailure) Error() string { return string(f.Step) + ": " + f.Cause }

var errLeaseLost = errors.New("the lease ran out and another worker took over")

// Claim leases an operation that the unit has just made, so that the request itself can run its first step.
func (u *UnitOfWork) Claim(op operation.Operation) {
	operation.Claim(op, "", u.engine.timeouts.Lease, u.Now)
}

// RunClaimed runs the step that op was claimed for in an acknowledged commit. It commits the result together with whatever also changes.
func (e *Engine) RunClaimed(
	ctx context.Context, op operation.Operation, ticket operation.Ticket, also func(u *UnitOfWork, op operation.Operation, failed bool) error,
) (operation.Operation, error) {
	// A call once begun is seen through, even if its client has left or the process is draining.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), e.timeouts.Lease)
	defer cancel()
	id, lease := op.Head().ID, op.Head().Lease
	var failed bool
	save := func(result Result[operation.Operation], loaded ...operation.Operation) error {
		return e.Transact(ctx, func(u *UnitOfWork) error {
			current, err := Load[operation.Operation](u, id)
			if err != nil {
				return err
			}
			if op = current; !op.Head().Holds(lease) {
				return errLeaseLost
			}
			if err := result(u, op); err != nil {
				return err
			}
			failed = op.Head().Release(ticket, u.Now)
			return also(u, op, failed)
		}, loaded...)
	}

	err := save(e.call(ctx, op), op)
	// A result that cannot be saved is lost as in a crash. Saving the failure brings the retry forward, and in time a flag.
	if err != nil && !errors.Is(err, errLeaseLost) && save(failure(err)) == nil {
		err = nil
	}
	if err == nil && failed {
		now := e.Now()
		err = &StepFailure{op.Head().Failure, max(0, operation.Due(op, now).Sub(now))}
	}
	return op, err
}

func (e *Engine) call(ctx context.Context, op operation.Operation) Result[operation.Operation] {
	// The time runs from the claim, however long that took to save.
	lease := op.Head().Lease
	ctx, cancel := context.WithTimeout(ports.ActFor(ctx, op.Summary().Account), lease.Until.Sub(e.Now())-(e.timeouts.Lease-e.timeouts.Step))
	defer cancel()
	result, err := e.handlerOf(op, lease.Step).run(ctx, op)
	if err != nil {
		return failure(err)
	}
	return result
}

func failure(cause error) Result[operation.Operation] {
	return Apply(func(op operation.Operation, now time.Time) { op.Head().Fail(now, cause.Error()) })
}
