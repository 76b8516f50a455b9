// Package call describes how a remote call can end, and remembers those whose end we never saw.
package call

import (
	"time"

	"devolve/domain/fault"
)

// Outcome is what we know about the effect of a call.
type Outcome string

const (
	// Done means that it took effect.
	Done Outcome = "done"
	// Refused means that this attempt had no effect. It says nothing about earlier ones.
	Refused Outcome = "refused"
	// Unknown means that it may have taken effect, or may yet.
	Unknown Outcome = "unknown"
	// NotSent means that it provably was not looked at, and can simply be repeated.
	NotSent Outcome = "not_sent"
)

// Result is the end of a call that changes something elsewhere.
type Result[T any] struct {
	Outcome Outcome
	// Value is set when the call is Done.
	Value T
	// Code classifies anything else, where the other side was specific.
	Code fault.Code
	// Detail is for operators, and holds no personal data.
	Detail string
}

// Doubt remembers attempts that may have taken effect unseen.
type Doubt struct {
	// Open is when the attempt under way began. It is saved before the call, so a crash leaves it behind.
	Open  time.Time `json:"open,omitzero"`
	First time.Time `json:"first,omitzero"`
	Last  time.Time `json:"last,omitzero"`
}

// Begin notes an attempt. One that is still open died with its worker.
func (d *Doubt) Begin(now time.Time) {
	d.End(Unknown)
	d.Open = now
}

// End closes the open attempt, and keeps it in mind if its outcome is unknown.
func (d *Doubt) End(outcome Outcome) {
	if outcome == Unknown && !d.Open.IsZero() {
		d.First, d.Last = d.Since(), d.Open
	}
	d.Open = time.Time{}
}

// EndBlocked closes an attempt that was turned away because another holds its key or lock. That is news only if we knew of no other.
func (d *Doubt) EndBlocked() {
	if d.Earlier() {
		d.End(NotSent)
		return
	}
	d.End(Unknown)
}

// Since is when the first unaccounted attempt began, the open one included.
func (d Doubt) Since() time.Time {
	if d.First.IsZero() {
		return d.Open
	}
	return d.First
}

// Exists reports whether any attempt is unaccounted for, the open one included.
func (d Doubt) Exists() bool { return !d.Since().IsZero() }

// Earlier reports whether an attempt before the open one is unaccounted for.
func (d Doubt) Earlier() bool { return !d.First.IsZero() }

// OlderThan reports whether the doubt has lasted that long.
func (d Doubt) OlderThan(age time.Duration, now time.Time) bool {
	return d.Exists() && now.Sub(d.Since()) >= age
}

// Backoff is the wait after the given number of tries: first, then twice as long each time, up to limit.
func Backoff(tries int, first, limit time.Duration) time.Duration {
	const maxDoublings = 20
	return min(first<<min(max(tries-1, 0), maxDoublings), limit)
}
