// Package operation is what all aggregates share: an identity, a history, a
// next step with its due time, and flags that ask for an operator's attention.
package operation

import (
	"strings"
	"time"

	"devolve/domain/ledger"
	"devolve/domain/pix"
)

// Operation is an aggregate that is stored as one versioned row.
type Operation interface {
	Head() *Head
	Summary() Summary
	// Next follows from the state alone, so no change can forget to schedule its work.
	Next(now time.Time) Plan
}

// Kind names a type of aggregate.
type Kind string

// The kinds of operation.
const (
	CashIn         Kind = "cashin"
	Cashout        Kind = "cashout"
	Refund         Kind = "refund"
	Initiation     Kind = "initiation"
	Collection     Kind = "collection"
	Report         Kind = "report"
	Infraction     Kind = "infraction_report"
	RefundRequest  Kind = "refund_request"
	Block          Kind = "block"
	Recovery       Kind = "funds_recovery"
	FraudMarker    Kind = "fraud_marker"
	Delivery       Kind = "delivery"
	StrayEvent     Kind = "stray_event"
	Reconciliation Kind = "reconciliation"
	ClearingBatch  Kind = "clearing_batch"
	LedgerCheck    Kind = "ledger_check"
	Discrepancy    Kind = "discrepancy"
)

// Status is an operation's state in its own kind's words.
type Status string

// The statuses of transfers and refunds.
const (
	Pending    Status = "PENDING"
	Processing Status = "PROCESSING"
	Completed  Status = "COMPLETED"
	Failed     Status = "FAILED"
)

// Summary is what an operation can be found by.
type Summary struct {
	Account ledger.AccountID
	Parent  ID
	// EndToEnd is the payment that the operation is about.
	EndToEnd pix.EndToEndID
	// ExternalID is the name that others know it by. It is unique within the kind.
	ExternalID string
	// Reference is the client's name for it. It is unique within the parent and kind.
	Reference string
	Status    Status
	Amount    pix.Amount
	// Listed operations are shown to clients.
	Listed bool
	// ReceivedAt is set for a credited Pix that is not itself a refund.
	ReceivedAt time.Time
}

// Head is the part of its state that every operation has.
type Head struct {
	ID        ID        `json:"id"`
	Kind      Kind      `json:"kind"`
	CreatedAt time.Time `json:"createdAt"`
	UpdatedAt time.Time `json:"updatedAt"`
	Lease     Lease     `json:"lease,omitzero"`
	Failure   Failure   `json:"failure,omitzero"`
	Hurried   bool      `json:"hurried,omitzero"`
	Flags     []Flag    `json:"flags,omitempty"`

	// Version counts saves, and Number counts operations. The store sets both.
	Version int   `json:"-"`
	Number  int64 `json:"-"`
	// Origin is set by the store, and is zero once our own save of the operation has been acknowledged.
	Origin Origin `json:"-"`
	// Priority is set by the store too.
	Priority Priority `json:"-"`

	journal                  []Entry
	doubted                  *ledger.Movement
	changed                  bool
	justFailed, stillFailing bool
}

// Origin names the database server that something was read from. Its successor may never have had what it showed.
type Origin int64

// Event names something that happened to an operation.
type Event string

// Entry is one line of an operation's history.
type Entry struct {
	At     time.Time
	Event  Event
	Detail string
	// Actor is the client or operator behind the entry, and is filled in when it is saved.
	Actor string
}

// Reason is that of the flag which the entry raised, and is empty for any other entry.
func (e Entry) Reason() Reason {
	if e.Event != Raised {
		return ""
	}
	reason, _, _ := strings.Cut(e.Detail, ":")
	return Reason(reason)
}

// NewHead starts an operation.
func NewHead(id ID, kind Kind, now time.Time) Head {
	return Head{ID: id, Kind: kind, CreatedAt: now, UpdatedAt: now, changed: true}
}

// Record adds to the history.
func (h *Head) Record(now time.Time, event Event, detail string) {
	h.journal = append(h.journal, Entry{At: now, Event: event, Detail: detail})
	h.UpdatedAt, h.changed = now, true
}

// Touch has the operation saved, and its version checked, with no entry in the history.
// Of two commits that touch one operation, the second starts again. That is how a decision that only read it stays true.
func (h *Head) Touch() { h.changed = true }

// Changed reports whether there is anything to save.
func (h *Head) Changed() bool { return h.changed }

// Journal is what was recorded since the last save.
func (h *Head) Journal() []Entry { return h.journal }

// Saved starts the next version.
func (h *Head) Saved() {
	h.Version++
	h.journal, h.changed, h.Origin = nil, false, 0
}
