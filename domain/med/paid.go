package med

import (
	"slices"
	"time"

	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

// Paid is one of our completed cashouts or refunds, with the cases on it so far.
type Paid struct {
	SettledAt time.Time
	// Unreturned is what the payee has not refunded.
	Unreturned pix.Amount
	Reports    []InfractionState
	Requests   []RequestState
}

// Unrecovered is what neither the payee nor a later hop has paid back.
func (p Paid) Unrecovered() pix.Amount {
	left := p.Unreturned
	for _, request := range p.Requests {
		if request.IsLater() {
			left -= request.Outcome.Refunded
		}
	}
	return max(0, left)
}

// CheckContestable refuses a payout that MED does not let anyone contest.
func CheckContestable(p payout.State) error {
	switch {
	case p.Status != operation.Completed:
		return fault.New(fault.NotContestable, "only a completed payment can be contested, and this one is %s", p.Status)
	case p.Payment.Purpose == pix.LaterHopPayment:
		return fault.New(fault.NotContestable, "a payment from a later hop to its victim cannot be contested")
	case p.Payment.Reason == pix.BankError:
		return fault.New(fault.NotContestable, "a refund for an operational flaw cannot be contested")
	}
	return nil
}

// CheckReport says whether we may report the payment as a fraud.
func (p Paid) CheckReport(d Deadlines, now time.Time) error {
	if len(p.Reports) > 0 { // The DICT takes one funds recovery for a payment, ever.
		return fault.New(fault.CaseExists, "this transfer already has infraction report %s", p.Reports[0].ID)
	}
	return p.checkWindow(d.FraudDays, now)
}

// CheckRequest says whether we may ask for that much back, and on which report a fraud request rests.
func (p Paid) CheckRequest(kind RequestType, amount pix.Amount, d Deadlines, now time.Time) (InfractionState, error) {
	var none InfractionState
	if i := slices.IndexFunc(p.Requests, func(r RequestState) bool { return !r.Finished() }); i >= 0 {
		return none, fault.New(fault.CaseExists, "this transfer already has open refund request %s", p.Requests[i].ID)
	}
	if left := p.Unrecovered(); amount > left || left == 0 {
		return none, fault.New(fault.ExceedsOriginal, "a refund of %s is more than the %s left to refund", amount, left)
	}
	if kind == OperationalFlaw {
		return none, p.checkWindow(d.FlawDays, now)
	}
	i := slices.IndexFunc(p.Reports, func(r InfractionState) bool {
		return !r.IsLater() && r.Status == Closed && r.Analysis.Finding == Agreed
	})
	if i < 0 {
		return none, fault.New(fault.ReportRequired, "a fraud request needs an infraction report on this transfer that was closed as agreed")
	}
	if now.Sub(p.Reports[i].ClosedAt) > d.RefundStep || p.Reports[i].Ended && p.Reports[i].Role == InHouse {
		return none, fault.New(fault.ContestExpired, "the refund had to be requested within %s of the report's analysis", d.RefundStep)
	}
	return p.Reports[i], nil
}

// Request opens one of ours, if CheckRequest allows it.
func (p Paid) Request(f Filing, kind RequestType, d Deadlines, payAtOnce bool, now time.Time) (*Request, error) {
	report, err := p.CheckRequest(kind, f.Amount, d, now)
	if err != nil {
		return nil, err
	}
	request := NewRequest(f, kind, report, d, now)
	request.s.ForTheRest = f.Subject.Role == InHouse && f.Amount == p.Unreturned
	request.Heed(report, payAtOnce, now)
	return request, nil
}

func (p Paid) checkWindow(days int, now time.Time) error {
	if !pix.WithinDays(p.SettledAt, days, now) {
		return fault.New(fault.ContestExpired, "a Pix can be contested for %d days after the day it settled", days)
	}
	return nil
}
