package console

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"devolve/application"
	"devolve/domain/cashin"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/domain/reconcile"
	"devolve/domain/report"
	"devolve/domain/stray"
	"devolve/domain/webhook"
)

// description is an operation in words.
type description struct {
	v voice
	// Whereabouts answers "where is this money?".
	Whereabouts string
	Facts, BTG  facts
	Links       []link
	Payload     string
}

// link is an operation that the dossier's Related may lack, because it is about another Pix.
type link struct {
	Name string
	ID   operation.ID
}

func (d *description) link(name string, id operation.ID) {
	if id != "" {
		d.Links = append(d.Links, link{d.v.word(name), id})
	}
}

type fact struct{ Name, Value string }

// IsID picks out what reads better in a fixed-width font.
func (f fact) IsID() bool { return len(f.Value) >= 32 && !strings.Contains(f.Value, " ") }

type facts []fact

// add leaves out what is empty.
func (f *facts) add(name string, value any) {
	if text := fmt.Sprint(value); text != "" {
		*f = append(*f, fact{name, text})
	}
}

func describe(v voice, op operation.Operation) description {
	d := description{v: v}
	d.Facts.add("Account", op.Summary().Account)
	if repayer, ok := op.(interface{ Sourced() payout.Sourced }); ok {
		d.link("Pays out of", repayer.Sourced().CashIn)
		d.link("Answers request", repayer.Sourced().Answers)
		d.link("Undoes recovery", repayer.Sourced().Undoes)
	}
	switch op := op.(type) {
	case application.Payer:
		d.payout(op.Outgoing().Progress())
	case *cashin.CashIn:
		d.cashIn(op.State())
	case *report.Report:
		s := op.State()
		d.payment(s.Payment)
		d.BTG.add("Submissions", s.Attempts)
		d.BTG.add("Pactual id", s.ProviderID)
		d.BTG.add("Taken", d.v.when(s.SubmittedAt))
		d.BTG.add("Accepted", d.v.when(s.ConfirmedAt))
	case *webhook.Delivery:
		s := op.State()
		d.Facts.add("Event", joined(string(s.Type), string(s.Event)))
		d.Facts.add("Endpoint", cmp.Or(s.Endpoint, "WEBHOOK_DEFAULT_URL"))
		d.Payload = string(s.Body)
	case *stray.Event:
		d.Payload = strings.ToValidUTF8(string(op.State().Payload), "\uFFFD")
	case *reconcile.Run:
		d.Facts.add("Day", reconcile.RunName(op.State().From))
		d.Facts.add("So far", v.retell(op.State().Tally.String()))
	case *reconcile.Check:
		d.Facts.add("Checks", v.label(op.State().Of))
		d.Facts.add("Ledger account", op.State().Alias)
		d.Facts.add("From", d.v.when(op.State().From))
		d.link("Operation", op.State().Operation)
	case *reconcile.Discrepancy:
		d.Facts.add("Ledger account", op.State().Alias)
		d.Facts.add("Found", v.retell(op.State().Detail))
		d.link("Operation", op.State().Operation)
	default:
		d.med(op)
	}
	d.Facts.add("Created at", d.v.when(op.Head().CreatedAt))
	return d
}

func joined(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " · ")
}

func describeParty(p pix.Party) string {
	return joined(p.Name, string(p.ISPB), strings.Trim(p.Branch+" / "+p.Number, " /"))
}

func (d *description) payment(p pix.Payment) {
	d.Facts.add("End-to-end id", p.Root())
	if p.IsReturn() {
		d.Facts.add("Return id", p.ID)
	}
	d.Facts.add("Reason", d.v.reason(p.Reason))
	d.Facts.add("Purpose", p.Purpose)
	d.Facts.add("Payer", describeParty(p.Payer))
	d.Facts.add("Payee", describeParty(p.Payee))
	d.Facts.add("Txid", p.TxID)
	d.Facts.add("Description", p.Description)
}

func (d *description) payout(s payout.State) {
	d.payment(s.Payment)
	d.Facts.add("Failed because", s.Cause)
	if d.Whereabouts = d.v.word(whereaboutsOf(s)); s.Unbooked && !s.Arrived() {
		d.Whereabouts = d.v.say("It is in no account of the ledger. The Pix that it returns says where it stands.")
	}
	if s.Internal {
		d.BTG.add("Intra-PSP", d.v.say("BTG gets only a report"))
		return
	}
	d.BTG.add("Last heard", d.v.label(cmp.Or(s.Dispatch.Status, "Nothing")))
	d.BTG.add("Sends", s.Dispatch.Sends)
	d.BTG.add("Pactual id", s.Dispatch.ProviderID)
	d.BTG.add("Lost answer", d.v.when(s.Dispatch.Doubt.Since()))
}

func whereaboutsOf(s payout.State) string {
	switch {
	case s.Debit.Stage == ledger.Refused:
		return "It never left the paying accounts."
	case s.Debit.Unsettled() && s.Debit.Doubt.Exists():
		return "Midaz may or may not have debited it. Nothing has been sent."
	case s.Debit.Unsettled():
		return "Midaz has not confirmed the debit. Nothing has been sent."
	case s.Unbooked:
		return "It has reached the other side."
	case s.Flagged(operation.PaidAfterRelease):
		return "It was paid twice: BTG sent it, and the paying accounts got it back."
	case s.Verdict == "" && s.Internal:
		return "It has been debited, and is about to be credited to our other customer."
	case s.Verdict == "":
		return "It is on hold in Midaz until BTG gives its verdict."
	case !s.Balanced && s.Verdict == payout.Paid:
		return "It has reached the other side. Midaz has not confirmed the commit of the hold."
	case !s.Balanced:
		return "It was not paid, and Midaz has not confirmed that the paying accounts have it back."
	case s.Verdict == payout.Paid:
		return "It has reached the other side."
	}
	return "It was not paid, and is back in the paying accounts."
}

func (d *description) cashIn(s cashin.State) {
	d.payment(s.Payment)
	d.Facts.add("Refused because", s.Refusal)
	d.BTG.add("Settled", d.v.when(s.SettledAt))
	switch s.Status {
	case operation.Completed:
		d.Whereabouts = d.v.say("It was credited.")
		if refunded := s.Payment.Amount - s.Unrefunded(); refunded > 0 {
			d.Whereabouts += " " + d.v.say("Of it, %s has been or is being refunded.", d.v.money(refunded))
		}
		if s.Block != "" {
			d.Whereabouts += " " + d.v.say("It has been disputed: its MED block, under Related, says how much is held.")
		}
	case operation.Processing:
		d.Whereabouts = d.v.say("It has reached the institution, and has not been credited yet.")
		switch {
		case s.Credit.Unsettled() && s.Credit.Doubt.Exists():
			d.Whereabouts = d.v.say("It has reached the institution. Midaz may or may not have credited it.")
		case s.SentBack():
			d.Whereabouts = d.v.say("It was not credited, and is on its way back to the payer.")
		case s.Paused():
			d.Whereabouts = d.v.say("It has reached the institution, and its credit is paused.")
		}
	case operation.Failed:
		if d.Whereabouts = d.v.say("It was not credited."); s.Returned {
			d.Whereabouts = d.v.say("It was not credited, and is back with the payer.")
		}
	case operation.Pending, cashin.Approved, cashin.Denied, cashin.Abandoned:
		d.Whereabouts = d.v.say("It has not settled, so it is still with the payer.")
	}
}
