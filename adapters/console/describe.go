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
		d.Links = append(d.Links, link{name, id})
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

func describe(op operation.Operation) (d description) {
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
		d.BTG.add("Taken", when(s.SubmittedAt))
		d.BTG.add("Accepted", when(s.ConfirmedAt))
	case *webhook.Delivery:
		s := op.State()
		d.Facts.add("Event", joined(string(s.Type), string(s.Event)))
		d.Facts.add("Endpoint", cmp.Or(s.Endpoint, "WEBHOOK_DEFAULT_URL"))
		d.Payload = string(s.Body)
	case *stray.Event:
		d.Payload = strings.ToValidUTF8(string(op.State().Payload), "\uFFFD")
	case *reconcile.Run:
		d.Facts.add("Day", reconcile.RunName(op.State().From))
		d.Facts.add("So far", op.State().Tally)
	case *reconcile.Check:
		d.Facts.add("Checks", op.State().Scope)
		d.Facts.add("From", when(op.State().From))
		d.link("Operation", op.State().Operation)
	case *reconcile.Discrepancy:
		d.Facts.add("Ledger account", op.State().Alias)
		d.Facts.add("Found", op.State().Detail)
		d.link("Operation", op.State().Operation)
	default:
		d.med(op)
	}
	d.Facts.add("Created", when(op.Head().CreatedAt))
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
	d.Facts.add("Reason", p.Reason)
	d.Facts.add("Purpose", p.Purpose)
	d.Facts.add("Payer", describeParty(p.Payer))
	d.Facts.add("Payee", describeParty(p.Payee))
	d.Facts.add("Txid", p.TxID)
	d.Facts.add("Description", p.Description)
}

func (d *description) payout(s payout.State) {
	d.payment(s.Payment)
	d.Facts.add("Failed because", s.Cause)
	switch {
	case s.Debit.Stage == ledger.Refused:
		d.Whereabouts = "It never left the paying accounts."
	case s.Debit.Unsettled() && s.Debit.Doubt.Exists():
		d.Whereabouts = "Midaz may or may not have debited it. Nothing has been sent."
	case s.Debit.Unsettled():
		d.Whereabouts = "Midaz has not confirmed the debit. Nothing has been sent."
	case s.Flagged(operation.PaidAfterRelease):
		d.Whereabouts = "It was paid twice: BTG sent it, and the paying accounts got it back."
	case s.Verdict == "" && s.Internal:
		d.Whereabouts = "It has been debited, and is about to be credited to our other customer."
	case s.Verdict == "":
		d.Whereabouts = "It is on hold in Midaz until BTG gives its verdict."
	case !s.Balanced && s.Verdict == payout.Paid:
		d.Whereabouts = "It has reached the other side. Midaz has not confirmed the commit of the hold."
	case !s.Balanced:
		d.Whereabouts = "It was not paid, and Midaz has not confirmed that the paying accounts have it back."
	case s.Verdict == payout.Paid:
		d.Whereabouts = "It has reached the other side."
	default:
		d.Whereabouts = "It was not paid, and is back in the paying accounts."
	}
	if s.Internal {
		d.BTG.add("Intra-PSP", "BTG gets only a report")
		return
	}
	d.BTG.add("Last heard", label(cmp.Or(s.Dispatch.Status, "nothing")))
	d.BTG.add("Sends", s.Dispatch.Sends)
	d.BTG.add("Pactual id", s.Dispatch.ProviderID)
	d.BTG.add("Lost answer", when(s.Dispatch.Doubt.Since()))
}

func (d *description) cashIn(s cashin.State) {
	d.payment(s.Payment)
	d.Facts.add("Refused because", s.Refusal)
	d.BTG.add("Settled", when(s.SettledAt))
	switch s.Status {
	case operation.Completed:
		d.Whereabouts = "It was credited."
		if refunded := s.Payment.Amount - s.Unrefunded(); refunded > 0 {
			d.Whereabouts += " Of it, " + money(refunded) + " has been or is being refunded."
		}
		if s.Block != "" {
			d.Whereabouts += " It has been disputed: its MED block, under Related, says how much is held."
		}
	case operation.Processing:
		d.Whereabouts = "It has reached the institution, and has not been credited yet."
		if s.Credit.Unsettled() && s.Credit.Doubt.Exists() {
			d.Whereabouts = "It has reached the institution. Midaz may or may not have credited it."
		}
	case operation.Failed:
		d.Whereabouts = "It was not credited."
	case operation.Pending, cashin.Approved, cashin.Denied, cashin.Abandoned:
		d.Whereabouts = "It has not settled, so it is still with the payer."
	}
}
