package reconcile

import (
	"crypto/sha256"
	"encoding/hex"
	"time"

	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Difference is one thing that a check has found. With the verdict Agrees, it is one that has gone.
type Difference struct {
	Verdict Verdict `json:"-"`
	// Identity stays the same for as long as the difference does.
	Identity string         `json:"identity"`
	Alias    ledger.Alias   `json:"alias,omitzero"`
	EndToEnd pix.EndToEndID `json:"endToEnd,omitzero"`
	// Operation is set if the difference is that operation's, which then carries the flag.
	Operation operation.ID `json:"operation,omitzero"`
	Amount    pix.Amount   `json:"amount"`
	Detail    string       `json:"detail"`
}

// OfOperation is a difference between an operation and what the ledger or the provider shows of it.
func OfOperation(id operation.ID, detail string) Difference {
	return Difference{Verdict: Differs, Identity: string(id) + " " + detail, Operation: id, Detail: detail}
}

// Name is the external id of the difference's Discrepancy.
func (d Difference) Name() string {
	sum := sha256.Sum256([]byte(d.Identity))
	return hex.EncodeToString(sum[:])
}

// The statuses of a discrepancy.
const (
	Standing operation.Status = "OPEN"
	Accepted operation.Status = "ACCEPTED"
	Gone     operation.Status = "GONE"
)

// DiscrepancyState is all that is stored of a discrepancy.
type DiscrepancyState struct {
	operation.Head
	Difference
	Status operation.Status `json:"status"`
}

// Discrepancy carries the flag of a difference that is no operation's, and remembers any that an operator has accepted.
type Discrepancy struct{ s DiscrepancyState }

// NewDiscrepancy has no flag until it is Seen.
func NewDiscrepancy(id operation.ID, d Difference, now time.Time) *Discrepancy {
	return &Discrepancy{DiscrepancyState{operation.NewHead(id, operation.Discrepancy, now), d, Standing}}
}

// RestoreDiscrepancy rebuilds a stored one.
func RestoreDiscrepancy(s DiscrepancyState) *Discrepancy { return &Discrepancy{s} }

// State is a copy of the state.
func (d *Discrepancy) State() DiscrepancyState { return d.s }

// Head implements operation.Operation.
func (d *Discrepancy) Head() *operation.Head { return &d.s.Head }

// Summary implements operation.Operation.
func (d *Discrepancy) Summary() operation.Summary {
	return operation.Summary{ExternalID: d.s.Name(), EndToEnd: d.s.EndToEnd, Status: d.s.Status, Amount: d.s.Amount}
}

// Next implements operation.Operation.
func (d *Discrepancy) Next(time.Time) operation.Plan { return operation.Plan{} }

// Seen takes a check's verdict on the difference.
func (d *Discrepancy) Seen(verdict Verdict, now time.Time) {
	switch {
	case d.s.Status == Accepted:
	case verdict == Differs, verdict == Unchecked:
		d.s.Status = Standing
		d.s.Raise(now, operation.ReconciliationDiffers, d.s.Detail)
	case verdict == Agrees:
		d.s.Status = Gone
		d.s.Lower(now, operation.ReconciliationDiffers)
	}
}

// Accept keeps the difference from being raised again.
func (d *Discrepancy) Accept() {
	d.s.Status = Accepted
	d.s.Touch()
}

// ExplainBy accepts a gap in a chain of balances, or a keyless transaction, as that operation's movement.
func (d *Discrepancy) ExplainBy(id operation.ID, now time.Time) {
	d.s.Operation = id
	d.s.Lower(now, operation.ReconciliationDiffers)
	d.Accept()
}

// Decide implements operation.Decider.
func (d *Discrepancy) Decide(operation.Resolution, time.Time) error {
	d.Accept()
	return nil
}
