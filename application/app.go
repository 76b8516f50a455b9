// Package application has the use cases, one to a file. Each loads aggregates,
// calls their methods and saves them in one commit (unit.go). Remote calls that
// change anything are steps of an operation, run by Advance (advance.go).
package application

import (
	"context"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/webhook"
	"devolve/ports"
)

// Ports is everything outside the application.
type Ports struct {
	Store      ports.Store
	Settings   ports.Settings
	Statistics ports.Statistics
	Queue      ports.Queue
	Ledger     ports.Ledger
	Directory  ports.Directory
	Provider   ports.Provider
	DICT       ports.DICT
	Courier    ports.Courier
	Payloads   map[webhook.Format]ports.Payload
	Observe    ports.Observer
	// Without a Schedule, an operation that cannot be read or saved is not flagged. Without Clients, all clients are read to find an account's.
	Schedule ports.Schedule
	Clients  ports.AccountClients
	// Now is business time, which the sandbox can move.
	Now func() time.Time
	// NewID gives ids that sort by creation.
	NewID func() operation.ID
}

// Policy is what the institution configures.
type Policy struct {
	ISPB             pix.ISPB
	RefundWindowDays int
	DefaultFee       cashin.Fee
	// DefaultEndpoint has no URL if there is none.
	DefaultEndpoint webhook.Endpoint

	Deadlines     med.Deadlines
	BlockAlias    ledger.Alias
	SweepInterval time.Duration

	// StepTimeout bounds all the remote calls of one step together.
	StepTimeout time.Duration
	// Patience is how long a request waits for a step or a twin request before it answers 409.
	Patience time.Duration
	// Retention is how long initiations and finished deliveries are kept.
	Retention time.Duration
}

// Lease outlasts a step's calls by the time that it takes to record their result.
func (p Policy) Lease() time.Duration { return p.StepTimeout + p.StepTimeout/3 }

// App is the set of use cases.
type App struct {
	ports  Ports
	policy Policy
}

// New assembles the application.
func New(p Ports, policy Policy) *App { return &App{p, policy} }

// Now is business time, to the microsecond that the store keeps.
func (a *App) Now() time.Time { return a.ports.Now().UTC().Truncate(time.Microsecond) }

type actorKey struct{}

// WithActor names who is behind the changes made with the context, for the history.
func WithActor(ctx context.Context, actor string) context.Context {
	return context.WithValue(ctx, actorKey{}, actor)
}

func actorOf(ctx context.Context) string {
	actor, _ := ctx.Value(actorKey{}).(string)
	return actor
}
