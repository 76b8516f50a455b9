package application

import (
	"context"
	"errors"
	"fmt"

	"devolve/domain/operation"
	"devolve/ports"
)

// Unconfirmed is a request without an idempotency key that may have made something. A repeat could make a second.
type Unconfirmed struct {
	// ID is what to look up: an operation's id, an endpoint's, or a Pix key.
	ID    string
	cause error
}

func (u *Unconfirmed) Error() string { return "it may have been made: " + u.cause.Error() }

// Unwrap gives a ports.ErrCommitUnknown.
func (u *Unconfirmed) Unwrap() error { return u.cause }

// awaitEarlierCommits returns once the commits that were waiting for the standby have ended. Until
// then they cannot be seen, so that "there is no such operation" could still turn out to be untrue.
func (a *App) awaitEarlierCommits(ctx context.Context) error {
	err := a.ports.Store.Commit(ctx, ports.Change{})
	if errors.Is(err, ports.ErrCommitUnknown) {
		return fmt.Errorf("%w: %s", ports.ErrUnavailable, err.Error()) // It is not the caller's change that is in doubt.
	}
	return err
}

// loadForCertain is for clients, who look a payout up by its id to learn what came of an unconfirmed request.
// Past PENDING it has had an acknowledged commit. Before that, neither finding it nor missing it is final without one.
func (a *App) loadForCertain(ctx context.Context, id operation.ID) (operation.Operation, error) {
	op, err := a.ports.Store.Load(ctx, id)
	if errors.Is(err, ports.ErrNotFound) {
		err = a.awaitEarlierCommits(ctx)
	} else if err == nil && op.Summary().Status != operation.Pending {
		return op, nil
	}
	if err != nil {
		return nil, err
	}
	return update(ctx, a, id, func(*unit, operation.Operation) error { return nil })
}
