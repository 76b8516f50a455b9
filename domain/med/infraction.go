package med

import (
	"time"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Situation is how the payer says that the fraud came about.
type Situation string

// Finding is the contested participant's answer to a report.
type Finding string

// The two findings.
const (
	Agreed    Finding = "agreed"
	Disagreed Finding = "disagreed"
)

// FraudType is the mark that an agreed report puts on the receiver.
type FraudType string

// The values that the DICT knows.
var (
	Situations = []Situation{"scam", "account_takeover", "coercion", "fraudulent_access", "other"}
	Findings   = []Finding{Agreed, Disagreed}
	FraudTypes = []FraudType{"application_fraud", "mule_account", "scammer_account", "other"}
)

// Lapse is the step that ends an in-house report's claim, which no provider will.
const Lapse operation.Step = "let claim lapse"

// ClaimEnded is recorded when a report no longer keeps money blocked.
const ClaimEnded operation.Event = "claim on the money ended"

// Analysis closes a report.
type Analysis struct {
	Finding   Finding   `json:"finding"`
	FraudType FraudType `json:"fraudType,omitzero"`
	Details   string    `json:"details,omitzero"`
}

var silence = Analysis{Agreed, "other", "Closed automatically: not analysed before the deadline."}

// InfractionState is all that is stored of an infraction report.
type InfractionState struct {
	Case
	Situation Situation `json:"situation"`
	Analysis  Analysis  `json:"analysis,omitzero"`
	ClosedAt  time.Time `json:"closedAt,omitzero"`
	// Claiming says that the report keeps money blocked, and Blocked is its share of the block.
	Claiming bool       `json:"claiming,omitzero"`
	Blocked  pix.Amount `json:"blocked,omitzero"`
	// Ended says that its funds recovery is over, so that no request on it is paid.
	Ended    bool         `json:"ended,omitzero"`
	LapsesAt time.Time    `json:"lapsesAt,omitzero"`
	Marker   operation.ID `json:"marker,omitzero"`
}

// Infraction is a report that a Pix was a fraud.
type Infraction struct{ s InfractionState }

// NewInfraction opens a report. One against our customer is acknowledged at once, and claims the money.
func NewInfraction(f Filing, situation Situation, d Deadlines, now time.Time) *Infraction {
	i := &Infraction{InfractionState{Case: newCase(operation.Infraction, f, d.Analysis, d.AnalysisMargin, d.Poll, now), Situation: situation}}
	if i.s.Contested() {
		i.s.Claiming = true
		i.s.announce(Acknowledged, "", now)
	}
	return i
}

// RestoreInfraction rebuilds a stored report.
func RestoreInfraction(s InfractionState) *Infraction { return &Infraction{s} }

// State is a copy of the state.
func (i *Infraction) State() InfractionState { return i.s }

// Common is what it shares with a request.
func (i *Infraction) Common() Case { return i.s.Case }

// Head implements operation.Operation.
func (i *Infraction) Head() *operation.Head { return &i.s.Head }

// Summary implements operation.Operation.
func (i *Infraction) Summary() operation.Summary { return i.s.summary() }

// Validate implements operation.Validator.
func (i *Infraction) Validate() error {
	return i.s.validate()
}

// Next implements operation.Operation.
func (i *Infraction) Next(now time.Time) operation.Plan {
	s := &i.s
	switch {
	case s.Role == InHouse && s.Finished() && s.Claiming:
		return operation.Plan{Step: Lapse, At: s.LapsesAt, Deadline: true}
	case !s.Finished() || s.Claiming:
		return s.polling(s.next(), now)
	}
	return s.next()
}

// Begin implements operation.Intender.
func (i *Infraction) Begin(step operation.Step, now time.Time) { i.s.begin(step, now) }

// Polled notes when to ask the provider again.
func (i *Infraction) Polled(next time.Time) { i.s.PollAt = next }

// Lapse ends the claim once no request can follow the report. One that is open ends it itself, when it closes.
func (i *Infraction) Lapse(requestIsOpen bool, d Deadlines, now time.Time) {
	switch i.s.LapsesAt = i.s.ClosedAt.Add(d.RefundStep); {
	case now.Before(i.s.LapsesAt):
	case requestIsOpen:
		i.s.LapsesAt = now.Add(d.Answer)
	default:
		i.end("no refund request followed in time", now)
	}
}

// Told takes the result of the Tell step.
func (i *Infraction) Told(result call.Result[ProviderID], now time.Time) { i.s.told(result, now) }

// CheckAcknowledge says whether the report is ours to acknowledge. Any that is, was acknowledged when it arrived.
func (i *Infraction) CheckAcknowledge() error {
	if !i.s.Contested() {
		return fault.New(fault.IllegalMove, "only the contested participant can acknowledge a report")
	}
	return i.s.checkClose()
}

// Close answers a report against our customer. After agreement the money stays blocked for the refund request.
func (i *Infraction) Close(analysis Analysis, now time.Time) error {
	if err := i.s.checkClose(); err != nil {
		return err
	}
	if analysis.Finding == Agreed && analysis.FraudType == "" {
		return fault.Required("fraud_type")
	}
	i.s.announce(Closed, analysis.Details, now)
	i.conclude(analysis, now)
	return nil
}

func (i *Infraction) conclude(analysis Analysis, now time.Time) {
	i.s.Analysis, i.s.ClosedAt = analysis, now
	if analysis.Finding != Agreed {
		i.EndClaim("the report was closed as disagreed", now)
	}
}

// Cancel withdraws our own report.
func (i *Infraction) Cancel(now time.Time) error {
	if err := i.s.cancel(now); err != nil {
		return err
	}
	i.EndClaim("the report was cancelled", now)
	return nil
}

// Expire acts on the deadline: silence is agreement.
func (i *Infraction) Expire(now time.Time) error {
	switch {
	case i.s.Finished():
	case i.s.Contested():
		return i.Close(silence, now)
	default:
		i.s.overdue("the other participant has not answered in time", now)
	}
	return nil
}

// Hear takes the provider's word on the report, in any order and any number of times.
func (i *Infraction) Hear(n Notice, now time.Time) {
	s := &i.s
	s.learnRecovery(n)
	switch {
	case n.Status == Cancelled && s.Status != Cancelled: // The DICT can cancel even a closed report.
		s.move(Cancelled, n.Details, now)
		i.EndClaim("the case was cancelled", now)
	case n.Ended:
		i.end("the funds recovery is over", now)
	case n.Status == Closed && !s.Finished():
		s.move(Closed, n.Analysis.Details, now)
		i.conclude(n.Analysis, now)
	case n.Status == Closed && s.Status == Closed && n.Analysis.Finding != s.Analysis.Finding:
		s.contradict("BTG says that the report was closed as "+string(n.Analysis.Finding)+", and we have "+string(s.Analysis.Finding), now)
	case n.Status == Acknowledged && s.Status == Open:
		s.move(Acknowledged, "", now)
	}
}

func (i *Infraction) end(why string, now time.Time) {
	if i.s.Ended {
		return
	}
	if i.s.Ended = true; !i.s.Finished() {
		i.s.move(Cancelled, why, now)
	}
	i.s.Touch()
	i.EndClaim(why, now)
}

// IsOver reports whether no request on the report may be paid.
func (s InfractionState) IsOver() bool { return s.Ended || s.Status == Cancelled }

// EndClaim lets the blocked money go back to the customer.
func (i *Infraction) EndClaim(why string, now time.Time) {
	if i.s.Claiming {
		i.s.Claiming, i.s.Blocked = false, 0
		i.s.Record(now, ClaimEnded, why)
	}
}

// ShowBlocked notes the report's share of the block.
func (i *Infraction) ShowBlocked(amount pix.Amount, now time.Time) {
	if i.s.Claiming && amount != i.s.Blocked {
		i.s.Blocked = amount
		i.s.Record(now, "blocked amount changed", amount.String())
	}
}
