package payout

import (
	"time"

	"devolve/domain/call"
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

func (p *Payout) nextToClose(now time.Time) operation.Plan {
	switch {
	case p.s.Flagged(operation.HoldUnknown):
		return operation.Plan{}
	case p.s.Closing.OlderThan(closeWindow, now):
		return operation.Plan{Step: ReadHold}
	}
	return operation.Plan{Step: CloseHold}
}

// HoldClosed takes the result of the CloseHold step, whose value is what the hold now is.
func (p *Payout) HoldClosed(result call.Result[ledger.Status], now time.Time) {
	p.s.Closing.End(result.Outcome)
	if result.Outcome != call.Done {
		p.s.Fail(now, result.Detail)
		return
	}
	p.HoldRead(result.Value, now)
}

// HoldRead takes the result of the ReadHold step.
func (p *Payout) HoldRead(status ledger.Status, now time.Time) {
	s := &p.s
	closed := s.Debit
	closed.Doubt = s.Closing
	s.EndDoubt(closed, now)
	switch status { //nolint:exhaustive // Any other status contradicts the verdict, and is flagged.
	case s.HoldTarget():
		p.holdClosed(now)
	case ledger.Held:
		// The verdict stands whatever the ledger did, so the client need not wait for the operator.
		p.finish(now)
		s.Raise(now, operation.HoldUnknown, "Midaz still shows hold "+string(s.Debit.Transaction)+
			" as pending, but may have made it "+string(s.HoldTarget()))
	default:
		s.Raise(now, operation.LedgerContradicts, "hold "+string(s.Debit.Transaction)+" is "+string(status)+
			" in Midaz, and should be "+string(s.HoldTarget()))
		p.balance(now)
	}
}
