package access

import (
	"time"

	"devolve/domain/fault"
)

// The overlap of a rotation, in which the replaced secret still counts.
const (
	UsualOverlap   = 24 * time.Hour
	LongestOverlap = 30 * 24 * time.Hour
)

// Retiring is a secret that was replaced. A zero Until is no end.
type Retiring[Secret any] struct {
	Secret Secret    `json:"secret"`
	Until  time.Time `json:"until"`
}

// Overlap has the secrets that count beside the current one. It keeps several, so that
// repeating a rotation whose answer was lost does not end the secret that is still in use.
type Overlap[Secret any] []Retiring[Secret]

// At leaves out those that have ended.
func (o Overlap[Secret]) At(now time.Time) (left Overlap[Secret]) {
	for _, retiring := range o {
		if retiring.Until.IsZero() || now.Before(retiring.Until) {
			left = append(left, retiring)
		}
	}
	return left
}

// With adds a replaced secret. No earlier one outlasts it, so a length of zero ends them all.
func (o Overlap[Secret]) With(replaced Secret, length time.Duration, now time.Time) (Overlap[Secret], error) {
	const most = 5
	if length < 0 || length > LongestOverlap {
		return o, fault.Invalid("must be from zero to 30 days").On("overlap")
	}
	until := now.Add(length)
	next := append(o.At(now), Retiring[Secret]{replaced, until})
	for i := range next {
		if next[i].Until.After(until) {
			next[i].Until = until
		}
	}
	if next = next.At(now); len(next) > most {
		return o, fault.New(fault.IllegalMove, "%d replaced secrets still count; wait for one to end, or rotate with no overlap", most)
	}
	return next, nil
}

// End is when the last of them stops counting, and zero if there is none.
func (o Overlap[Secret]) End() time.Time {
	if len(o) == 0 {
		return time.Time{}
	}
	return o[len(o)-1].Until
}
