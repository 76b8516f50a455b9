package engine

import (
	"context"
	"sync"
	"time"

	"devolve/domain/operation"
)

// TransactInTurn is Transact for work that many may do on one operation at once. Within this process they take
// turns, where they would otherwise keep making each other start again. The version is still what keeps them apart.
func (e *Engine) TransactInTurn(ctx context.Context, contended operation.Operation, work func(*UnitOfWork) error) error {
	// One whose row is locked, or whose database hangs, must not keep the others from failing too.
	const longestWait = 10 * time.Second
	id := contended.Head().ID
	before, done := e.turns.join(id)
	defer done()
	if before == nil {
		return e.Transact(ctx, work, contended)
	}
	select {
	case <-before:
	case <-ctx.Done():
	case <-time.After(longestWait):
	}
	return e.Transact(ctx, work)
}

// turns has, for each operation, a channel that its last comer closes.
type turns struct{ last sync.Map }

// join gives a nil channel to the first in line.
func (t *turns) join(id operation.ID) (before chan struct{}, done func()) {
	own := make(chan struct{})
	previous, _ := t.last.Swap(id, own)
	before, _ = previous.(chan struct{})
	return before, func() {
		t.last.CompareAndDelete(id, own)
		close(own)
	}
}
