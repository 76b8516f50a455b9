package engine

import "devolve/domain/operation"

// Reaction carries an event of one operation to the others that it concerns.
// It shares the event's commit, so no crash can come between them, and it makes no remote call.
type Reaction[T operation.Operation] func(u *UnitOfWork, op T, event operation.Event) error

// OnEvent registers a reaction to the events of every T. Reactions run in the order of their registration.
func OnEvent[T operation.Operation](e *Engine, react Reaction[T]) {
	e.reactions = append(e.reactions, func(u *UnitOfWork, op operation.Operation, event operation.Event) error {
		if op, ok := op.(T); ok {
			return react(u, op, event)
		}
		return nil
	})
}

// runReactions goes on until every event in the unit has had them, the events that they cause included.
func (u *UnitOfWork) runReactions() error {
	handled := map[operation.ID]int{}
	for i := 0; i < len(u.ops); i++ {
		op := u.ops[i]
		head := op.Head()
		if handled[head.ID] == len(head.Journal()) {
			continue
		}
		event := head.Journal()[handled[head.ID]].Event
		handled[head.ID]++
		for _, react := range u.engine.reactions {
			if err := react(u, op, event); err != nil {
				return err
			}
		}
		i = -1 // Any operation may have a new event now.
	}
	return nil
}
