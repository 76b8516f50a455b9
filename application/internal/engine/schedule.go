package engine

import (
	"context"
	"errors"
	"fmt"
	"time"

	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/ports"
)

// Overdue lists the operations whose next step has been due for the longest.
func (e *Engine) Overdue(ctx context.Context, lane ports.Lane, grace time.Duration, limit int) ([]operation.ID, error) {
	return e.ports.Store.Overdue(ctx, lane, e.Now().Add(-grace), limit)
}

// Due lists the lane's turns after that one and up to a time, for the sweeper.
func (e *Engine) Due(ctx context.Context, lane ports.Lane, after ports.Turn, until time.Time, limit int) ([]ports.Turn, error) {
	if e.ports.Schedule != nil {
		return e.ports.Schedule.Due(ctx, lane, after, until, limit)
	}
	ids, err := e.ports.Store.Overdue(ctx, lane, until, limit)
	turns := make([]ports.Turn, len(ids))
	for i, id := range ids {
		turns[i].ID = id
	}
	return turns, err
}

// ErrSetAside wraps the failure to read or to claim an operation that now asks for attention. The sweeper brings it back.
var ErrSetAside = errors.New("set aside")

// setAside deals with a failure to claim that will not pass by itself, and that cannot be recorded in the operation's own state.
func (e *Engine) setAside(ctx context.Context, id operation.ID, cause error) error {
	const rest = time.Minute
	if e.ports.Schedule == nil || errors.Is(cause, ports.ErrUnavailable) || fault.From(cause) != nil || ctx.Err() != nil {
		return cause
	}
	reason, now := operation.StepFailing, e.Now()
	if errors.Is(cause, ports.ErrUnreadable) {
		reason = operation.RecordUnreadable
	}
	if err := e.ports.Schedule.SetAside(ctx, id, reason, now, now.Add(rest)); err != nil {
		return errors.Join(cause, err)
	}
	return fmt.Errorf("%w for %s: %w", ErrSetAside, reason, cause)
}
