package console

import (
	"cmp"
	"strings"

	"devolve/domain/med"
	"devolve/domain/operation"
)

func (d *description) med(op operation.Operation) {
	switch op := op.(type) {
	case *med.Infraction:
		s := op.State()
		d.medCase(s.Case)
		d.Whereabouts = money(s.Blocked) + " of the disputed " + money(s.Amount) + " is blocked for this report."
		if !s.Contested() {
			d.Whereabouts = "The money is at the other participant."
		}
		d.Facts.add("Situation", label(s.Situation))
		d.Facts.add("Analysis", joined(label(s.Analysis.Finding), label(s.Analysis.FraudType), s.Analysis.Details))
	case *med.Request:
		s := op.State()
		d.medCase(s.Case)
		d.Whereabouts = money(s.Outcome.Refunded) + " of the requested " + money(s.Amount) + " has gone back."
		d.Facts.add("Type", label(s.Type))
		d.Facts.add("Victim's account", describeParty(s.RefundAccount))
		d.Facts.add("Result", joined(label(s.Outcome.Result), label(s.Outcome.RejectReason), s.Outcome.Details))
		d.Facts.add("Closed with payment", s.Outcome.ReturnID)
		for _, paid := range s.Repayments {
			d.link("Payment of "+money(paid.Amount), paid.Refund)
		}
	case *med.Block:
		s := op.State()
		d.Whereabouts = money(s.Held()) + " of this Pix is in " + string(s.Pool) + "."
		d.Facts.add("Blocked in all", money(s.Blocked))
		d.Facts.add("Reserved for payouts", money(s.Held()-s.Free()))
		d.Facts.add("Paid out", money(s.Refunded))
		d.Facts.add("Given back", money(s.Released))
	case *med.Recovery:
		d.recovery(op.State())
	case *med.Marker:
		s := op.State()
		d.Facts.add("Tax id", s.Document)
		d.Facts.add("Fraud type", label(s.FraudType))
		d.Facts.add("Key", s.Key)
		if s.Automatic {
			d.Facts.add("Why", "Nobody analysed its report in time")
		}
		d.BTG.add("Yet to be told", strings.Join(words(s.Untold), ", "))
	}
}

func (d *description) medCase(c med.Case) {
	d.Facts.add("Direction", label(c.Role))
	d.Facts.add("End-to-end id", c.EndToEnd)
	if c.IsLater() {
		d.Facts.add("Later hop, at depth", c.Depth)
	}
	d.Facts.add("Details", c.Details)
	d.Facts.add("Due", when(c.DueAt))
	d.link("Funds recovery", c.Recovery)
	d.BTG.add("Case id", c.ProviderID)
	d.BTG.add("Recovery id", c.RecoveryProviderID)
	d.BTG.add("Yet to be told", strings.Join(words(c.Untold), ", "))
}

func (d *description) recovery(s med.RecoveryState) {
	recovered, sentBack := s.Totals()
	if d.Whereabouts = money(recovered) + " of " + money(s.Amount) + " has been recovered."; s.SendsBack && recovered > 0 {
		d.Whereabouts += " Of it, " + money(sentBack) + " has been sent back."
	}
	d.Facts.add("Direction", label(s.Role))
	d.Facts.add("Root", s.EndToEnd)
	d.Facts.add("Situation", label(s.Situation))
	d.Facts.add("Details", s.Details)
	d.Facts.add("Contact", joined(s.Contact.Email, s.Contact.Phone))
	if s.Status == med.Analysed {
		d.Facts.add("Refund step due", when(s.RefundBy))
		d.Facts.add("Starts by itself", cmp.Or(when(s.RefundAt), "No"))
	}
	d.BTG.add("Recovery id", s.ProviderID())
	d.BTG.add("Yet to be told", strings.Join(words(s.Untold), ", "))
}
