package med

import (
	"cmp"
	"slices"
	"strings"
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

// Reject closes the request with no further refund. Those that it has counted still decide its result.
func (r *Request) Reject(reason RejectReason, details string, now time.Time) error {
	switch err := r.CheckAnswer(); {
	case err != nil:
		return err
	case reason == "":
		return fault.Required("reject_reason")
	case reason == InvalidRequest && r.s.Type != OperationalFlaw:
		return fault.Invalid("can be invalid_request only for an operational flaw").On("reject_reason")
	}
	r.Accept(Acceptance{Rejects: true, Otherwise: reason, Details: details}, now)
	return nil
}

// Target is the amount that an operator's acceptance stands for. stated is zero when none was given.
func (r *Request) Target(result Result, stated pix.Amount) (pix.Amount, error) {
	switch asked := r.s.Amount; {
	case r.s.Traced && !r.s.RefundAccount.IsComplete():
		return 0, fault.New(fault.IllegalMove, "this later hop may have been paid by hand, or names no account, so Devolve does not pay it")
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

// Count adds a refund to those that answer the request, or raises the part of it that does.
func (r *Request) Count(repayment Repayment) {
	r.s.Repayments = slices.Clone(r.s.Repayments)
	if i := r.s.indexOf(repayment.Refund); i >= 0 {
		r.s.Repayments[i].Amount = repayment.Amount
	} else {
		r.s.Repayments = append(r.s.Repayments, repayment)
	}
	r.s.Touch()
}

// Uncount undoes Count for a refund that has failed, which leaves room for others.
func (r *Request) Uncount(refund operation.ID) {
	if r.s.Finished() {
		return
	}
	r.s.Repayments = slices.DeleteFunc(slices.Clone(r.s.Repayments), func(p Repayment) bool { return p.Refund == refund })
}

func (s RequestState) indexOf(refund operation.ID) int {
	return slices.IndexFunc(s.Repayments, func(p Repayment) bool { return p.Refund == refund })
}

// Counts reports whether any of that refund counts toward the request.
func (s RequestState) Counts(refund operation.ID) bool { return s.indexOf(refund) >= 0 }

// Accept closes the request once every counted refund has settled, with the result that the money gives.
func (r *Request) Accept(acceptance Acceptance, now time.Time) {
	r.s.Acceptance, r.s.ActAt = &acceptance, r.s.DueAt
	r.s.Record(now, "answered", r.s.Repaid().String()+" paid, or on its way")
	r.closeIfRepaid(now)
}

// RefundSettled takes the news that a counted refund has completed.
func (r *Request) RefundSettled(refund operation.ID, now time.Time) {
	if i := r.s.indexOf(refund); i >= 0 && !r.s.Repayments[i].Settled {
		r.s.Repayments = slices.Clone(r.s.Repayments)
		r.s.Repayments[i].Settled = true
		r.s.Record(now, "refund settled", string(refund))
		r.closeIfRepaid(now)
	}
}

// RefundFailed leaves the request open, to be tried again. Giving up would give the block to the suspect, so only a person may.
// refund is empty for one that could not even be made.
func (r *Request) RefundFailed(refund operation.ID, cause fault.Code, now time.Time) {
	const promptRetries, retryInterval = 3, 10 * time.Minute
	s := &r.s
	if s.Finished() {
		return
	}
	r.Uncount(refund)
	s.Record(now, "refund failed", string(refund))
	if s.Acceptance != nil && s.Acceptance.Rejects {
		r.closeIfRepaid(now)
		return
	}
	if s.Acceptance != nil {
		s.Retry, s.Acceptance = *s.Acceptance, nil
	}
	s.Failures++
	s.ActAt = now.Add(retryInterval)
	s.Raise(now, operation.CaseRefundFailed, strings.TrimSpace("refund "+string(refund))+" failed: "+string(cause))
	if slices.Contains([]fault.Code{fault.InsufficientFunds, fault.AccountCannotSend, fault.LedgerRefused}, cause) {
		if s.LedgerRefused = true; s.Failures < promptRetries {
			s.ActAt = now
		}
	}
	if s.Contradicted {
		s.ActAt = time.Time{}
	}
}

// Expire acts on the deadline, and reports whether that takes the automatic answer.
func (r *Request) Expire(now time.Time) (refund bool) {
	s := &r.s
	switch {
	case s.ActAt.IsZero() || now.Before(s.ActAt):
	case !s.Contested():
		s.overdue("the other participant has not answered in time", now)
	case s.Acceptance != nil:
		s.overdue("the request is due, and its refund has not settled", now)
	default:
		return true
	}
	return false
}

// AutomaticAnswer accepts what an earlier answer did, or else all, as far as the money goes.
func (s RequestState) AutomaticAnswer() Acceptance {
	answer := cmp.Or(s.Retry, Acceptance{Details: "Closed automatically: not answered before the deadline."})
	answer.Automatic = true
	return answer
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
	s.Outcome, s.Acceptance = outcome, nil
	s.announce(Closed, outcome.Details, now)
}
