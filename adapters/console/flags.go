package console

import (
	"cmp"

	"devolve/domain/operation"
)

// guide says what a reason for attention means, and what it asks of the operator. The runbook has the steps.
type guide struct{ meaning, advice string }

var guides = map[operation.Reason]guide{
	operation.StepFailing:           {"A step keeps failing", "Mend the cause. It is still being retried."},
	operation.PostingUnknown:        {"Midaz may have moved this money without recording it", "Wait an hour for Midaz to write the record. Devolve keeps looking, and goes on by itself if it can."},
	operation.HoldUnknown:           {"Midaz may have closed this hold without recording it", "Compare what the paying accounts have on hold with the sum of their pending transactions."},
	operation.CreditedWhileBarred:   {"The Pix is in an account that may no longer receive", "It was credited while Midaz's answer was lost. Have the account opened again, or refund the Pix."},
	operation.CaseRefundStepDue:     {"A recovery's refund step is nearly due", "Start the refund step, or cancel the recovery. Otherwise the blocked money is freed."},
	operation.LedgerContradicts:     {"The hold was closed the wrong way in Midaz", "Book the correction in Midaz, and find out who closed it."},
	operation.ReleasePending:        {"The hold has yet to be released", "This ends when Midaz confirms the release. Devolve keeps trying."},
	operation.RevertRefused:         {"The payer's debit could not be put back", "Let the payer's account receive in Midaz, and then retry."},
	operation.CannotCredit:          {"Settled money cannot be credited", "Mend the cause, or send the Pix back to its payer."},
	operation.ProviderContradicts:   {"BTG contradicts our record", "Ask BTG which is right, and book any difference by hand."},
	operation.ProviderHasNoRecord:   {"BTG has no record of this payment", "Have BTG confirm that it will never pay it, and then release the hold."},
	operation.ProviderSilent:        {"BTG has given no verdict for too long", "Ask BTG. Devolve settles it when there is a verdict."},
	operation.PaidAfterRelease:      {"BTG paid after we gave the money back", "If an account has this money, move it to @external/BRL in Midaz, and tell the client."},
	operation.UnmatchedEvent:        {"An event from BTG fits nothing we know", "If it is about settled money, book it by hand, or have BTG send it again."},
	operation.ReportRefused:         {"The central bank refused the report", "Look up the code with BTG, and file it anew within 30 days."},
	operation.WebhookUndelivered:    {"A webhook was never delivered", "Send it again once its owner has mended the endpoint."},
	operation.CaseRefused:           {"BTG refused a MED message", "Make the move through BTG's own channel before the case is due."},
	operation.CaseOverdue:           {"A MED case is past its deadline", "Ask BTG about our case, or deal with the refund that answers theirs."},
	operation.CaseRefundFailed:      {"The refund for a MED request failed", "Mend the cause, or reject the request, which gives the block back to the customer."},
	operation.CaseNeedsTransfer:     {"A MED request needs a manual transfer", "Give the institution's settings and accept it, or pay it through BTG's own channel, as the runbook says."},
	operation.CaseMoneyMissing:      {"A request was closed as paid, and the money has not come", "Search for the payment's id. If it is not here, check BTG's statement."},
	operation.SendBackShort:         {"Recovered money could not all be sent back", "The rules ask for no more than the balance allows. You may send the rest once the customer has it."},
	operation.BlockOverdue:          {"Money is blocked past every MED deadline", "Ask BTG whether the case is over."},
	operation.BlockRefused:          {"Midaz refused to move blocked money", "Check that both accounts may send and receive. Devolve keeps trying."},
	operation.ClearingRefused:       {"Midaz refuses to move cleared money", "Run devolve check, and put back any money that was taken from the clearing account."},
	operation.ReconciliationDiffers: {"Reconciliation found a difference", "See if it still stands, and then correct the ledger by hand."},
	operation.RecordUnreadable:      {"The stored record cannot be read", "Restore its state from a backup, and check that against the timeline, Midaz and BTG."},
}

type flagCard struct {
	operation.Flag
	Advice  string
	Buttons []button
}

// button is one decision, and says what it will do.
type button struct{ Value, Text string }

func flagCards(flags []operation.Flag) (cards []flagCard) {
	for _, flag := range flags {
		card := flagCard{Flag: flag, Advice: guides[flag.Reason].advice}
		for _, decision := range flag.Reason.Decisions() {
			card.Buttons = append(card.Buttons, button{string(decision), effect(flag.Reason, decision)})
		}
		cards = append(cards, card)
	}
	return cards
}

func effect(reason operation.Reason, decision operation.Decision) string {
	type choice struct {
		operation.Reason
		operation.Decision
	}
	return cmp.Or(map[choice]string{
		{operation.PostingUnknown, operation.Applied}:        "The money moved: go on from there",
		{operation.PostingUnknown, operation.NotApplied}:     "It did not move: post it again",
		{operation.HoldUnknown, operation.Applied}:           "The hold is closed: leave it",
		{operation.HoldUnknown, operation.NotApplied}:        "It is still on hold: close it",
		{operation.HoldUnknown, operation.HandledElsewhere}:  "Booked by hand: never close it",
		{operation.BlockOverdue, operation.Noted}:            "Keep it blocked for another week",
		{operation.BlockOverdue, operation.Unblocked}:        "Give the money back to the customer",
		{operation.CannotCredit, operation.HandledElsewhere}: "Handled elsewhere: never credit it",
		{operation.PaidAfterRelease, operation.Noted}:        "It is booked: count it as paid",
		{operation.WebhookUndelivered, operation.Noted}:      "Give up on this webhook",
		{operation.ReconciliationDiffers, operation.Noted}:   "Accept this difference",
	}[choice{reason, decision}], "Take the flag down, and move nothing")
}
