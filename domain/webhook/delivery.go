package webhook

import (
	"encoding/json"
	"fmt"
	"hash/fnv"
	"time"

	"devolve/domain/call"
	"devolve/domain/ledger"
	"devolve/domain/operation"
)

const (
	retryPeriod  = 3 * 24 * time.Hour
	firstRetry   = 2 * time.Second
	slowestRetry = time.Hour
)

// Deliver is one attempt.
const Deliver operation.Step = "deliver"

// The statuses of a delivery, beside operation.Pending and operation.Failed.
const (
	Delivered operation.Status = "DELIVERED"
	// Orphaned deliveries lost their endpoint before they got through.
	Orphaned operation.Status = "CANCELLED"
)

// DeliveryState is all that is stored of a delivery.
type DeliveryState struct {
	operation.Head
	// Event is the same in every attempt, and at every endpoint.
	Event    operation.ID     `json:"event"`
	Type     EventType        `json:"type"`
	Subject  operation.ID     `json:"subject"`
	Endpoint operation.ID     `json:"endpoint,omitzero"`
	Owner    ledger.AccountID `json:"owner,omitzero"`
	Body     json.RawMessage  `json:"body"`
	Digest   Digest           `json:"digest,omitzero"`

	Status   operation.Status `json:"status"`
	Attempts int              `json:"attempts,omitzero"`
	NextAt   time.Time        `json:"nextAt,omitzero"`
	GiveUpAt time.Time        `json:"giveUpAt"`
}

// Delivery is one event on its way to one endpoint.
type Delivery struct{ s DeliveryState }

// NewDelivery owes the endpoint that body.
func NewDelivery(id operation.ID, event Event, endpoint Endpoint, body json.RawMessage) *Delivery {
	d := &Delivery{DeliveryState{
		Head: operation.NewHead(id, operation.Delivery, event.At), Event: event.ID, Type: event.Type,
		Subject: event.Subject.Head().ID, Endpoint: endpoint.ID, Owner: endpoint.Owner, Body: body,
		Status: operation.Pending, GiveUpAt: event.At.Add(retryPeriod),
	}}
	if endpoint.URL == "" { // Nobody can tell whether it asked for this event, so only a person may send it.
		d.s.Status = Orphaned
		d.s.Record(event.At, "not sent", "the endpoint's stored record cannot be read")
	}
	return d
}

// RestoreDelivery rebuilds a stored delivery.
func RestoreDelivery(s DeliveryState) *Delivery { return &Delivery{s} }

// State is a copy of the state.
func (d *Delivery) State() DeliveryState { return d.s }

// Head implements operation.Operation.
func (d *Delivery) Head() *operation.Head { return &d.s.Head }

// Summary implements operation.Operation.
func (d *Delivery) Summary() operation.Summary {
	summary := operation.Summary{Account: d.s.Owner, Parent: d.s.Subject, Status: d.s.Status}
	if d.s.Digest.Stage == Gathering {
		summary.ExternalID = d.s.Digest.Name
	}
	return summary
}

// Validate implements operation.Validator.
func (d *Delivery) Validate() error {
	return operation.Known("status", d.s.Status, operation.Pending, Delivered, operation.Failed, Orphaned)
}

// Next implements operation.Operation.
func (d *Delivery) Next(time.Time) operation.Plan {
	if d.s.Status != operation.Pending {
		return operation.Plan{}
	}
	if d.s.Digest.Stage == Gathering || d.s.Digest.Stage == Sealed {
		return operation.Plan{Step: Compose, At: d.s.NextAt}
	}
	return operation.Plan{Step: Deliver, At: d.s.NextAt}
}

// Attempted takes the result of the Deliver step. NotSent means that we held back, and is not an attempt.
func (d *Delivery) Attempted(outcome call.Outcome, detail string, now time.Time) {
	s := &d.s
	if outcome == call.NotSent {
		s.NextAt = now.Add(d.jitter(2 * firstRetry))
		return
	}
	s.Attempts++
	if outcome == call.Done {
		s.Status = Delivered
		s.Record(now, "delivered", detail)
		s.Lower(now, operation.WebhookUndelivered)
		return
	}
	s.NextAt = now.Add(d.jitter(call.Backoff(s.Attempts, firstRetry, slowestRetry)))
	s.Fail(now, detail)
	if !now.Before(s.GiveUpAt) {
		s.Status = operation.Failed
		s.Raise(now, operation.WebhookUndelivered, string(s.Type)+" was not delivered in three days: "+detail)
	}
}

// jitter picks between half the wait and all of it, so that an outage's deliveries do not return together.
func (d *Delivery) jitter(wait time.Duration) time.Duration {
	hash := fnv.New32a()
	_, _ = fmt.Fprint(hash, d.s.Version, d.s.ID) // A hash never fails to write.
	return wait/2 + wait/2/1000*time.Duration(hash.Sum32()%1000)
}

// Orphan ends a delivery whose endpoint is gone, or has lost its last client.
func (d *Delivery) Orphan(now time.Time) {
	d.s.Status = Orphaned
	d.s.Record(now, "endpoint removed", "it was deleted, or its account's last client was revoked")
}

// Resend sends the same event again, whatever became of it.
func (d *Delivery) Resend(now time.Time) {
	d.s.Status, d.s.NextAt, d.s.GiveUpAt = operation.Pending, time.Time{}, now.Add(retryPeriod)
	d.s.Record(now, "resend requested", "")
	d.s.Recover(now)
}
