package med

import (
	"slices"
	"time"

	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

var errBeingPaid = fault.New(fault.IllegalMove, "this request was already accepted, and its refund is on its way")

// CheckAnswer says whether the request is ours to answer, and still unanswered.
func (r *Request) CheckAnswer() error {
	if r.s.Acceptance != nil {
		return errBeingPaid
	}
	return r.s.checkClose()
}

// Reject closes the request with no refund.
func (r *Request) Reject(reason RejectReason, details string, now time.Time) error {
	if err := r.CheckAnswer(); err != nil {
		return err
	}
	switch {
	case reason == "":
		return fault.Required("reject_reason")
	case reason == InvalidRequest && r.s.Type != OperationalFlaw:
		return fault.Invalid("can be invalid_request only for an operational flaw").On("reject_reason")
	}
	r.close(Outcome{Result: Rejected, RejectReason: reason, Details: details}, now)
	return nil
}

// Target is the amount that an operator's acceptance stands for. stated is zero when none was given.
func (r *Request) Target(result Result, stated pix.Amount) (pix.Amount, error) {
	switch asked := r.s.Amount; {
	case r.s.Traced:
		return 0, fault.New(fault.IllegalMove, "a request that names a RefundAccount cannot be paid by a refund")
	case result == TotallyAccepted && stated != 0 && stated != asked:
		return 0, fault.Invalid("must be the requested %s when totally accepted", asked).On("refunded_amount")
	case result == TotallyAccepted:
		return asked, nil
	case stated == 0:
		return 0, fault.Required("refunded_amount")
	case stated >= asked:
		return 0, fault.Invalid("must be below the requested %s when partially accepted", asked).On("refunded_amount")
	}
	return stated, nil
}

// Count adds a refund, once, to those that answer the request.
func (r *Request) Count(repayment Repayment) {
	if !slices.ContainsFunc(r.s.Repayments, func(p Repayment) bool { return p.Refund == repayment.Refund }) {
		r.s.Repayments = append(slices.Clip(r.s.Repayments), repayment)
	}
}

// Accept closes the request once every counted refund has settled, with the result that the money gives.
func (r *Request) Accept(acceptance Acceptance, now time.Time) {
	r.s.Acceptance, r.s.ActAt = &acceptance, r.s.DueAt
	r.s.Record(now, "accepted", r.s.Repaid().String())
	r.s.Lower(now, operation.CaseRefundFailed)
	r.closeIfRepaid(now)
}

// RefundSettled takes the news that a counted refund has completed.
func (r *Request) RefundSettled(refund operation.ID, now time.Time) {
	if r.s.Finished() {
		return
	}
	r.s.Repayments = slices.Clone(r.s.Repayments)
	for i := range r.s.Repayments {
		r.s.Repayments[i].Settled = r.s.Repayments[i].Settled || r.s.Repayments[i].Refund == refund
	}
	r.s.Record(now, "refund settled", string(refund))
	r.closeIfRepaid(now)
}

// RefundFailed leaves the request open for an operator, until its deadline.
func (r *Request) RefundFailed(refund operation.ID, cause fault.Code, now time.Time) {
	const maxReplans = 3
	s := &r.s
	if s.Finished() {
		return
	}
	automatic := s.Acceptance != nil && s.Acceptance.Automatic
	s.Repayments = slices.DeleteFunc(slices.Clone(s.Repayments), func(p Repayment) bool { return p.Refund == refund })
	s.Acceptance = nil
	s.Failures++
	s.Record(now, "refund failed", string(refund))
	if automatic && cause == fault.InsufficientFunds && s.Failures < maxReplans {
		s.ActAt = now // The balance was spent after we read it, so we read it again.
		return
	}
	s.ActAt = s.DueAt.Add(-lastCall)
	s.Raise(now, operation.CaseRefundFailed, "refund "+string(refund)+" failed: "+string(cause))
}

// Expire acts on the deadline, and reports whether that takes a refund of whatever can be had.
func (r *Request) Expire(now time.Time) (refund bool) {
	s := &r.s
	switch {
	case s.ActAt.IsZero() || now.Before(s.ActAt):
	case !s.Contested():
		s.overdue("the other participant has not answered in time", now)
	case s.Acceptance != nil:
		s.overdue("the request is due, and its refund has not settled", now)
	case s.Failures > 0 && s.ActAt.Equal(s.DueAt.Add(-lastCall)):
		r.Accept(Acceptance{Details: "Closed automatically: the refund failed.", Automatic: true, Otherwise: OtherReason}, now)
	default:
		return true
	}
	return false
}

func (r *Request) closeIfRepaid(now time.Time) {
	s := &r.s
	if s.Acceptance == nil || slices.ContainsFunc(s.Repayments, func(p Repayment) bool { return !p.Settled }) {
		return
	}
	outcome := Outcome{Result: Rejected, RejectReason: s.Acceptance.Otherwise, Details: s.Acceptance.Details}
	if len(s.Repayments) > 0 {
		last := s.Repayments[len(s.Repayments)-1]
		outcome.Result, outcome.RejectReason = PartiallyAccepted, ""
		outcome.Refunded, outcome.Refund, outcome.ReturnID = min(s.Repaid(), s.Amount), last.Refund, last.ReturnID
	}
	if outcome.Refunded == s.Amount {
		outcome.Result = TotallyAccepted
	}
	r.close(outcome, now)
}

func (r *Request) close(outcome Outcome, now time.Time) {
	r.s.Outcome, r.s.Acceptance = outcome, nil
	r.s.announce(Closed, outcome.Details, now)
}
