package med

import (
	"cmp"
	"slices"
	"time"

	"devolve/domain/fault"
	"devolve/domain/operation"
)

// refundStepMargin is how long before its limit the refund step starts by itself.
const refundStepMargin = time.Hour

// refundStepWarning is how long before its limit a refund step that only a person can start asks for attention.
const refundStepWarning = 24 * time.Hour

// Edit changes what is set in the complaint. Its reports keep what they were opened with.
func (r *Recovery) Edit(change Complaint, now time.Time) error {
	s := &r.s
	if s.Reached(Analysed) {
		return fault.New(fault.IllegalMove, "a recovery can be edited only until it is analysed, and this one is %s", s.Status)
	}
	edited := Complaint{cmp.Or(change.Situation, s.Situation), cmp.Or(change.Details, s.Details), cmp.Or(change.Contact, s.Contact)}
	if err := edited.Check(); err != nil || edited == s.Complaint {
		return err
	}
	s.Complaint = edited
	s.Record(now, "edited", "")
	r.tell(EditRecovery)
	return nil
}

// StartRefundStep has the DICT ask each agreed hop for its money. For an in-house recovery the caller makes the request.
func (r *Recovery) StartRefundStep(now time.Time) error {
	switch s := &r.s; {
	case s.Finding == Disagreed:
		return fault.New(fault.IllegalMove, "there is no refund step once the root's report was closed as disagreed")
	case s.Status != Analysed:
		return fault.New(fault.IllegalMove, "the refund step starts only from an analysed recovery, and this one is %s", s.Status)
	case now.After(s.RefundBy):
		return fault.New(fault.ContestExpired, "the refund step had to start by %s", s.RefundBy.Format(time.RFC3339))
	}
	r.startRefundStep(now)
	return nil
}

func (r *Recovery) startRefundStep(now time.Time) {
	r.move(Refunding, now)
	r.tell(StartRefundStep)
}

// Expire starts the refund step by itself, or warns that nobody has. If the limit passed while we were down, it is for the provider to refuse.
func (r *Recovery) Expire(now time.Time) {
	s := &r.s
	if !s.RefundAt.IsZero() && !now.Before(s.RefundAt) {
		r.startRefundStep(now)
	}
	if s.AwaitsRefundStep() && !s.Warned && s.RefundBy.Sub(now) <= refundStepWarning {
		s.Warned = true
		s.Raise(now, operation.CaseRefundStepDue, "less than a day is left to start the refund step")
	}
}

// TakeRequest notes a fraud request of our own on the root, which starts the refund step by itself.
func (r *Recovery) TakeRequest(now time.Time) error {
	switch s := &r.s; {
	case !s.Reached(Refunding):
		r.move(Refunding, now)
	case !s.Manual || s.Status == Cancelled:
		return fault.New(fault.IllegalMove, "the transfer's funds recovery is already %s", s.Status)
	}
	return nil
}

// Cancel works from any state. With sendBack, all that was recovered goes back once the provider has agreed.
func (r *Recovery) Cancel(sendBack bool, now time.Time) {
	s := &r.s
	switch {
	case !sendBack:
		r.tell(CancelRecovery)
	case s.Role == InHouse:
		s.SendsBack = true
	case !s.SendsBack && !slices.Contains(s.Untold, UndoRecovery):
		r.tell(UndoRecovery)
	}
	s.Touch()
	r.Follow(Cancelled, now)
}

// Follow moves the recovery forward, and never back.
func (r *Recovery) Follow(status operation.Status, now time.Time) {
	if !r.s.Reached(status) {
		r.move(status, now)
	}
}

// Hear takes the provider's word on the recovery, in any order and any number of times.
func (r *Recovery) Hear(n Notice, d Deadlines, now time.Time) {
	s := &r.s
	switch {
	case s.Reached(n.Status):
		return
	case n.Status == Completed && !s.RefundAt.IsZero() && now.After(s.RefundAt):
		s.Raise(now, operation.CaseOverdue, "the recovery ended before its refund step could start")
	case n.Status == Cancelled && len(s.Recovered) > 0:
		s.Raise(now, operation.ProviderContradicts, "BTG says that the recovery was cancelled, and its money has not been sent back")
	}
	if r.move(n.Status, now); n.Status != Analysed {
		return
	}
	if n.AnalysedAt.IsZero() || n.AnalysedAt.After(now) {
		n.AnalysedAt = now
	}
	if s.RefundBy = n.AnalysedAt.Add(d.RefundStep); !s.Manual && s.Role == Outgoing && s.Finding != Disagreed {
		s.RefundAt = s.RefundBy.Add(-min(refundStepMargin, d.RefundStep/2))
	}
}

// Heed applies what has become of the root's report. In-house, that is all the analysis that there is.
func (r *Recovery) Heed(root InfractionState, d Deadlines, now time.Time) {
	s := &r.s
	if s.Finding != root.Analysis.Finding {
		s.Finding = root.Analysis.Finding
		s.Touch()
	}
	switch {
	case s.Reached(Completed):
	case root.Status == Cancelled:
		r.Follow(Cancelled, now)
	case s.Role != InHouse && s.Finding == Disagreed:
		s.RefundAt = time.Time{}
	case s.Role != InHouse:
	case !root.Claiming:
		r.Follow(Completed, now)
	case root.Status == Closed:
		r.Hear(Notice{Status: Analysed, AnalysedAt: root.ClosedAt}, d, now)
	}
}
