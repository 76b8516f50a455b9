package engine

import (
	"fmt"
	"slices"

	"devolve/domain/access"
	"devolve/domain/operation"
	"devolve/ports"
)

// Stateful is an aggregate that can give a copy of its state.
type Stateful[State any] interface {
	operation.Operation
	State() State
}

// Load gives ports.ErrNotFound unless the id names a T.
func Load[T operation.Operation](u *UnitOfWork, id operation.ID) (T, error) {
	op := u.byID[id]
	if op == nil {
		var err error
		if op, err = u.engine.ports.Store.Load(u.Ctx, id); err != nil {
			return *new(T), err
		}
	}
	return AddFirst[T](u, []operation.Operation{op})
}

// LoadOwned is Load for a client, to whom another account's operation is as missing as one that does not exist.
func LoadOwned[T operation.Operation](u *UnitOfWork, caller access.Caller, id operation.ID) (T, error) {
	op, err := Load[T](u, id)
	if err == nil && !caller.Sees(op.Summary().Account) {
		return *new(T), ports.ErrNotFound
	}
	return op, err
}

// LoadByExternalID finds the T that others know by that id.
func LoadByExternalID[T operation.Operation, ID ~string](u *UnitOfWork, externalID ID) (T, error) {
	ops, err := u.engine.ports.Store.Named(u.Ctx, string(externalID))
	if err != nil {
		return *new(T), err
	}
	return AddFirst[T](u, ops)
}

// LoadMatching gives the stored operations that match, for a change that rests on them.
func LoadMatching[T operation.Operation](u *UnitOfWork, query ports.Query) ([]T, error) {
	query.ForChange = true
	stored, err := u.engine.ports.Store.Find(u.Ctx, query)
	return addAll[T](u, stored), err
}

// LoadChildren lists the parent's operations of those kinds, oldest first, with those that this unit has made.
func LoadChildren[T operation.Operation](u *UnitOfWork, parent operation.ID, kinds ...operation.Kind) ([]T, error) {
	children, err := LoadMatching[T](u, ports.Query{Parents: []operation.ID{parent}, Kinds: kinds})
	return append(children, Unsaved(u, func(made T) bool { return slices.Contains(kinds, made.Head().Kind) && made.Summary().Parent == parent })...), err
}

// Unsaved lists the matching operations that this unit has made, which no query can find yet.
func Unsaved[T operation.Operation](u *UnitOfWork, matches func(T) bool) []T {
	return InUnit(u, func(op T) bool { return op.Head().Version == 0 && matches(op) })
}

// InUnit lists the matching operations that this unit has made or loaded.
func InUnit[T operation.Operation](u *UnitOfWork, matches func(T) bool) (found []T) {
	for _, op := range u.ops {
		if op, ok := op.(T); ok && matches(op) {
			found = append(found, op)
		}
	}
	return found
}

// LoadChildStates is LoadChildren for their states alone.
func LoadChildStates[State any, T Stateful[State]](u *UnitOfWork, parent operation.ID, kind operation.Kind) ([]State, error) {
	children, err := LoadChildren[T](u, parent, kind)
	states := make([]State, len(children))
	for i, child := range children {
		states[i] = child.State()
	}
	return states, err
}

// IfLinked calls do on the operation that a link names. An empty link names none.
func IfLinked[T operation.Operation](u *UnitOfWork, link operation.ID, do func(T)) error {
	if link == "" {
		return nil
	}
	op, err := Load[T](u, link)
	if err != nil {
		return fmt.Errorf("load related operation %s: %w", link, err)
	}
	do(op)
	return nil
}

// AddFirst adds the first T of those to the unit, and gives the unit's copy, or ports.ErrNotFound.
func AddFirst[T operation.Operation](u *UnitOfWork, ops []operation.Operation) (T, error) {
	if found := addAll[T](u, ops); len(found) > 0 {
		return found[0], nil
	}
	return *new(T), ports.ErrNotFound
}

func addAll[T operation.Operation](u *UnitOfWork, ops []operation.Operation) (added []T) {
	for _, op := range ops {
		if _, ok := op.(T); ok {
			added = append(added, u.Add(op).(T))
		}
	}
	return added
}
