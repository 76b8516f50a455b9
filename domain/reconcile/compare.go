// Package reconcile compares our records with what the ledger and the provider say.
package reconcile

import (
	"fmt"

	"devolve/domain/cashin"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/domain/report"
)

// Verdict is how an operation compares.
type Verdict string

// The verdicts.
const (
	Agrees    Verdict = "agrees"
	OnItsWay  Verdict = "on_its_way"
	Differs   Verdict = "differs"
	Unchecked Verdict = "unchecked"
)

// Expectation is what the others should show for one operation.
type Expectation struct {
	Movements []ledger.Movement
	// Hold is what a hold should now be, and is empty while that is changing.
	Hold ledger.Status
	// Payment is zero when the provider should know nothing of the operation.
	Payment pix.Payment
	// Status is what the provider should say, and is empty while we are waiting to hear.
	Status pix.RecordStatus
	// Unpaid allows the provider any status but confirmed.
	Unpaid   bool
	IsReport bool
	Finished bool
}

// Expect reads the expectation from our record.
func Expect(op operation.Operation) Expectation {
	var e Expectation
	if poster, ok := op.(operation.Poster); ok {
		e.Movements = poster.Movements()
	}
	switch op := op.(type) {
	case interface{ Progress() payout.State }:
		e.expectPayout(op.Progress())
	case *cashin.CashIn:
		s := op.State()
		e.Finished = s.Status != operation.Processing && s.Status != cashin.Approved
		if !s.Internal() && !s.SettledAt.IsZero() && !s.Imported {
			e.Payment, e.Status = s.Payment, pix.Confirmed
		}
		if s.Status == cashin.Abandoned {
			e.Payment, e.Unpaid = s.Payment, true
		}
	case *report.Report:
		s := op.State()
		e.Payment, e.IsReport, e.Finished = s.Payment, true, s.Status == report.Confirmed || s.Status == report.Refused
		if e.Finished {
			e.Status = pix.RecordStatus(s.Status)
		}
	default:
		e.Finished = len(e.Movements) == 0 || !e.Movements[len(e.Movements)-1].Unsettled()
	}
	return e
}

func (e *Expectation) expectPayout(s payout.State) {
	e.Finished = s.Balanced
	if s.Balanced || s.Verdict == "" || s.Flagged(operation.HoldUnknown) {
		e.Hold = s.HoldTarget()
	}
	if s.Dispatch.Sends > 0 {
		e.Payment = s.Payment
		e.Status = map[payout.Verdict]pix.RecordStatus{payout.Paid: pix.Confirmed, payout.Unpaid: pix.Rejected}[s.Verdict]
	}
	if s.Arrived() && s.Dispatch.Contradicted && s.Verdict == payout.Unpaid && !s.Flagged(operation.PaidAfterRelease) {
		e.Status = pix.Confirmed // An operator has booked it.
	}
}

// InLedger describes how the transactions that carry the movement's key differ from it, or gives "".
func (e Expectation) InLedger(m ledger.Movement, found []ledger.Transaction) string {
	want := ledger.Posted
	if m.Hold {
		want = e.Hold
	}
	switch {
	case len(found) > 1:
		return fmt.Sprintf("Midaz has movement %s %d times", m.Key, len(found))
	case m.Unsettled(), m.Stage == ledger.Refused && len(found) == 0:
		return ""
	case m.Stage == ledger.Refused:
		return fmt.Sprintf("Midaz has transaction %s, which we recorded as refused", found[0].ID)
	case len(found) == 0 && m.Transaction == "":
		return fmt.Sprintf("an operator found that movement %s was made, and Midaz has no record of it: book nothing unless that was wrong", m.Key)
	case len(found) == 0:
		return fmt.Sprintf("Midaz does not have movement %s", m.Key)
	}
	return differenceOf(found[0], m, want)
}

// differenceOf takes an empty status for a hold that is being closed.
func differenceOf(t ledger.Transaction, m ledger.Movement, want ledger.Status) string {
	switch {
	case t.IsEmpty():
		return fmt.Sprintf("transaction %s has no operations in Midaz, so it may have moved nothing", t.ID)
	case t.ReversedBy != "":
		return fmt.Sprintf("transaction %s was reversed in Midaz, by %s", t.ID, t.ReversedBy)
	case want != "" && t.Status != want:
		return fmt.Sprintf("transaction %s is %s in Midaz, and should be %s", t.ID, t.Status, want)
	case t.Amount != m.From.Total():
		return fmt.Sprintf("transaction %s is for %s in Midaz, and should be for %s", t.ID, t.Amount, m.From.Total())
	case want != "" && t.Status != ledger.Held && len(t.StillHeld) > 0:
		return fmt.Sprintf("Midaz shows hold %s as %s, but its money is still on hold", t.ID, t.Status)
	case !t.Debits.Equal(m.From), want == ledger.Posted && !t.Credits.Equal(m.To):
		return fmt.Sprintf("transaction %s has other legs in Midaz", t.ID)
	}
	return ""
}

// AtProvider describes how the provider's record differs, or gives "".
func (e Expectation) AtProvider(record pix.Record) string {
	switch {
	case record.Status == pix.NotFound && e.Status != pix.Confirmed:
		return ""
	case record.Status == pix.NotFound:
		return fmt.Sprintf("BTG does not have %s", e.Payment.ID)
	case !e.IsReport && !record.Describes(e.Payment):
		return fmt.Sprintf("BTG has %s, and we have %s", record, e.Payment.Amount)
	case e.Unpaid && record.Status == pix.Confirmed:
		return fmt.Sprintf("BTG has settled %s, which we did not credit", e.Payment.ID)
	case e.Status != "" && record.Status != e.Status:
		return fmt.Sprintf("BTG says %s, and should say %s", record.Status, e.Status)
	}
	return ""
}
