package payout

import (
	"time"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
)

// closeWindow stays well inside the 300 s for which the ledger guards a hold. After
// those, a commit or cancel whose record the ledger lost would be applied again.
const closeWindow = 180 * time.Second

// HoldTarget is what the verdict wants the hold to become.
func (s State) HoldTarget() ledger.Status {
	switch s.Verdict {
	case Paid:
		return ledger.Posted
	case Unpaid:
		return ledger.Cancelled
	}
	return ledger.Held
}

// ClearThrough aims a new payout's hold at the clearing account. Cancelling one that is aimed at ledger.External corrupts that account's balance.
func (p *Payout) ClearThrough(clearing ledger.Alias) {
	if p.s.Debit.Hold && p.s.Version == 0 {
		p.s.Debit.To = ledger.One(clearing, p.s.Payment.Amount)
	}
}

// Clearing is the clearing account that the hold is aimed at, if any.
func (s State) Clearing() ledger.Alias {
	if !s.Debit.Hold || len(s.Debit.To) == 0 || s.Debit.To[0].Alias == ledger.External {
		return ""
	}
	return s.Debit.To[0].Alias
}

// holdClosed is for a hold that has become what the verdict wants.
func (p *Payout) holdClosed(now time.Time) {
	if p.s.Verdict == Paid {
		p.s.InClearing = p.s.Clearing()
	}
	p.balance(now)
}

func (p *Payout) nextToClose() operation.Plan {
	if p.s.Flagged(operation.HoldUnknown) {
		return operation.Plan{Step: CloseHold, At: p.s.NextLook(p.s.Closing)}
	}
	return operation.Plan{Step: CloseHold}
}

// DecideClosing gives the result of the open attempt to close the hold, where the evidence on the earlier ones settles it.
// Otherwise the commit or cancel is sent.
func (s State) DecideClosing(e ledger.Evidence) (result call.Result[ledger.Status], decided bool) {
	result = call.Result[ledger.Status]{Outcome: call.NotSent, Code: ledger.Inconclusive, Detail: e.Detail}
	guarded := !s.Closing.OlderThan(closeWindow, s.Closing.Open)
	switch {
	case e.Finding == ledger.Moved:
		return call.Result[ledger.Status]{Outcome: call.Done, Value: e.Transaction.Status}, true
	case e.Finding == ledger.MayHaveMoved, e.Finding == ledger.Unexamined && !guarded:
		return result, true
	case e.Transaction.Status != ledger.Held: // The ledger would refuse to close it.
		return result, true
	case !guarded && ledger.MayStillArrive(s.Closing):
		return call.Result[ledger.Status]{Outcome: call.NotSent, Detail: "an earlier attempt may still be on its way"}, true
	}
	return result, false
}

// Believe turns the ledger's answer to a commit or cancel into what the hold now is. An answer without the hold's operations says nothing.
func (s State) Believe(answer call.Result[ledger.Transaction]) call.Result[ledger.Status] {
	if answer.Outcome != call.Done {
		return call.Result[ledger.Status]{Outcome: answer.Outcome, Code: answer.Code, Detail: answer.Detail}
	}
	if !s.Debit.IsClosedIn(answer.Value) {
		return call.Result[ledger.Status]{Outcome: call.Unknown, Detail: "Midaz answered with a transaction that is not this movement"}
	}
	return call.Result[ledger.Status]{Outcome: call.Done, Value: answer.Value.Status}
}

// HoldClosed takes the result of the CloseHold step, whose value is what the hold now is.
func (p *Payout) HoldClosed(result call.Result[ledger.Status], now time.Time) {
	s := &p.s
	if result.Code == fault.InProgress {
		s.Closing.EndBlocked()
	} else {
		s.Closing.End(result.Outcome)
	}
	if result.Outcome == call.Done {
		p.HoldRead(result.Value, now)
		return
	}
	if result.Outcome == call.Refused { // It will be refused again, until somebody mends the cause.
		s.Raise(now, operation.StepFailing, result.Detail)
	}
	if result.Code == ledger.Inconclusive && s.Closing.OlderThan(closeWindow, now) {
		p.doubtHold(result.Detail, now)
	}
	s.Fail(now, result.Detail)
}

// doubtHold also shows the verdict. It stands whatever the ledger did, so the client need not wait for the operator.
func (p *Payout) doubtHold(why string, now time.Time) {
	p.finish(now)
	p.s.Raise(now, operation.HoldUnknown, why)
}

// HoldRead takes what the hold is known to be, after an attempt to close it.
func (p *Payout) HoldRead(status ledger.Status, now time.Time) {
	s := &p.s
	closed := s.Debit
	closed.Doubt = s.Closing
	s.EndDoubt(closed, now)
	switch status { //nolint:exhaustive // Any other status contradicts the verdict, and is flagged.
	case s.HoldTarget():
		p.holdClosed(now)
	case ledger.Held:
		p.doubtHold("Midaz still shows hold "+string(s.Debit.Transaction)+" as pending, but may have made it "+string(s.HoldTarget()), now)
	default:
		s.Raise(now, operation.LedgerContradicts, "hold "+string(s.Debit.Transaction)+" is "+string(status)+
			" in Midaz, and should be "+string(s.HoldTarget()))
		p.balance(now)
	}
}
