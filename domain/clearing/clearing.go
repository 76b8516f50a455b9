// Package clearing moves the money of committed holds from the clearing account on to the outside.
package clearing

import (
	"fmt"
	"time"

	"devolve/domain/call"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Account is all that has ever passed through a clearing account, by our records.
type Account struct {
	Alias ledger.Alias
	// Committed came in with holds. Batched is what that many Batches have taken on, or will.
	Committed, Batched pix.Amount
	Batches            int
	Origin             operation.Origin
}

// State is all that is stored of a batch.
type State struct {
	operation.Head
	Alias ledger.Alias `json:"alias"`
	// Sequence is unique for the account, so of two batches made from the same totals only one is saved.
	Sequence int             `json:"sequence"`
	Movement ledger.Movement `json:"movement"`
}

// Batch is the aggregate.
type Batch struct{ s State }

// NextBatch takes all that no batch has. It gives nil if that is nothing.
func (a Account) NextBatch(id operation.ID, now time.Time) *Batch {
	amount := min(a.Committed-a.Batched, pix.MaxAmount)
	if amount <= 0 {
		return nil
	}
	b := &Batch{State{
		Head: operation.NewHead(id, operation.ClearingBatch, now), Alias: a.Alias, Sequence: a.Batches + 1,
		Movement: ledger.Movement{Key: ledger.Key(id), From: ledger.One(a.Alias, amount), To: ledger.One(ledger.External, amount)},
	}}
	b.s.Origin = a.Origin // A failover may lose what the totals counted.
	return b
}

// Restore rebuilds a stored batch.
func Restore(s State) *Batch { return &Batch{s} }

// State is a copy of the state.
func (b *Batch) State() State { return b.s }

// Head implements operation.Operation.
func (b *Batch) Head() *operation.Head { return &b.s.Head }

// Summary implements operation.Operation.
func (b *Batch) Summary() operation.Summary {
	summary := operation.Summary{ExternalID: fmt.Sprintf("%s/%d", b.s.Alias, b.s.Sequence), Status: operation.Completed, Amount: b.s.Movement.From.Total()}
	if b.s.Movement.Unsettled() {
		summary.Status = operation.Processing
	}
	return summary
}

// Next implements operation.Operation.
func (b *Batch) Next(time.Time) operation.Plan {
	if !b.s.Movement.Unsettled() {
		return operation.Plan{}
	}
	return b.s.PlanPost(b.s.Movement)
}

// Begin implements operation.Intender.
func (b *Batch) Begin(_ operation.Step, now time.Time) { b.s.Movement.Begin(now) }

// Posting implements operation.Poster.
func (b *Batch) Posting() ledger.Movement { return b.s.Movement }

// Movements implements operation.Poster.
func (b *Batch) Movements() []ledger.Movement { return []ledger.Movement{b.s.Movement} }

// Posted implements operation.Poster. The money has left the institution, so a refused batch is tried for ever.
func (b *Batch) Posted(result call.Result[ledger.Transaction], now time.Time) {
	m := &b.s.Movement
	if b.s.Track(m, result, now); m.Stage == ledger.Refused {
		b.s.Raise(now, operation.ClearingRefused, m.Why())
		b.s.Fail(now, m.Why())
		m.Renew()
	}
	b.finish(now)
}

// Decide implements operation.Decider.
func (b *Batch) Decide(r operation.Resolution, now time.Time) (err error) {
	if r.Reason == operation.PostingUnknown {
		err = r.Settle(&b.s.Movement)
		b.finish(now)
	}
	return err
}

func (b *Batch) finish(now time.Time) {
	if m := b.s.Movement; m.Stage == ledger.Made {
		b.s.Record(now, "cleared", "Midaz transaction "+string(m.Transaction))
		b.s.Lower(now, operation.ClearingRefused)
	}
}
