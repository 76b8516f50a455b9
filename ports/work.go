package ports

import (
	"context"
	"time"

	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Lane is a queue with workers of its own, so that slow webhooks never delay money.
type Lane string

// The lanes.
const (
	Operations Lane = "operations"
	Webhooks   Lane = "webhooks"
)

// LaneOf is where operations of that kind are worked on.
func LaneOf(kind operation.Kind) Lane {
	if kind == operation.Delivery {
		return Webhooks
	}
	return Operations
}

// Queue asks a worker to look at an operation now. It never blocks, and may lose what it is given.
type Queue interface {
	Nudge(lane Lane, id operation.ID)
}

// Crew is a Queue whose own process has workers, which can take a step with no task.
type Crew interface {
	// Reserve never blocks. It gives nil unless a worker is free for that share now.
	Reserve(lane Lane, share Share) Worker
}

// Worker is kept for one step. Exactly one of its methods must be called.
type Worker interface {
	// Run returns at once. If the step fails, the queue retries it under its ticket.
	Run(id operation.ID, step HandedStep)
	Dismiss()
}

// HandedStep runs a step that is already claimed. It may call release to free its worker early. ctx ends when the process drains.
type HandedStep func(ctx context.Context, ticket operation.Ticket, release func()) error

// Share is whose part of a lane's workers a step takes: a remote's and one account's there, or an account's and one of its endpoints'.
type Share struct{ Group, Member string }

// Routine is the Share of steps that nobody is waiting for. They get only a few workers.
var Routine = Share{Group: "routine"}

// Admission keeps a remote, an account or an endpoint that hangs from taking all the workers.
type Admission interface {
	// Admit never blocks. An operation that is not admitted is nudged when there is room.
	Admit(id operation.ID, share Share) (release func(), admitted bool)
}

// Turn is an operation's place in the order in which steps fall due.
type Turn struct {
	At time.Time
	ID operation.ID
}

// Schedule keeps operations that stay overdue from hiding the others.
type Schedule interface {
	// Due lists the lane's turns that come after that one, up to a time.
	Due(ctx context.Context, lane Lane, after Turn, until time.Time, limit int) ([]Turn, error)
	// SetAside flags an overdue operation and puts its turn off, without reading or saving its state.
	SetAside(ctx context.Context, id operation.ID, reason operation.Reason, now, until time.Time) error
}

// Observer hears of each operation just before its new version replaces the one in memory.
type Observer func(op operation.Operation, entries []operation.Entry)

// Statistics answers the console and the metrics, in a time that does not grow with finished operations.
type Statistics interface {
	Volumes(ctx context.Context, since time.Time) ([]Volume, error)
	Backlog(ctx context.Context, now time.Time) (Backlog, error)
	// Consolidate folds recent changes into the totals. Answers are exact without it, only slower.
	Consolidate(ctx context.Context) error
}

// Volume totals the listed operations that were created in one hour, by kind and present status.
type Volume struct {
	Hour   time.Time
	Kind   operation.Kind
	Status operation.Status
	Count  int
	Amount pix.Amount
}

// Backlog is the work that has not ended.
type Backlog struct {
	Attention map[operation.Reason]int
	// Unfinished covers the operations that have a next step.
	Unfinished map[operation.Kind]Pile
	// Cases covers MED cases that wait for our answer. Oldest is the earliest deadline.
	Cases map[operation.Kind]Pile
	// ReportP99 is the time from payment to receipt over the last day's latest 10,000 reports, counting those that still wait.
	ReportP99 time.Duration
	Reports   int
	// PaymentP99 is the time from the opening of a fraud request against us to its close, over the last 30 days' latest 10,000, counting those still open.
	PaymentP99 time.Duration
	// AutomaticMarkers counts the standing fraud markers whose report nobody analysed.
	AutomaticMarkers int
}

// Pile is a number of operations, and the time of the first.
type Pile struct {
	Count  int
	Oldest time.Time
}

// Priorities lets a change that keeps losing to others have its operations to itself.
type Priorities interface {
	// TakePriority sets the operation's Priority and raises its version, whatever that is, so that changes which have already read it start again.
	// It does nothing while a priority of that rank or a higher one stands.
	TakePriority(ctx context.Context, id operation.ID, priority operation.Priority, now time.Time) error
	// EndPriority ends that priority, if the operation still has it.
	EndPriority(ctx context.Context, id operation.ID, priority operation.Priority) error
}
