// Package engine runs operations of any kind, and knows none. It gives the use cases a unit of work and
// idempotency keys, and runs the steps and reactions that they register.
package engine

import (
	"context"
	"time"

	"devolve/domain/operation"
	"devolve/ports"
)

// Ports is what the engine needs.
type Ports struct {
	Store ports.Store
	// Schedule and Priorities may be nil.
	Schedule   ports.Schedule
	Priorities ports.Priorities
	Queue      ports.Queue
	Observe    ports.Observer
	Now        func() time.Time
	NewID      func() operation.ID
}

// Timeouts are the engine's limits.
type Timeouts struct {
	// Step bounds all the remote calls of one step together. Lease also covers the saving of their result.
	Step, Lease time.Duration
	// Busy is how long a request waits for a step or a duplicate request before it answers 409.
	Busy time.Duration
	// News is how long a result that only says "now wait" is held back.
	News time.Duration
}

// Engine is safe for concurrent use once all steps and reactions are registered.
type Engine struct {
	ports     Ports
	timeouts  Timeouts
	steps     map[operation.Step][]stepHandler
	reactions []Reaction[operation.Operation]
	watched   watched
	turns     turns
}

// New gives an engine with no steps and no reactions.
func New(p Ports, timeouts Timeouts) *Engine {
	return &Engine{ports: p, timeouts: timeouts, steps: map[operation.Step][]stepHandler{}}
}

// Now is business time, to the microsecond that the store keeps.
func (e *Engine) Now() time.Time { return e.ports.Now().UTC().Truncate(time.Microsecond) }

// NewID gives ids that sort by creation.
func (e *Engine) NewID() operation.ID { return e.ports.NewID() }

type actorKey struct{}

// WithActor names who is behind the changes made with the context, for the history.
func WithActor(ctx context.Context, actor string) context.Context {
	return context.WithValue(ctx, actorKey{}, actor)
}

func actorOf(ctx context.Context) string {
	actor, _ := ctx.Value(actorKey{}).(string)
	return actor
}
