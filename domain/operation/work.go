package operation

import (
	"time"

	"devolve/domain/call"
	"devolve/domain/fault"
)

const (
	firstRetry   = time.Second
	slowestRetry = 20 * time.Second
	// failingPatience is how long a step may keep failing before a person is asked.
	failingPatience = 15 * time.Minute
)

// Events of the work itself.
const (
	StepFailed Event = "step failed"
	Hurried    Event = "retry requested"
)

// Step is one unit of work, with at most one remote call that changes anything.
type Step string

// Plan is an operation's next step. The zero Plan means that there is nothing to do.
type Plan struct {
	Step Step
	// At is zero for "at once".
	At time.Time
	// Deadline steps must not be brought forward.
	Deadline bool
}

// Intender is an operation that notes what a step is about to do, so that a crash leaves a trace.
type Intender interface {
	Begin(step Step, now time.Time)
}

// Lease reserves an operation for one worker during one step.
type Lease struct {
	// Token is the version at which the lease was taken, so no two leases share one.
	Token int       `json:"token"`
	Step  Step      `json:"step"`
	Until time.Time `json:"until"`
}

// Ticket names the queued task that ran a step.
type Ticket string

// Failure describes the current run of failed tries.
type Failure struct {
	Step    Step      `json:"step"`
	Cause   string    `json:"cause"`
	Count   int       `json:"count"`
	Since   time.Time `json:"since"`
	RetryAt time.Time `json:"retryAt"`
	// Ticket is the one task that may retry early, which is what an operator's "run" in the dashboard does.
	Ticket Ticket `json:"ticket,omitzero"`
}

// Due is when a worker should next look at the operation, or zero if never.
func Due(op Operation, now time.Time) time.Time {
	h, plan := op.Head(), op.Next(now)
	switch {
	case plan.Step == "":
		return time.Time{}
	case h.Leased(now):
		return h.Lease.Until
	case h.Hurried && !plan.Deadline:
		return now
	case plan.Step == h.Failure.Step && h.Failure.RetryAt.After(plan.At):
		return h.Failure.RetryAt
	case plan.At.IsZero():
		return now
	}
	return plan.At
}

// Claimable reports whether the operation's next step is due, or the ticket may retry it.
func Claimable(op Operation, ticket Ticket, now time.Time) bool {
	h, plan := op.Head(), op.Next(now)
	if plan.Step == "" || h.Leased(now) {
		return false
	}
	retry := ticket != "" && ticket == h.Failure.Ticket && (!plan.Deadline || !plan.At.After(now))
	return retry || !Due(op, now).After(now)
}

// Claim leases the operation for its next step, if it is Claimable.
func Claim(op Operation, ticket Ticket, length time.Duration, now time.Time) bool {
	if !Claimable(op, ticket, now) {
		return false
	}
	h, plan := op.Head(), op.Next(now)
	if h.Lease.Step != "" { // So that a step that always ends this way asks for attention too.
		h.countFailure(now, "its worker saved no result")
	}
	h.Lease = Lease{Token: h.Version, Step: plan.Step, Until: now.Add(length)}
	h.Hurried, h.changed = false, true
	if intender, ok := op.(Intender); ok {
		intender.Begin(plan.Step, now)
	}
	return true
}

// Hurry brings the next step forward. Every money rule still applies to it.
func Hurry(op Operation, now time.Time) error {
	if plan := op.Next(now); plan.Step == "" || plan.Deadline && plan.At.After(now) {
		return fault.New(fault.NothingToDo, "this operation has no step to retry")
	}
	op.Head().Hurried = true
	op.Head().Record(now, Hurried, "")
	return nil
}

// Leased reports whether a step may be under way.
func (h *Head) Leased(now time.Time) bool { return now.Before(h.Lease.Until) }

// Holds reports whether nobody has taken the operation over since that lease began.
func (h *Head) Holds(lease Lease) bool { return h.Lease.Step != "" && h.Lease.Token == lease.Token }

// Fail records that the leased step must be tried again.
func (h *Head) Fail(now time.Time, cause string) {
	h.countFailure(now, cause)
	h.justFailed = true
}

// KeepFailing says that the leased step only prepared another try, so that the wait after the next failure is longer still.
func (h *Head) KeepFailing() { h.stillFailing = true }

func (h *Head) countFailure(now time.Time, cause string) {
	f := &h.Failure
	if f.Count == 0 {
		f.Since = now
	}
	// Each attempt of a webhook is logged. Elsewhere a repeated cause would bury the history.
	if cause != f.Cause || h.Kind == Delivery {
		h.Record(now, StepFailed, string(h.Lease.Step)+": "+cause)
	}
	f.Step, f.Cause, f.Count = h.Lease.Step, cause, f.Count+1
	f.RetryAt = now.Add(call.Backoff(f.Count, firstRetry, slowestRetry))
	if now.Sub(f.Since) >= failingPatience && h.Kind != Delivery && len(h.Flags) == 0 {
		h.Raise(now, StepFailing, cause)
	}
}

// Release ends the lease, and reports whether its step failed.
func (h *Head) Release(ticket Ticket, now time.Time) (failed bool) {
	failed = h.justFailed
	if failed {
		h.Failure.Ticket = ticket
	} else if !h.stillFailing {
		h.Recover(now)
	}
	h.Lease, h.justFailed, h.stillFailing, h.changed = Lease{}, false, false, true
	return failed
}

// Recover forgets the run of failures, because the operation has moved on.
func (h *Head) Recover(now time.Time) {
	h.Failure = Failure{}
	h.Lower(now, StepFailing, RecordUnreadable)
}
