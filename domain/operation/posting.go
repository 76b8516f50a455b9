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

// KeyReplaced is recorded when a movement goes on under a new key, with the proof that nothing moved under the old one.
const KeyReplaced Event = "nothing had moved, so it is posted under a new key"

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
	const keysWithoutWait, longestWait = 3, 24 * time.Hour
	if m.Stage != ledger.Lost || h.Failure.Count == 0 {
		return Plan{Step: Post}
	}
	// A ledger that spoils one key after another must not be given thousands, each of which is searched for ever after.
	if keys := len(m.Keys()); keys > keysWithoutWait && !h.Flagged(PostingUnknown) {
		return Plan{Step: Post, At: m.Doubt.Since().Add(call.Backoff(keys-keysWithoutWait, time.Minute, longestWait))}
	}
	if h.Flagged(PostingUnknown) {
		return Plan{Step: Post, At: h.NextLook(m.Doubt)}
	}
	return Plan{Step: Post}
}

// NextLook is when the ledger's books are read again for a doubt that asks for attention. The ledger writes
// missing records half-hourly, if at all, so the looks grow rarer as the doubt grows older.
func (h *Head) NextLook(doubt call.Doubt) time.Time {
	const shortest, longest = 15 * time.Second, 5 * time.Minute
	if h.Failure.Count == 0 {
		return time.Time{}
	}
	age := h.Failure.RetryAt.Sub(doubt.Since())
	return h.Failure.RetryAt.Add(min(max(age/8, shortest), longest))
}

// Track records an attempt at the movement, and what it means for retries and attention.
func (h *Head) Track(m *ledger.Movement, result call.Result[ledger.Transaction], now time.Time) {
	before := *m
	m.Record(result, now)
	if !m.Unsettled() {
		h.EndDoubt(before, now)
		h.Lower(now, PostingUnknown)
		return
	}
	if m.Key != before.Key {
		h.Record(now, KeyReplaced, result.Detail)
		h.Lower(now, PostingUnknown)
		h.KeepFailing()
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

// EndDoubt records DoubtEnded, if the movement had such an attempt.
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

// Against refuses an operator's finding that the ledger's books disprove, or that an attempt in doubt could yet make untrue.
func (r Resolution) Against(e ledger.Evidence, doubt call.Doubt, now time.Time) error {
	underOurKey := r.Reason == PostingUnknown && e.Transaction.Key != ""
	if r.Decision == NotApplied && (e.Finding == ledger.Moved || underOurKey) {
		return fault.New(fault.IllegalMove, "Midaz now shows this movement as transaction %s, so posting it again would move the money twice", e.Transaction.ID)
	}
	doubt.End(call.Unknown) // An open attempt has died with its worker.
	if r.Decision == NotApplied && ledger.MayStillRun(doubt, now) {
		return fault.New(fault.IllegalMove, "the last attempt may still be running in Midaz: wait two minutes")
	}
	if r.Decision == NotApplied && r.Reason == HoldUnknown && e.Transaction.Status != ledger.Held {
		return fault.New(fault.IllegalMove, "Midaz will not close a hold that it shows as %s: have that set back to PENDING, or book it by hand", e.Transaction.Status)
	}
	if r.Decision == HandledElsewhere && e.Finding == ledger.Moved {
		return fault.New(fault.IllegalMove, "Midaz has closed this hold after all, so there is nothing to handle")
	}
	if r.Decision == Applied && e.Finding == ledger.NotMoved {
		return fault.New(fault.IllegalMove, "the balances show that the money did not move: %s", e.Detail)
	}
	return nil
}
