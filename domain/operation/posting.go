package operation

import (
	"cmp"
	"time"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/ledger"
)

// Post is the step that brings a movement to the ledger.
const Post Step = "post to ledger"

// lostSearchInterval paces the search for a record that the ledger rewrites half-hourly, if at all.
const lostSearchInterval = 5 * time.Minute

// Poster is an operation that moves money in the ledger.
type Poster interface {
	Operation
	// Posting is the movement that the Post step is about.
	Posting() ledger.Movement
	Posted(result call.Result[ledger.Transaction], now time.Time)
	// Movements lists what the ledger should show for the operation.
	Movements() []ledger.Movement
}

// PlanPost is the next step of an unsettled movement.
func (h *Head) PlanPost(m ledger.Movement) Plan {
	if m.Stage == ledger.Lost && h.Failure.Count > 0 {
		return Plan{Step: Post, At: h.Failure.RetryAt.Add(lostSearchInterval)}
	}
	return Plan{Step: Post}
}

// Track records an attempt at the movement, and what it means for retries and attention.
func (h *Head) Track(m *ledger.Movement, result call.Result[ledger.Transaction], now time.Time) {
	before := *m
	if m.Record(result, now); !m.Unsettled() {
		h.EndDoubt(before, now)
		h.Lower(now, PostingUnknown)
		return
	}
	cause := cmp.Or(result.Detail, "Midaz answered with a transaction that is not this movement")
	if m.Untraceable(result, now) {
		h.Raise(now, PostingUnknown, "movement "+string(m.Key)+": "+cause)
	}
	h.Fail(now, cause)
}

// DoubtEnded is recorded when the ledger has settled a movement that an earlier attempt may have made too.
const DoubtEnded Event = "Midaz answered after a lost answer"

// EndDoubt notes that, if the movement had such an attempt.
func (h *Head) EndDoubt(m ledger.Movement, now time.Time) {
	if m.Doubt.Earlier() {
		h.doubted = &m
		h.Record(now, DoubtEnded, "its accounts are checked next")
	}
}

// Doubted is the movement, with its doubt, of a DoubtEnded that has just been recorded.
func (h *Head) Doubted() ledger.Movement { return *h.doubted }

// Settle applies an operator's finding to a lost movement.
func (r Resolution) Settle(m *ledger.Movement) error {
	switch {
	case r.Decision == NotApplied:
		m.ReplaceKey()
	case m.Hold && r.Transaction == "":
		return fault.New(fault.MissingField, "is required: a hold cannot be committed or released without it").On("transaction")
	default:
		m.Confirm(r.Transaction)
	}
	return nil
}
