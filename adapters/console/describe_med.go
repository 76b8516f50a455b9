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
		d.Whereabouts = d.v.say("%s of the disputed %s is blocked for this report.", d.v.money(s.Blocked), d.v.money(s.Amount))
		if !s.Contested() {
			d.Whereabouts = d.v.say("The money is at the other participant.")
		}
		d.Facts.add("Situation", d.v.label(s.Situation))
		d.Facts.add("Analysis", joined(d.v.label(s.Analysis.Finding), d.v.label(s.Analysis.FraudType), s.Analysis.Details))
	case *med.Request:
		s := op.State()
		d.medCase(s.Case)
		d.Whereabouts = d.v.say("%s of the requested %s has gone back.", d.v.money(s.Outcome.Refunded), d.v.money(s.Amount))
		d.Facts.add("Type", d.v.label(s.Type))
		d.Facts.add("Victim's account", describeParty(s.RefundAccount))
		d.Facts.add("Result", joined(d.v.label(s.Outcome.Result), d.v.label(s.Outcome.RejectReason), s.Outcome.Details))
		d.Facts.add("Closed with payment", s.Outcome.ReturnID)
		for _, paid := range s.Repayments {
			d.link(d.v.say("Payment of %s", d.v.money(paid.Amount)), paid.Refund)
		}
	case *med.Block:
		s := op.State()
		d.Whereabouts = d.v.say("%s of this Pix is in %s.", d.v.money(s.Held()), s.Pool)
		d.Facts.add("Blocked in all", d.v.money(s.Blocked))
		d.Facts.add("Reserved for payouts", d.v.money(s.Held()-s.Free()))
		d.Facts.add("Paid out", d.v.money(s.Refunded))
		d.Facts.add("Given back", d.v.money(s.Released))
	case *med.Recovery:
		d.recovery(op.State())
	case *med.Marker:
		s := op.State()
		d.Facts.add("Tax id", s.Document)
		d.Facts.add("Fraud type", d.v.label(s.FraudType))
		d.Facts.add("Key", s.Key)
		if s.Automatic {
			d.Facts.add("Why", d.v.say("Nobody analysed its report in time"))
		}
		d.BTG.add("Yet to be told", d.labels(words(s.Untold)))
	}
}

func (d *description) medCase(c med.Case) {
	d.Facts.add("Direction", d.v.label(c.Role))
	d.Facts.add("End-to-end id", c.EndToEnd)
	if c.IsLater() {
		d.Facts.add("Later hop, at depth", c.Depth)
	}
	d.Facts.add("Details", c.Details)
	d.Facts.add("Due", d.v.when(c.DueAt))
	d.link("Funds recovery", c.Recovery)
	d.BTG.add("Case id", c.ProviderID)
	d.BTG.add("Recovery id", c.RecoveryProviderID)
	d.BTG.add("Yet to be told", d.labels(words(c.Untold)))
}

func (d *description) recovery(s med.RecoveryState) {
	recovered, sentBack := s.Totals()
	if d.Whereabouts = d.v.say("%s of %s has been recovered.", d.v.money(recovered), d.v.money(s.Amount)); s.SendsBack && recovered > 0 {
		d.Whereabouts += " " + d.v.say("Of it, %s has been sent back.", d.v.money(sentBack))
	}
	d.Facts.add("Direction", d.v.label(s.Role))
	d.Facts.add("Root", s.EndToEnd)
	d.Facts.add("Situation", d.v.label(s.Situation))
	d.Facts.add("Details", s.Details)
	d.Facts.add("Contact", joined(s.Contact.Email, s.Contact.Phone))
	if s.Status == med.Analysed {
		d.Facts.add("Refund step due", d.v.when(s.RefundBy))
		d.Facts.add("Starts by itself", cmp.Or(d.v.when(s.RefundAt), d.v.say("No")))
	}
	d.BTG.add("Recovery id", s.ProviderID())
	d.BTG.add("Yet to be told", d.labels(words(s.Untold)))
}

func (d *description) labels(constants []string) string {
	for i, constant := range constants {
		constants[i] = d.v.label(constant)
	}
	return strings.Join(constants, ", ")
}
