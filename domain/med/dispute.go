package med

import (
	"cmp"
	"slices"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

// Dispute is one received Pix, with all that was asked of it and paid out of it. It is MED's one piece of
// arithmetic: whoever answers a request, and whenever, what is counted, paid and told to the DICT comes from here.
type Dispute struct {
	Pix cashin.State
	// Requests and Payouts are oldest first.
	Requests []RequestState
	Payouts  []payout.Sourced
	// CameBack is what later hops' victims have refunded of the payments to them.
	CameBack pix.Amount
}

// counts reports whether the payout is of a sort that meets the request. A later hop's victim gets nothing from a refund.
func counts(p payout.Sourced, request RequestState) bool {
	if request.Traced {
		return !p.Refunds() && p.Answers == request.ID
	}
	return p.Refunds() && (p.Reason().IsMED() || p.Undoes != "")
}

// traces reports whether a request shows that the case is about a later hop.
func (d Dispute) traces(caseID operation.ID) bool {
	return slices.ContainsFunc(d.Requests, func(r RequestState) bool { return r.Traced && (r.ID == caseID || r.Report == caseID) })
}

// uncounted is how much of the payout none of those requests has counted.
func (d Dispute) uncounted(p payout.Sourced, by func(RequestState) bool) pix.Amount {
	left := p.Payment.Amount
	for _, request := range d.Requests {
		if by(request) {
			left -= request.counted(p.ID)
		}
	}
	return max(0, left)
}

// available is how much of the payout the request may count. A cancelled request told the DICT of nothing, so it keeps nothing.
func (d Dispute) available(p payout.Sourced, to RequestState) pix.Amount {
	return d.uncounted(p, func(other RequestState) bool { return other.ID != to.ID && other.Status != Cancelled })
}

// untold is how much of the payout no closed request has reported.
func (d Dispute) untold(id operation.ID) pix.Amount {
	i := slices.IndexFunc(d.Payouts, func(p payout.Sourced) bool { return p.ID == id })
	if i < 0 {
		return 0
	}
	return d.uncounted(d.Payouts[i], func(request RequestState) bool { return request.Status == Closed })
}

// CountPaid has the request count what was already paid, or is being paid, up to what it asks for.
// An exact match comes first, and then the oldest. What is left of a payout counts for the next request.
func (d Dispute) CountPaid(request *Request) (err error) {
	candidates := slices.DeleteFunc(slices.Clone(d.Payouts), func(p payout.Sourced) bool {
		return !counts(p, request.s) || p.Verdict != "" && !p.Arrived()
	})
	countable := request.s.Amount
	if request.s.ForTheRest { // Earlier refunds were taken off what it asks for, and must not be taken off again.
		countable -= d.Pix.Unrefunded()
	}
	lacking := func() pix.Amount { return countable - request.s.Repaid() }
	rank := func(p payout.Sourced) int {
		if d.available(p, request.s) == lacking() {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(candidates, func(a, b payout.Sourced) int { return rank(a) - rank(b) })
	for _, p := range candidates {
		already := request.s.counted(p.ID)
		switch more := min(d.available(p, request.s)-already, lacking()); {
		case more <= 0:
		case p.Tentative: // Its own request may yet be refused.
			err = operation.ErrBusy
		default:
			request.Count(repaymentOf(p.State, already+more))
		}
	}
	return err
}

func repaymentOf(p payout.State, amount pix.Amount) Repayment {
	return Repayment{Refund: p.ID, ReturnID: p.Payment.ID, Amount: amount, Settled: p.Arrived()}
}

// CountNamed has the request count the refund that an operator names, whatever its reason, and gives the amount accepted.
func (d Dispute) CountNamed(request *Request, named operation.ID, result Result, stated pix.Amount) (pix.Amount, error) {
	i := slices.IndexFunc(d.Payouts, func(p payout.Sourced) bool { return p.ID == named && p.Status == operation.Completed })
	if i < 0 {
		return 0, fault.New(fault.RefundDoesNotFit, "refund %s is not a completed refund of this Pix", named)
	}
	p := d.Payouts[i]
	if request.s.Traced == p.Refunds() {
		return 0, fault.New(fault.RefundDoesNotFit, "%s did not go to this request's victim", named)
	}
	if result == PartiallyAccepted {
		stated = cmp.Or(stated, p.Payment.Amount)
	}
	target, err := request.Target(result, stated)
	switch {
	case err != nil:
		return 0, err
	case p.Payment.Amount != target:
		return 0, fault.New(fault.RefundDoesNotFit, "refund %s is for %s, not %s", named, p.Payment.Amount, target)
	case d.available(p, request.s) < target:
		return 0, fault.New(fault.RefundDoesNotFit, "refund %s already answers another request", named)
	}
	request.Count(repaymentOf(p.State, target))
	return target, nil
}

// Pay makes the payout that covers the rest of a request.
type Pay func(payers ledger.Legs) (payout.State, error)

// Answer closes the request with the money that moved, once it has. What was already paid counts, and one new payout covers
// the rest of what is accepted. An operator is refused if the money is not there; an automatic answer takes what there is.
func (d Dispute) Answer(request *Request, answer Acceptance, funds Funds, pay Pay, now time.Time) error {
	if err := d.CountPaid(request); err != nil {
		return err
	}
	s := &request.s
	lacking := max(0, answer.target(*s)-s.Repaid())
	owed := min(lacking, d.payable(*s))
	payers := funds.within(*s).Payers(owed, d.Pix)
	switch {
	case payers.Total() < lacking && d.awaitsOthers(*s):
		return fault.New(fault.InProgress, "another refund of this Pix is under way, and decides how much can be refunded")
	case payers.Total() < owed && !answer.Automatic:
		return fault.New(fault.InsufficientFunds, "only %s of %s can be refunded now", payers.Total(), owed)
	case len(payers) > 0:
		made, err := pay(payers)
		if err != nil {
			return err
		}
		own := repaymentOf(made, payers.Total())
		own.Own = true
		request.Count(own)
	}
	if !answer.Rejects {
		answer.Otherwise = funds.WhyNothing(owed)
	}
	request.Accept(answer, now)
	return nil
}

// payable is the most that may still be paid. MED does not cover the banknotes of a Pix Saque or Troco.
func (d Dispute) payable(request RequestState) pix.Amount {
	if request.Traced {
		return d.forwardable()
	}
	return min(d.Pix.Left(pix.Fraud), d.forwardable())
}

// forwardable is what victims have not been paid: those of later hops, and the Pix's own payer. A refund that answers no request does not lower it.
func (d Dispute) forwardable() pix.Amount {
	left := d.Pix.Payment.Amount - d.Pix.Payment.Cash.Amount + d.CameBack
	for _, p := range d.Payouts {
		toAVictim := !p.Refunds() || p.Answers != ""
		if toAVictim && (p.Verdict == "" || p.Arrived()) {
			left -= p.Payment.Amount
		}
	}
	return max(0, left)
}

// isPending reports whether the payout's debit has been neither made nor refused.
func (d Dispute) isPending(id operation.ID) bool {
	return slices.ContainsFunc(d.Payouts, func(p payout.Sourced) bool { return p.ID == id && p.Status == operation.Pending })
}

// awaitsOthers reports whether a payout that the request does not count may yet give its money back.
func (d Dispute) awaitsOthers(request RequestState) bool {
	return slices.ContainsFunc(d.Payouts, func(p payout.Sourced) bool { return p.UnderWay() && request.counted(p.ID) == 0 })
}

// CheckSendBack keeps an uncredited Pix from going back to a payer who may be the previous hop of a scam.
// It may go if its payer's own request asks for all of it, for a reason that the request will count.
func (d Dispute) CheckSendBack(reason pix.Reason, reports []InfractionState) error {
	met := func(r RequestState) bool { return !r.Traced && r.Amount >= d.Pix.Payment.Amount && reason.IsMED() }
	unmet := func(report InfractionState) bool { return report.Claiming && !d.Needs(report.ID) }
	if slices.ContainsFunc(reports, unmet) || slices.ContainsFunc(d.Requests, func(r RequestState) bool { return !r.Finished() && !met(r) }) {
		return fault.New(fault.IllegalMove, "a MED case claims this Pix, and decides where its money goes")
	}
	return nil
}

// Needs reports whether an open request rests on the report, and so needs its claim to stand.
func (d Dispute) Needs(report operation.ID) bool {
	return slices.ContainsFunc(d.Requests, func(r RequestState) bool { return r.Report == report && !r.Finished() })
}
