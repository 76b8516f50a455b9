package webhook

import (
	"encoding/json"
	"fmt"
	"time"

	"devolve/domain/operation"
)

// Some formats list all the refunds of a Pix in each webhook, so 5,000 refunds would make 12 million list items. Beyond
// MostRefundsAtOnce, their events therefore merge into one delivery, a digest, whose body is written when it is sent. It waits
// 10 ms for each refund so far, or 50 s at 5,000. A Pix's webhooks then list about a hundred refunds a second, however many it has.
const (
	MostRefundsAtOnce = 20
	waitPerRefund     = 10 * time.Millisecond
	shortestWait      = time.Second
)

// Compose is the step that writes a digest's body.
const Compose operation.Step = "write the webhook"

// Digest is what a delivery that stands for several events has.
type Digest struct {
	// Of is the Pix.
	Of    operation.ID `json:"of"`
	Name  string       `json:"name"`
	Stage DigestStage  `json:"stage,omitzero"`
}

// DigestStage is empty once the body has been written.
type DigestStage string

const (
	// Gathering digests take further events.
	Gathering DigestStage = "gathering"
	// Sealed digests take no more, since their body may be written from what is stored by now.
	Sealed DigestStage = "sealed"
)

// DigestName is the external id of the digest that is gathering such events of the Pix for the endpoint.
func DigestName(of operation.ID, event Event, endpoint Endpoint) string {
	return fmt.Sprint("digest ", of, " ", event.Type, " ", endpoint.ID)
}

// NewDigest starts one with its first event. refunds is how many the Pix has.
func NewDigest(id, of operation.ID, event Event, endpoint Endpoint, refunds int) *Delivery {
	d := NewDelivery(id, event, endpoint, nil)
	d.s.Digest = Digest{Of: of, Name: DigestName(of, event, endpoint), Stage: Gathering}
	d.s.NextAt = event.At.Add(max(shortestWait, time.Duration(refunds)*waitPerRefund))
	return d
}

// Begin implements operation.Intender.
func (d *Delivery) Begin(step operation.Step, _ time.Time) {
	if step == Compose {
		d.s.Digest.Stage = Sealed
	}
}

// Composed takes the result of the Compose step.
func (d *Delivery) Composed(body json.RawMessage) { d.s.Body, d.s.Digest.Stage = body, "" }
