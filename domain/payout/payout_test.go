package payout_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/internal/ledgertest"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

var (
	start   = time.Unix(1e9, 0)
	payment = pix.Payment{ID: "D1", Original: "E1", Amount: 10}
)

func record(status pix.RecordStatus) pix.Record {
	return pix.Record{Entity: pix.EntityReturn, Status: status, Payment: payment}
}

// sentUnheard is on hold, with one send whose answer was lost.
func sentUnheard() *payout.Payout {
	p := payout.New(operation.NewHead("id", operation.Refund, start), payout.Order{Payment: payment, From: ledger.One("@a", 10)})
	p.Checked(nil, start)
	p.Posted(ledgertest.Made(p.Posting()), start)
	p.Begin(payout.Send, start)
	p.Sent(call.Result[pix.Record]{Outcome: call.Unknown}, start)
	return &p
}

func TestAForcedReleaseDistrustsA404ThatEventsHaveOvertaken(t *testing.T) {
	for name, meanwhile := range map[string]func(*payout.Payout){
		"a resend":  func(p *payout.Payout) { p.Begin(payout.Send, start) },
		"a webhook": func(p *payout.Payout) { p.Hear(record(pix.Processing), start) },
	} {
		p := sentUnheard()
		asked := p.Progress().Dispatch
		meanwhile(p)
		assert.True(t, fault.Is(p.ForceRelease(asked, start), fault.InProgress), name)
		assert.Empty(t, p.Progress().Verdict, name)
	}
}

func TestWhatDiffersFromOurRecordSettlesNothing(t *testing.T) {
	for name, change := range map[string]func(*pix.Record){
		"entity":   func(r *pix.Record) { r.Entity = pix.EntityPayment },
		"id":       func(r *pix.Record) { r.Payment.ID = "D2" },
		"original": func(r *pix.Record) { r.Payment.Original = "E2" },
		"amount":   func(r *pix.Record) { r.Payment.Amount = 1000 },
		"status":   func(r *pix.Record) { r.Status = "SCHEDULED" },
	} {
		p, heard := sentUnheard(), record(pix.Confirmed)
		change(&heard)
		p.Hear(heard, start)
		p.Polled(record(pix.NotFound), start)
		assert.Empty(t, p.Progress().Verdict, name)
		assert.True(t, p.Head().Flagged(operation.ProviderContradicts), name)
		assert.Equal(t, payout.Poll, p.Next(start).Step, "it is not sent again")
	}
}

func TestAHoldIsClosedAgainOnlyWhereThatCannotApplyTwice(t *testing.T) {
	pending, approved := ledger.Transaction{Status: ledger.Held}, ledger.Transaction{Status: ledger.Posted}
	for name, c := range map[string]struct {
		after         time.Duration
		evidence      ledger.Evidence
		sent, flagged bool
	}{
		"inside the lock, with no chain":  {179 * time.Second, ledger.Evidence{Finding: ledger.Unexamined, Transaction: pending}, true, false},
		"past the lock, with no chain":    {180 * time.Second, ledger.Evidence{Finding: ledger.Unexamined, Transaction: pending}, false, true},
		"past the lock, with proof":       {time.Hour, ledger.Evidence{Finding: ledger.NotMoved, Transaction: pending}, true, false},
		"inside the lock, with a gap":     {time.Second, ledger.Evidence{Finding: ledger.MayHaveMoved, Transaction: pending}, false, false},
		"past the lock, with a gap":       {time.Hour, ledger.Evidence{Finding: ledger.MayHaveMoved, Transaction: pending}, false, true},
		"approved, and yet still on hold": {time.Hour, ledger.Evidence{Finding: ledger.NotMoved, Transaction: approved}, false, true},
	} {
		p := sentUnheard()
		p.Hear(record(pix.Confirmed), start)
		p.Begin(payout.CloseHold, start) // Its worker dies here.
		p.Begin(payout.CloseHold, start.Add(c.after))
		result, decided := p.Progress().DecideClosing(c.evidence)
		if decided {
			p.HoldClosed(result, start.Add(c.after))
		}
		assert.Equal(t, []bool{c.sent, c.flagged, false}, []bool{!decided, p.Head().Flagged(operation.HoldUnknown), p.Progress().Balanced}, name)
	}
}
