package reconcile

import (
	"fmt"
	"time"

	"devolve/domain/operation"
	"devolve/domain/pix"
)

// CheckPage is a run's only step.
const CheckPage operation.Step = "compare a page"

// Tally counts operations by verdict.
type Tally map[Verdict]int

func (t Tally) String() string {
	return fmt.Sprintf("%d agree, %d on their way, %d differ, %d unchecked", t[Agrees], t[OnItsWay], t[Differs], t[Unchecked])
}

// Cursor is the last operation that a walk through the records has passed.
type Cursor struct {
	At time.Time    `json:"at"`
	ID operation.ID `json:"id"`
}

// RunState is all that is stored of a daily run.
type RunState struct {
	operation.Head
	From   time.Time        `json:"from"`
	To     time.Time        `json:"to"`
	Cursor Cursor           `json:"cursor,omitzero"`
	Tally  Tally            `json:"tally"`
	Status operation.Status `json:"status"`
}

// Run checks one day. Being an operation, it happens once among all instances, and survives a crash.
type Run struct{ s RunState }

// RunName is the external id of the run for the day that starts at from.
func RunName(from time.Time) string { return from.In(pix.Brasilia).Format(time.DateOnly) }

// NewRun checks what changed on the day, in Brasília, that starts at from.
func NewRun(id operation.ID, from, now time.Time) *Run {
	return &Run{RunState{
		Head: operation.NewHead(id, operation.Reconciliation, now),
		From: from, To: pix.StartOfDay(from, 1), Tally: Tally{}, Status: operation.Processing,
	}}
}

// DaysToRun lists the days after the latest run's, up to yesterday. latest is zero if there has been none.
func DaysToRun(latest, now time.Time) (days []time.Time) {
	const mostDays = 90
	for back := mostDays; back > 0; back-- {
		if day := pix.StartOfDay(now, -back); day.After(latest) && (back == 1 || !latest.IsZero()) {
			days = append(days, day)
		}
	}
	return days
}

// RestoreRun rebuilds a stored run.
func RestoreRun(s RunState) *Run { return &Run{s} }

// State is a copy of the state.
func (r *Run) State() RunState { return r.s }

// Head implements operation.Operation.
func (r *Run) Head() *operation.Head { return &r.s.Head }

// Summary implements operation.Operation.
func (r *Run) Summary() operation.Summary {
	return operation.Summary{ExternalID: RunName(r.s.From), Status: r.s.Status}
}

// Validate implements operation.Validator.
func (r *Run) Validate() error {
	return operation.Known("status", r.s.Status, operation.Processing, operation.Completed)
}

// Next implements operation.Operation.
func (r *Run) Next(time.Time) operation.Plan {
	if r.s.Status == operation.Completed {
		return operation.Plan{}
	}
	return operation.Plan{Step: CheckPage}
}

// Passed counts one operation.
func (r *Run) Passed(cursor Cursor, verdict Verdict) {
	r.s.Cursor = cursor
	r.s.Tally[verdict]++
}

// Finish ends the run.
func (r *Run) Finish(now time.Time) {
	r.s.Status = operation.Completed
	r.s.Record(now, "finished", r.s.Tally.String())
}
