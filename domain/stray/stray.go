// Package stray keeps an authentic event of the provider's that fits nothing we know, so that no event is ever lost.
package stray

import (
	"crypto/sha256"
	"encoding/hex"
	"time"

	"devolve/domain/operation"
	"devolve/domain/pix"
)

const kept operation.Status = "KEPT"

// State is all that is stored of a stray event.
type State struct {
	operation.Head
	EndToEnd pix.EndToEndID `json:"endToEnd,omitzero"`
	Payload  []byte         `json:"payload"`
}

// Event is the aggregate.
type Event struct{ s State }

// New keeps the payload, and asks for attention.
func New(id operation.ID, about pix.EndToEndID, payload []byte, why string, now time.Time) *Event {
	e := &Event{State{Head: operation.NewHead(id, operation.StrayEvent, now), EndToEnd: about, Payload: payload}}
	e.s.Raise(now, operation.UnmatchedEvent, why)
	return e
}

// Fingerprint is the external id of a payload, by which its duplicates are known.
func Fingerprint(payload []byte) string {
	sum := sha256.Sum256(payload)
	return hex.EncodeToString(sum[:])
}

// Restore rebuilds a stored event.
func Restore(s State) *Event { return &Event{s} }

// State is a copy of the state.
func (e *Event) State() State { return e.s }

// Head implements operation.Operation.
func (e *Event) Head() *operation.Head { return &e.s.Head }

// Summary implements operation.Operation.
func (e *Event) Summary() operation.Summary {
	return operation.Summary{EndToEnd: e.s.EndToEnd, ExternalID: Fingerprint(e.s.Payload), Status: kept}
}

// Next implements operation.Operation.
func (e *Event) Next(time.Time) operation.Plan { return operation.Plan{} }
