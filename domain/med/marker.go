package med

import (
	"cmp"
	"slices"
	"time"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Registered is the status of a fraud marker until it is Cancelled.
const Registered operation.Status = "registered"

// Identify is the step that finds the tax id of the customer whom a report marks.
const Identify operation.Step = "identify the customer"

// Mark is whom a marker is on, and for what.
type Mark struct {
	Document  pix.TaxID `json:"document"`
	FraudType FraudType `json:"fraudType"`
	Key       pix.Key   `json:"key,omitzero"`
}

// MarkerState is all that is stored of a fraud marker.
type MarkerState struct {
	operation.Head
	Mark
	Status operation.Status   `json:"status"`
	Untold []operation.Status `json:"untold,omitempty"`

	// The rest is set on the marker of an agreed report. The DICT makes that one itself, unless the report was in-house.
	Report           operation.ID     `json:"report,omitzero"`
	ReportProviderID ProviderID       `json:"reportProviderId,omitzero"`
	Account          ledger.AccountID `json:"account,omitzero"`
	EndToEnd         pix.EndToEndID   `json:"endToEnd,omitzero"`
	// Automatic says that nobody analysed the report.
	Automatic bool `json:"automatic,omitzero"`
}

// Marker says that one of our customers took part in a fraud. While it stands, every Pix to or from them is refused, but for money given back.
type Marker struct{ s MarkerState }

// NewMarker marks a customer directly.
func NewMarker(id operation.ID, mark Mark, now time.Time) *Marker {
	m := &Marker{MarkerState{Head: operation.NewHead(id, operation.FraudMarker, now), Mark: mark}}
	m.move(Registered, true, "", now)
	return m
}

// Mark makes the marker of a report that has just been agreed. received is the Pix that it contests.
func (i *Infraction) Mark(id operation.ID, received pix.Payment, now time.Time) *Marker {
	s := &i.s
	s.Marker = id
	m := &Marker{MarkerState{
		Head: operation.NewHead(id, operation.FraudMarker, now), Mark: Mark{FraudType: cmp.Or(s.Analysis.FraudType, "other"), Key: received.Key},
		Report: s.ID, EndToEnd: s.EndToEnd, Automatic: s.Analysis == silence,
	}}
	if s.Role == Incoming {
		m.s.ReportProviderID = s.ProviderID
	}
	m.move(Registered, s.Role == InHouse, "report "+string(s.ID)+" was agreed", now)
	return m
}

// RestoreMarker rebuilds a stored marker.
func RestoreMarker(s MarkerState) *Marker { return &Marker{s} }

// State is a copy of the state.
func (m *Marker) State() MarkerState { return m.s }

// Head implements operation.Operation.
func (m *Marker) Head() *operation.Head { return &m.s.Head }

// Summary implements operation.Operation.
func (m *Marker) Summary() operation.Summary {
	s := &m.s
	return operation.Summary{Account: s.Account, Parent: s.Report, EndToEnd: s.EndToEnd, Reference: string(s.Document), Status: s.Status, Listed: s.Document != ""}
}

// Validate implements operation.Validator.
func (m *Marker) Validate() error {
	return operation.Known("status", m.s.Status, Registered, Cancelled)
}

// Next implements operation.Operation.
func (m *Marker) Next(time.Time) operation.Plan {
	switch {
	case m.s.Document == "" && m.s.Account != "":
		return operation.Plan{Step: Identify}
	case m.s.Document != "" && len(m.s.Untold) > 0:
		return operation.Plan{Step: Tell}
	}
	return operation.Plan{}
}

// Identify notes whose account the contested Pix reached. An empty document leaves it to the Identify step.
func (m *Marker) Identify(account ledger.AccountID, document pix.TaxID) {
	m.s.Account, m.s.Document = account, document
	m.s.Touch()
}

func (m *Marker) move(status operation.Status, tell bool, why string, now time.Time) {
	if m.s.Status = status; tell {
		m.s.Untold = append(slices.Clip(m.s.Untold), status)
	}
	m.s.Record(now, operation.Event(status), why)
}

// Cancel lifts the marker. Its report stays as it is.
func (m *Marker) Cancel(now time.Time) {
	if m.s.Status != Cancelled {
		m.move(Cancelled, true, "", now)
	}
}

// FallWithReport lifts the marker of a report that was cancelled. The DICT does the same for one that it made.
func (m *Marker) FallWithReport(now time.Time) {
	if m.s.Status != Cancelled {
		m.move(Cancelled, m.s.ReportProviderID == "", "its report was cancelled", now)
	}
}

// Told takes the result of the Tell step.
func (m *Marker) Told(result call.Result[ProviderID], now time.Time) {
	if change, _ := told(&m.s.Head, &m.s.Untold, result, now); result.Outcome == call.Refused {
		m.s.Raise(now, operation.CaseRefused, "BTG refused to make the marker "+string(change)+": "+result.Detail)
	}
}

// Markers is the standing markers on one customer.
type Markers []MarkerState

// CheckSend refuses a cashout of theirs.
func (markers Markers) CheckSend() error {
	if len(markers) > 0 {
		return fault.New(fault.AccountCannotSend, "the account's holder has a fraud marker, and may send only refunds")
	}
	return nil
}

// CheckReceive refuses a Pix to them that gives no money back.
func (markers Markers) CheckReceive() error {
	if len(markers) > 0 {
		return fault.New(fault.RecipientCannotReceive, "the account's holder has a fraud marker, and may receive only refunds")
	}
	return nil
}
