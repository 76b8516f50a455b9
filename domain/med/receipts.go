package med

import (
	"cmp"
	"time"

	"devolve/domain/operation"
	"devolve/domain/pix"
)

// AwaitMoney is the step that looks for the money of a request that was closed as paid.
const AwaitMoney operation.Step = "look for the recovered money"

// MoneyReceived is recorded when a credit is linked to a request of ours.
const MoneyReceived operation.Event = "refund received"

// hearOutcome closes our own request. Its money may have come before, or may come after.
func (r *Request) hearOutcome(outcome Outcome, now time.Time) {
	s := &r.s
	if outcome.ReturnID == "" || outcome.ReturnID == s.Outcome.ReturnID {
		outcome.Refund, outcome.ReturnID = s.Outcome.Refund, s.Outcome.ReturnID
	}
	if outcome.Result == TotallyAccepted {
		outcome.Refunded = cmp.Or(outcome.Refunded, s.Amount)
	}
	if s.Outcome = outcome; s.lacksMoney() {
		s.MoneyDueAt = now.Add(moneyPatience)
	}
	s.move(Closed, outcome.Details, now)
}

// hearLatePayment is for a request of ours that was paid just before it was cancelled. Its recovery must know what to send back.
func (r *Request) hearLatePayment(outcome Outcome, now time.Time) {
	if s := &r.s; s.Role == Outgoing && s.Status == Cancelled && s.Outcome.ReturnID == "" && outcome.ReturnID != "" {
		s.Outcome.ReturnID, s.Outcome.Refunded, s.MoneyDueAt = outcome.ReturnID, cmp.Or(outcome.Refunded, s.Amount), now.Add(moneyPatience)
		s.Record(now, "paid before it was cancelled", string(outcome.ReturnID))
	}
}

func (s RequestState) lacksMoney() bool { return s.Repaid() < s.Outcome.Refunded }

// Names reports whether the other side has named that payment in its answer to our request.
func (s RequestState) Names(payment pix.EndToEndID) bool {
	return !s.Contested() && s.Outcome.ReturnID == payment
}

// Receive links a credit, if our request names it, or waits for such a refund. An answer names only one part of a payment that was split.
func (r *Request) Receive(cashIn operation.ID, refund pix.Payment, now time.Time) (linked bool) {
	s := &r.s
	named := s.Names(refund.ID)
	awaited := refund.Original == s.EndToEnd && refund.Reason == s.Type.Reason() && (s.Status == Open || s.lacksMoney())
	if s.Contested() || s.Counts(cashIn) || !named && !awaited {
		return false
	}
	r.Count(Repayment{Refund: cashIn, ReturnID: refund.ID, Amount: refund.Amount, Settled: true})
	if named || s.Outcome.Refund == "" && s.Outcome.ReturnID == "" {
		s.Outcome.Refund, s.Outcome.ReturnID = cashIn, refund.ID
	}
	if s.Record(now, MoneyReceived, string(refund.ID)); !s.lacksMoney() {
		s.MoneyDueAt = time.Time{}
		s.Lower(now, operation.CaseMoneyMissing)
	}
	return true
}

// MissMoney takes the result of the AwaitMoney step. It goes on looking, since an ordinary Pix does not say which request it pays.
func (r *Request) MissMoney(now time.Time) {
	const interval = 10 * time.Minute
	s := &r.s
	if s.MoneyDueAt = (time.Time{}); s.lacksMoney() {
		s.MoneyDueAt = now.Add(interval)
		s.Raise(now, operation.CaseMoneyMissing, "the request was closed with "+s.Outcome.Refunded.String()+" paid, and "+s.Repaid().String()+" has been credited")
	}
}

// Decide implements operation.Decider.
func (r *Request) Decide(resolution operation.Resolution, _ time.Time) error {
	if resolution.Reason == operation.CaseMoneyMissing {
		r.s.MoneyDueAt = time.Time{}
	}
	return nil
}
