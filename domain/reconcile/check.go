package reconcile

import (
	"fmt"
	"time"

	"devolve/domain/ledger"
	"devolve/domain/operation"
)

// Examine is a check's only step.
const Examine operation.Step = "examine the books"

// Subject is what a check looks at.
type Subject string

// The subjects.
const (
	AccountChain  Subject = "chain of balances"
	Transactions  Subject = "transactions"
	PooledBalance Subject = "balance"
	// OneOperation is for one that the daily run could not check, and did not wait for.
	OneOperation Subject = "operation"
)

// Scope is one check's subject, with the account, operation and period that it needs.
type Scope struct {
	Of        Subject      `json:"of"`
	Alias     ledger.Alias `json:"alias,omitzero"`
	Operation operation.ID `json:"operation,omitzero"`
	From      time.Time    `json:"from,omitzero"`
	To        time.Time    `json:"to,omitzero"`
}

func (s Scope) String() string {
	if about := string(s.Alias) + string(s.Operation); about != "" {
		return string(s.Of) + " of " + about
	}
	return "Midaz's " + string(s.Of)
}

// Name is the external id of the scope's check, so that it is made once.
func (s Scope) Name() string { return fmt.Sprint(s, " ", s.From.Unix(), s.To.Unix()) }

// AfterDoubt is the check that a movement's account gets once the ledger has settled what an earlier attempt left unknown.
// Movements that settle within seconds of each other share it.
func AfterDoubt(alias ledger.Alias, since, now time.Time) Scope {
	const bucket = 10 * time.Second
	return Scope{Of: AccountChain, Alias: alias, From: since.Add(-disorder).Truncate(time.Minute), To: now.Truncate(bucket).Add(bucket + briefLag)}
}

// Progress is how far a check has come.
type Progress struct {
	Page      ledger.Page `json:"page,omitzero"`
	Walk      Walk        `json:"walk,omitzero"`
	Listing   Listing     `json:"listing,omitzero"`
	Round     int         `json:"round,omitzero"`
	Deferrals int         `json:"deferrals,omitzero"`
	WaitUntil time.Time   `json:"waitUntil,omitzero"`
	Done      bool        `json:"done,omitzero"`
}

// CheckState is all that is stored of a check.
type CheckState struct {
	operation.Head
	Scope
	Progress
}

// Check looks at one thing that our own records cannot show. Being an operation, it survives a crash, and delays no other.
type Check struct{ s CheckState }

// NewCheck starts when its period has ended.
func NewCheck(id operation.ID, scope Scope, now time.Time) *Check {
	return &Check{CheckState{Head: operation.NewHead(id, operation.LedgerCheck, now), Scope: scope, Progress: Progress{WaitUntil: scope.To}}}
}

// RestoreCheck rebuilds a stored check.
func RestoreCheck(s CheckState) *Check { return &Check{s} }

// State is a copy of the state.
func (c *Check) State() CheckState { return c.s }

// Head implements operation.Operation.
func (c *Check) Head() *operation.Head { return &c.s.Head }

// Summary implements operation.Operation.
func (c *Check) Summary() operation.Summary {
	if c.s.Done {
		return operation.Summary{ExternalID: c.s.Name(), Status: operation.Completed}
	}
	return operation.Summary{ExternalID: c.s.Name(), Status: operation.Processing}
}

// Next implements operation.Operation.
func (c *Check) Next(time.Time) operation.Plan {
	if c.s.Done {
		return operation.Plan{}
	}
	return operation.Plan{Step: Examine, At: c.s.WaitUntil, Deadline: true}
}

// Examined takes the result of the Examine step.
func (c *Check) Examined(p Progress) {
	if c.s.Progress = p; p.Done {
		c.s.Progress = Progress{Done: true}
	}
}
