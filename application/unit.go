package application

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

// unit gathers the operations of one commit. Nothing is locked: versions are checked when it is saved.
type unit struct {
	*App
	ctx    context.Context
	now    time.Time
	ops    []operation.Operation
	byID   map[operation.ID]operation.Operation
	change ports.Change
}

// transact runs work and commits all that it changed, with the reactions to it. If
// someone else saved first it starts again. The first try uses the operations in hand.
//
// It commits even if work changed nothing, so that success always vouches for what work saw: a duplicate's answer is as safe as the first.
func (a *App) transact(ctx context.Context, work func(*unit) error, inHand ...operation.Operation) error {
	const maxTries = 60
	for try := range maxTries {
		u := a.read(ctx)
		for _, op := range inHand {
			u.add(op)
		}
		err := work(u)
		if err == nil {
			err = u.commit()
		}
		if !errors.Is(err, ports.ErrConflict) {
			return err
		}
		inHand = nil
		if err := pause(ctx, rand.N(time.Duration(1+try*try)*50*time.Microsecond)); err != nil {
			return err
		}
	}
	return operation.ErrBusy
}

// update is transact for work on one operation. It returns that operation as saved.
func update[T operation.Operation](ctx context.Context, a *App, id operation.ID, work func(*unit, T) error) (op T, err error) {
	err = a.transact(ctx, func(u *unit) error {
		if op, err = load[T](u, id); err != nil {
			return err
		}
		return work(u, op)
	})
	return op, err
}

func (u *unit) commit() error {
	if err := u.react(); err != nil {
		return err
	}
	u.change.At, u.change.Actor = u.now, actorOf(u.ctx)
	u.change.Operations = slices.DeleteFunc(slices.Clone(u.ops), func(op operation.Operation) bool { return !op.Head().Changed() })
	for _, op := range u.ops {
		u.restOn(op.Head().Origin)
	}
	if err := u.ports.Store.Commit(u.ctx, u.change); err != nil {
		return err
	}
	for _, op := range u.change.Operations {
		head := op.Head()
		u.ports.Observe(op, head.Journal())
		head.Saved()
		if due := operation.Due(op, u.now); !due.IsZero() && !due.After(u.now) {
			u.ports.Queue.Nudge(ports.LaneOf(head.Kind), head.ID)
		}
	}
	return nil
}

// restOn has the commit fail, and the work start again, if the database has failed over since something was read there.
func (u *unit) restOn(origin operation.Origin) {
	if origin != 0 && !slices.Contains(u.change.Origins, origin) {
		u.change.Origins = append(u.change.Origins, origin)
	}
}

// add makes op part of the unit. If the unit already has that operation, it returns its own copy instead.
func (u *unit) add(op operation.Operation) operation.Operation {
	if known := u.known(op.Head().ID); known != nil {
		return known
	}
	u.ops, u.byID[op.Head().ID] = append(u.ops, op), op
	return op
}

func (u *unit) known(id operation.ID) operation.Operation { return u.byID[id] }

// read starts a unit. One that is not given to transact is for looking only.
func (a *App) read(ctx context.Context) *unit {
	return &unit{App: a, ctx: ctx, now: a.Now(), byID: map[operation.ID]operation.Operation{}}
}

// load gives ports.ErrNotFound unless the id names a T.
func load[T operation.Operation](u *unit, id operation.ID) (T, error) {
	op := u.known(id)
	if op == nil {
		var err error
		if op, err = u.ports.Store.Load(u.ctx, id); err != nil {
			return *new(T), err
		}
	}
	return first[T](u, []operation.Operation{op})
}

// named finds the T with that external id.
func named[T operation.Operation, ID ~string](u *unit, externalID ID) (T, error) {
	ops, err := u.ports.Store.Named(u.ctx, string(externalID))
	if err != nil {
		return *new(T), err
	}
	return first[T](u, ops)
}

func first[T operation.Operation](u *unit, ops []operation.Operation) (T, error) {
	if found := among[T](u, ops); len(found) > 0 {
		return found[0], nil
	}
	return *new(T), ports.ErrNotFound
}

func among[T operation.Operation](u *unit, ops []operation.Operation) []T {
	var found []T
	for _, op := range ops {
		if _, ok := op.(T); ok {
			found = append(found, u.add(op).(T))
		}
	}
	return found
}

// children lists the parent's operations of one kind, oldest first, as this unit sees them.
func children[T operation.Operation](u *unit, parent operation.ID, kind operation.Kind) ([]T, error) {
	stored, err := u.ports.Store.Find(u.ctx, ports.Query{Parents: []operation.ID{parent}, Kinds: []operation.Kind{kind}, ForChange: true})
	for _, op := range u.ops {
		if head := op.Head(); head.Version == 0 && head.Kind == kind && op.Summary().Parent == parent {
			stored = append(stored, op)
		}
	}
	return among[T](u, stored), err
}

// with calls do on the operation, if there is an id.
func with[T operation.Operation](u *unit, id operation.ID, do func(T)) error {
	if id == "" {
		return nil
	}
	op, err := load[T](u, id)
	if err != nil {
		return fmt.Errorf("load related operation %s: %w", id, err)
	}
	do(op)
	return nil
}

// orMissing turns ports.ErrNotFound into the refusal that the caller should see.
func orMissing(err error, refusal *fault.Error) error {
	if errors.Is(err, ports.ErrNotFound) {
		return refusal
	}
	return err
}

// patiently repeats try while it says that something else is under way, for as long as the policy allows.
func (a *App) patiently(ctx context.Context, try func() error) error {
	const interval = 20 * time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, a.policy.Patience)
	defer cancel()
	for {
		if err := try(); !fault.Is(err, fault.InProgress) || pause(ctx, interval) != nil {
			return err
		}
	}
}

func pause(ctx context.Context, length time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(length):
		return nil
	}
}
