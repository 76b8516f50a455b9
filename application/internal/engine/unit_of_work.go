package engine

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/ports"
)

// UnitOfWork gathers the operations of one commit. No row is locked meanwhile: versions and priorities are checked when it is saved.
type UnitOfWork struct {
	Ctx context.Context
	// Now is the time of everything that happens in the unit.
	Now time.Time

	engine    *Engine
	ops       []operation.Operation
	byID      map[operation.ID]operation.Operation
	change    ports.Change
	handOvers []handOver
}

// Read starts a unit that is only for loading, and is never committed.
func (e *Engine) Read(ctx context.Context) *UnitOfWork {
	return &UnitOfWork{Ctx: ctx, Now: e.Now(), engine: e, byID: map[operation.ID]operation.Operation{}}
}

// Transact runs work and commits all that it changed, with the reactions to it. If someone
// else saved first it starts again. Only the first try uses the operations already loaded.
//
// It commits even if work changed nothing, so that the answer to a duplicate is as safe from a failover as the first answer.
func (e *Engine) Transact(ctx context.Context, work func(*UnitOfWork) error, loaded ...operation.Operation) error {
	const maxTries = 60
	taken := priorities{}
	defer e.endPriorities(ctx, taken)
	start := e.Now()
	for try := range maxTries {
		u := e.Read(ctx)
		for _, op := range loaded {
			u.Add(op)
		}
		err := work(u)
		if err == nil {
			err = u.commit()
		}
		outranked := errors.Is(err, errOutranked)
		if outranked && u.Now.Sub(start) >= e.timeouts.Busy {
			return operation.ErrBusy
		}
		if !outranked && !errors.Is(err, ports.ErrConflict) {
			return err
		}
		if !outranked && try+1 >= conflictsBeforePriority {
			u.takePriority(taken)
		}
		loaded = nil
		if err := sleep(ctx, rand.N(time.Duration(1+try*try)*50*time.Microsecond)); err != nil {
			return err
		}
	}
	return operation.ErrBusy
}

// Update is Transact for work on one operation. It returns that operation as saved.
func Update[T operation.Operation](ctx context.Context, e *Engine, id operation.ID, work func(*UnitOfWork, T) error) (op T, err error) {
	err = e.Transact(ctx, func(u *UnitOfWork) error {
		if op, err = Load[T](u, id); err != nil {
			return err
		}
		return work(u, op)
	})
	return op, err
}

// Add makes op part of the unit. If the unit already has that operation, it returns its own copy instead.
func (u *UnitOfWork) Add(op operation.Operation) operation.Operation {
	if known := u.byID[op.Head().ID]; known != nil {
		return known
	}
	u.ops, u.byID[op.Head().ID] = append(u.ops, op), op
	return op
}

// Has reports whether that operation is part of the unit.
func (u *UnitOfWork) Has(id operation.ID) bool { return u.byID[id] != nil }

// NewID gives ids that sort by creation.
func (u *UnitOfWork) NewID() operation.ID { return u.engine.NewID() }

// Include adds to the commit what is not an operation, such as a setting.
func (u *UnitOfWork) Include(add func(*ports.Change)) { add(&u.change) }

func (u *UnitOfWork) commit() error {
	if err := u.runReactions(); err != nil {
		return err
	}
	if u.isOutranked() {
		return errOutranked
	}
	u.claimHandOvers()
	var acknowledged bool
	defer func() { u.endHandOvers(acknowledged) }()
	u.change.At, u.change.Actor = u.Now, actorOf(u.Ctx)
	u.change.Operations = slices.DeleteFunc(slices.Clone(u.ops), func(op operation.Operation) bool { return !op.Head().Changed() })
	for _, op := range u.ops {
		u.requireOrigin(op.Head().Origin)
	}
	if err := u.engine.ports.Store.Commit(u.Ctx, u.change); err != nil {
		return err
	}
	for _, op := range u.change.Operations {
		head := op.Head()
		u.engine.ports.Observe(op, head.Journal())
		head.Saved()
		u.engine.watched.saved(head)
		if due := operation.Due(op, u.Now); !due.IsZero() && !due.After(u.Now) {
			u.engine.ports.Queue.Nudge(ports.LaneOf(head.Kind), head.ID)
		}
	}
	acknowledged = true
	return nil
}

// requireOrigin has the commit fail, and the work start again, if the database has failed over since something was read there.
func (u *UnitOfWork) requireOrigin(origin operation.Origin) {
	if origin != 0 && !slices.Contains(u.change.Origins, origin) {
		u.change.Origins = append(u.change.Origins, origin)
	}
}

// AwaitPendingCommits returns once the commits that were waiting for the standby have ended. Until
// then they cannot be seen, so that "there is no such operation" could still turn out to be untrue.
func (e *Engine) AwaitPendingCommits(ctx context.Context) error {
	err := e.ports.Store.Commit(ctx, ports.Change{})
	if errors.Is(err, ports.ErrCommitUnknown) {
		return fmt.Errorf("%w: %s", ports.ErrUnavailable, err.Error()) // It is not the caller's change that is in doubt.
	}
	return err
}

// RetryWhileBusy repeats try while it says that something else is under way, up to Timeouts.Busy.
func (e *Engine) RetryWhileBusy(ctx context.Context, try func() error) error {
	const interval = 20 * time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, e.timeouts.Busy)
	defer cancel()
	for {
		if err := try(); !fault.Is(err, fault.InProgress) || sleep(ctx, interval) != nil {
			return err
		}
	}
}

func sleep(ctx context.Context, length time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(length):
		return nil
	}
}
