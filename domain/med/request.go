package med

import (
	"cmp"
	"errors"
	"time"

	"devolve/domain/call"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// RequestType is why the money is asked for.
type RequestType string

// The two types of request.
const (
	Fraud           RequestType = "fraud"
	OperationalFlaw RequestType = "operational_flaw"
)

// Reason is the code of the refund that answers such a request.
func (t RequestType) Reason() pix.Reason {
	if t == Fraud {
		return pix.Fraud
	}
	return pix.BankError
}

// Result is how much of the request was met.
type Result string

// The results of a request.
const (
	TotallyAccepted   Result = "totally_accepted"
	PartiallyAccepted Result = "partially_accepted"
	Rejected          Result = "rejected"
)

// RejectReason is why nothing was refunded.
type RejectReason string

// The reasons for a rejection.
const (
	NoBalance      RejectReason = "no_balance"
	AccountClosure RejectReason = "account_closure"
	InvalidRequest RejectReason = "invalid_request"
	OtherReason    RejectReason = "other"
)

// The values that the DICT knows.
var (
	RequestTypes  = []RequestType{Fraud, OperationalFlaw}
	Results       = []Result{TotallyAccepted, PartiallyAccepted, Rejected}
	RejectReasons = []RejectReason{NoBalance, AccountClosure, InvalidRequest, OtherReason}
)

// Outcome is how a request was closed.
type Outcome struct {
	Result       Result       `json:"result,omitzero"`
	RejectReason RejectReason `json:"rejectReason,omitzero"`
	Details      string       `json:"details,omitzero"`
	Refunded     pix.Amount   `json:"refunded,omitzero"`
	// Refund is our refund, or the cash-in that brought the other side's.
	Refund   operation.ID   `json:"refund,omitzero"`
	ReturnID pix.EndToEndID `json:"returnId,omitzero"`
}

// Repayment is a payout, or the part of one, that counts toward a request.
type Repayment struct {
	Refund   operation.ID   `json:"refund"`
	ReturnID pix.EndToEndID `json:"returnId"`
	Amount   pix.Amount     `json:"amount"`
	Settled  bool           `json:"settled,omitzero"`
	// Own says that the request made it.
	Own bool `json:"own,omitzero"`
}

// RequestState is all that is stored of a refund request.
type RequestState struct {
	Case
	Type             RequestType  `json:"type"`
	Report           operation.ID `json:"report,omitzero"`
	ReportProviderID ProviderID   `json:"reportProviderId,omitzero"`
	// Traced says that the Pix is a later hop. Without a RefundAccount only a person can pay it, outside Devolve.
	Traced        bool      `json:"traced,omitzero"`
	RefundAccount pix.Party `json:"refundAccount,omitzero"`
	// ForTheRest says that it asks for all that had not been refunded when it was opened. We know that only of an in-house one.
	ForTheRest bool `json:"forTheRest,omitzero"`

	// Acceptance is an answer whose refunds have not all settled.
	Acceptance *Acceptance `json:"acceptance,omitempty"`
	Repayments []Repayment `json:"repayments,omitempty"`
	// Failures counts refunds made for the request that failed.
	Failures int `json:"failures,omitzero"`
	// Retry is the answer to give at ActAt, if not the default one.
	// LedgerRefused says that the ledger has refused one.
	Retry         Acceptance `json:"retry,omitzero"`
	LedgerRefused bool       `json:"ledgerRefused,omitzero"`
	Outcome       Outcome    `json:"outcome,omitzero"`
	// MoneyDueAt is set while the other side says that it has paid our request, and the money has not all come.
	MoneyDueAt time.Time `json:"moneyDueAt,omitzero"`
}

// Acceptance is the answer to a request. Its result follows the money, whatever it says.
type Acceptance struct {
	// Amount is zero for all that was asked. Rejects says that nothing more is to be paid.
	Amount    pix.Amount `json:"amount,omitzero"`
	Rejects   bool       `json:"rejects,omitzero"`
	Details   string     `json:"details,omitzero"`
	Automatic bool       `json:"automatic,omitzero"`
	// Otherwise is the reason to give if no money moves.
	Otherwise RejectReason `json:"otherwise"`
}

func (a Acceptance) target(request RequestState) pix.Amount {
	if a.Rejects {
		return 0
	}
	return cmp.Or(a.Amount, request.Amount)
}

// Repaid adds up the refunds that count toward the request.
func (s RequestState) Repaid() (total pix.Amount) {
	for _, r := range s.Repayments {
		total += r.Amount
	}
	return total
}

// counted is how much of that payout the request counts. Stored format 1 listed a refund whole, even past what was asked.
func (s RequestState) counted(payout operation.ID) pix.Amount {
	left := s.Amount
	for _, r := range s.Repayments {
		if r.Refund == payout {
			return min(r.Amount, left)
		}
		left = max(0, left-r.Amount)
	}
	return 0
}

// Request is a demand to refund a Pix.
type Request struct{ s RequestState }

// NewRequest opens a request. A fraud request rests on a report, if we know of one.
func NewRequest(f Filing, kind RequestType, report InfractionState, d Deadlines, now time.Time) *Request {
	f.Hop = f.Hop.or(report.Hop)
	return &Request{RequestState{
		Case: newCase(operation.RefundRequest, f, d.Answer, d.AnswerMargin, d.Poll, now),
		Type: kind, Report: report.ID, ReportProviderID: report.ProviderID,
	}}
}

// RestoreRequest rebuilds a stored request.
func RestoreRequest(s RequestState) *Request { return &Request{s} }

// State is a copy of the state.
func (r *Request) State() RequestState { return r.s }

// Common is what it shares with a report.
func (r *Request) Common() Case { return r.s.Case }

// Head implements operation.Operation.
func (r *Request) Head() *operation.Head { return &r.s.Head }

// Summary implements operation.Operation.
func (r *Request) Summary() operation.Summary { return r.s.summary() }

// Validate implements operation.Validator.
func (r *Request) Validate() error {
	return errors.Join(r.s.validate(), operation.Known("type", r.s.Type, RequestTypes...))
}

// Next implements operation.Operation.
func (r *Request) Next(now time.Time) operation.Plan {
	switch plan := r.s.next(); {
	case !r.s.Finished():
		return r.s.polling(plan, now)
	case plan.Step == "" && !r.s.MoneyDueAt.IsZero():
		return operation.Plan{Step: AwaitMoney, At: r.s.MoneyDueAt, Deadline: true}
	default:
		return plan
	}
}

// Begin implements operation.Intender.
func (r *Request) Begin(step operation.Step, now time.Time) { r.s.begin(step, now) }

// Polled notes when to ask the provider again.
func (r *Request) Polled(next time.Time) { r.s.PollAt = next }

// Told takes the result of the Tell step.
func (r *Request) Told(result call.Result[ProviderID], now time.Time) { r.s.told(result, now) }

// Trace leaves a later hop to a person. From now on it may have been paid by hand, so it is never paid automatically.
func (r *Request) Trace(now time.Time) {
	r.s.Traced, r.s.ActAt = true, time.Time{}
	r.s.Raise(now, operation.CaseNeedsTransfer,
		"a later hop takes a pacs.008 in the institution's name, and its whole RefundAccount or the institution's own details are missing")
}

// PayTo has a later hop's money go to the victim's account, from the institution's.
func (r *Request) PayTo(victim, institution pix.Party, now time.Time) {
	if r.s.Traced = true; victim.IsComplete() {
		r.s.RefundAccount = victim
	}
	if !victim.IsComplete() || !institution.IsComplete() {
		r.Trace(now)
	}
}

// Heed applies what has become of the request's report. With payAtOnce, its agreement brings the automatic answer forward.
func (r *Request) Heed(report InfractionState, payAtOnce bool, now time.Time) {
	switch s := &r.s; {
	case s.Finished():
	case report.IsOver() && (s.Contested() || s.Recovery == ""): // Our own recovery first asks what came of its requests.
		r.Hear(Notice{Status: Cancelled}, now)
	case !s.Contested() || s.Type != Fraud || s.Acceptance != nil:
	case report.Analysis.Finding == Disagreed:
		r.stopPaying("the request rests on a report that was closed as disagreed", now)
	case payAtOnce && report.Analysis.Finding == Agreed && s.Failures == 0 && s.ActAt.After(now):
		s.ActAt, s.Retry = now, Acceptance{Details: "Paid at once: its report was agreed."}
		s.Touch()
	}
}

// stopPaying leaves the request to a person.
func (r *Request) stopPaying(why string, now time.Time) {
	if !r.s.Contradicted {
		r.s.ActAt = time.Time{}
		r.s.contradict(why, now)
	}
}

// RestOn links a report that reached us after its request.
func (r *Request) RestOn(report InfractionState, now time.Time) {
	r.s.Report, r.s.ReportProviderID, r.s.Hop = report.ID, report.ProviderID, r.s.or(report.Hop)
	r.s.Record(now, "linked to report", string(report.ID))
	if r.s.IsLater() && !r.s.Traced && r.CheckAnswer() == nil {
		r.Trace(now)
	}
}

// Cancel withdraws our own request.
func (r *Request) Cancel(now time.Time) error {
	if r.s.Acceptance != nil {
		return errBeingPaid
	}
	err := r.s.cancel(now)
	if err == nil && r.s.Role == Outgoing && r.s.Recovery != "" { // It may have been paid, and the news lost.
		r.s.MoneyDueAt = now.Add(moneyPatience)
	}
	return err
}

// Hear takes the provider's word on the request, in any order and any number of times.
func (r *Request) Hear(n Notice, now time.Time) {
	s := &r.s
	defer r.hearLatePayment(n.Outcome, now)
	s.learnRecovery(n)
	switch {
	case s.Finished():
	case n.Status == Cancelled || n.Ended:
		if s.Flagged(operation.CaseNeedsTransfer) {
			s.contradict("the request was cancelled, and may have been paid by hand", now)
		}
		s.Acceptance = nil
		s.move(Cancelled, cmp.Or(n.Details, "the funds recovery is over"), now)
	case n.Status == Closed && s.Contested():
		r.stopPaying("BTG says that the request was closed with "+n.Outcome.Refunded.String()+" refunded, and we had not closed it", now)
		if n.Outcome.Refunded == 0 && len(s.Repayments) == 0 {
			s.Outcome = n.Outcome
			s.move(Closed, n.Outcome.Details, now)
		}
	case n.Status == Closed:
		r.hearOutcome(n.Outcome, now)
	}
}

// PaidAllTheSame asks for attention, because a cancelled request's payout could not be called off.
func (r *Request) PaidAllTheSame(now time.Time) {
	r.s.contradict("the request was cancelled while its refund was on its way", now)
}
