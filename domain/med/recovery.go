package med

import (
	"errors"
	"slices"
	"time"

	"devolve/domain/call"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// The statuses of a funds recovery, beside Cancelled. Each change to one is recorded as an event of the same name.
const (
	Created          operation.Status = "created"
	Tracked          operation.Status = "tracked"
	AwaitingAnalysis operation.Status = "awaiting_analysis"
	Analysed         operation.Status = "analysed"
	Refunding        operation.Status = "refunding"
	Completed        operation.Status = "completed"
)

// RecoveryStatuses is in the order in which they can come. Any may be skipped.
var RecoveryStatuses = []operation.Status{Created, Tracked, AwaitingAnalysis, Analysed, Refunding, Completed, Cancelled}

// Conclude is the last poll of a recovery that is over. It finds what came of its cases.
const Conclude operation.Step = "ask BTG how the cases ended"

// RecoveryMove is something that we do to a recovery, and tell the provider of.
type RecoveryMove string

// The moves. To the provider, undoing is cancelling. To us it also sends the money back.
const (
	OpenRecovery    RecoveryMove = "open"
	EditRecovery    RecoveryMove = "edit"
	StartRefundStep RecoveryMove = "start the refund step"
	CancelRecovery  RecoveryMove = "cancel"
	UndoRecovery    RecoveryMove = "cancel, to send the money back"
)

// RecoveryState is all that is stored of a funds recovery.
type RecoveryState struct {
	operation.Head
	// Subject is the root: the payment that is contested.
	Subject
	Complaint
	// Report is the root's. The provider knows the recovery by its id too.
	Report   operation.ID `json:"report"`
	Finding  Finding      `json:"finding,omitzero"`
	Amount   pix.Amount   `json:"amount"`
	Tracking Tracking     `json:"tracking,omitzero"`
	// Manual says that it was opened as a report, so that nothing starts by itself.
	Manual bool `json:"manual,omitzero"`

	Status operation.Status `json:"status"`
	Untold []RecoveryMove   `json:"untold,omitempty"`
	// RefundBy is the limit of the refund step, and RefundAt when it starts by itself, if it does.
	RefundBy    time.Time `json:"refundBy,omitzero"`
	RefundAt    time.Time `json:"refundAt,omitzero"`
	RefundAsked bool      `json:"refundAsked,omitzero"`
	// Warned says that a person has been told that the refund step will not start by itself, and is nearly due.
	Warned     bool      `json:"warned,omitzero"`
	EndedAt    time.Time `json:"endedAt,omitzero"`
	PollAt     time.Time `json:"pollAt,omitzero"`
	Concluding bool      `json:"concluding,omitzero"`

	// Recovered is in the order received.
	Recovered []Recovered `json:"recovered,omitempty"`
	// Unsure has the IPRT payments that no request has named, and that may be this recovery's or another's of the same victim.
	Unsure []pix.EndToEndID `json:"unsure,omitempty"`
	// SendsBack says that all that was recovered is to go back.
	SendsBack bool `json:"sendsBack,omitzero"`
}

// ProviderID is the provider's name for the recovery.
func (s RecoveryState) ProviderID() ProviderID { return ProviderID(s.Report) }

// Reached reports whether the recovery has that status, or a later one.
func (s RecoveryState) Reached(status operation.Status) bool {
	return slices.Index(RecoveryStatuses, s.Status) >= slices.Index(RecoveryStatuses, status)
}

// AwaitsRefundStep reports whether the recovery is agreed, and only a person can take it further.
func (s RecoveryState) AwaitsRefundStep() bool {
	return s.Status == Analysed && s.Finding != Disagreed && s.RefundAt.IsZero() && !s.RefundBy.IsZero()
}

// Recovery follows the money of one of our payments through the accounts that it reached, and brings it back.
type Recovery struct{ s RecoveryState }

// Opening is what a recovery is opened with, beside its root.
type Opening struct {
	Complaint
	Tracking Tracking
	Manual   bool
}

// NewRecovery also makes the root's report, of that filing. The caller saves both together.
func NewRecovery(id operation.ID, root Filing, opening Opening, d Deadlines, now time.Time) (*Recovery, *Infraction) {
	r := &Recovery{RecoveryState{
		Head: operation.NewHead(id, operation.Recovery, now), Subject: root.Subject, Complaint: opening.Complaint, Report: root.ID,
		Amount: root.Amount, Tracking: opening.Tracking, Manual: opening.Manual, PollAt: now.Add(d.Poll),
	}}
	r.move(Created, now)
	if r.tell(OpenRecovery); r.s.Role == InHouse {
		r.move(AwaitingAnalysis, now)
	}
	root.ProviderID, root.Hop, root.Details = r.s.ProviderID(), Hop{id, r.s.ProviderID(), 1}, opening.Details
	return r, NewInfraction(root, opening.Situation, d, now)
}

// RestoreRecovery rebuilds a stored recovery.
func RestoreRecovery(s RecoveryState) *Recovery { return &Recovery{s} }

// State is a copy of the state.
func (r *Recovery) State() RecoveryState { return r.s }

// Head implements operation.Operation.
func (r *Recovery) Head() *operation.Head { return &r.s.Head }

// Summary implements operation.Operation.
func (r *Recovery) Summary() operation.Summary {
	s := &r.s
	return operation.Summary{
		Account: s.Account, Parent: s.Transfer, EndToEnd: s.EndToEnd, ExternalID: string(s.ProviderID()), Status: s.Status, Amount: s.Amount, Listed: true,
	}
}

// Validate implements operation.Validator.
func (r *Recovery) Validate() error {
	return errors.Join(operation.Known("status", r.s.Status, RecoveryStatuses...), operation.Known("role", r.s.Role, Outgoing, InHouse))
}

// Next implements operation.Operation. An in-house recovery moves with its report and its request.
func (r *Recovery) Next(now time.Time) (plan operation.Plan) {
	s := &r.s
	switch _, owes := s.NextToSendBack(); {
	case len(s.Untold) > 0:
		return operation.Plan{Step: Tell}
	case owes:
		return operation.Plan{Step: SendBack}
	case s.Concluding:
		return operation.Plan{Step: Conclude}
	case s.Reached(Completed):
		return plan
	case !s.RefundAt.IsZero():
		plan = operation.Plan{Step: Deadline, At: s.RefundAt, Deadline: true}
	case s.AwaitsRefundStep() && !s.Warned:
		plan = operation.Plan{Step: Deadline, At: s.RefundBy.Add(-refundStepWarning), Deadline: true}
	}
	if s.Role == InHouse {
		return plan
	}
	return orPoll(plan, s.PollAt, now)
}

// Polled notes when to ask the provider again.
func (r *Recovery) Polled(next time.Time) { r.s.PollAt = next }

// Concluded takes the result of the Conclude step.
func (r *Recovery) Concluded(now time.Time) {
	r.s.Concluding = false
	r.askWhose(now)
}

func (r *Recovery) move(status operation.Status, now time.Time) {
	s := &r.s
	unheeded := s.AwaitsRefundStep() && (!s.Warned || s.Flagged(operation.CaseRefundStepDue))
	if unheeded && status == Completed && !now.Before(s.RefundBy) {
		s.Raise(now, operation.CaseOverdue, "the recovery ended before its refund step could start")
	}
	s.Lower(now, operation.CaseRefundStepDue)
	s.Status, s.RefundAt, s.RefundAsked = status, time.Time{}, s.RefundAsked || status == Refunding
	s.Record(now, operation.Event(status), "")
	if s.Reached(Completed) {
		s.EndedAt, s.Concluding = now, s.Role != InHouse
	}
}

func (r *Recovery) tell(move RecoveryMove) {
	if r.s.Role != InHouse {
		r.s.Untold = append(slices.Clip(r.s.Untold), move)
	}
}

// Told takes the result of the Tell step.
func (r *Recovery) Told(result call.Result[ProviderID], now time.Time) {
	s := &r.s
	move, _ := told(&s.Head, &s.Untold, result, now)
	if result.Outcome != call.Refused {
		s.SendsBack = s.SendsBack || move == UndoRecovery
		return
	}
	if move == StartRefundStep && s.Status == Refunding { // So that it can be asked for again.
		s.Status = Analysed
	}
	s.Raise(now, operation.CaseRefused, "BTG refused to "+string(move)+": "+result.Detail)
}
