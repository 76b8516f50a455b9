package console

import (
	"cmp"
	"fmt"
	"html/template"
	"strings"
	"time"

	"github.com/google/uuid"

	"devolve/domain/operation"
	"devolve/domain/pix"
)

func (c *console) functions() template.FuncMap {
	return template.FuncMap{
		"money": money, "when": when, "span": span, "kind": kindName, "tone": tone, "label": label, "meaning": meaning,
		"ago":        func(t time.Time) string { return span(c.App.Now().Sub(t)) },
		"until":      func(t time.Time) string { return until(t, c.App.Now()) },
		"past":       func(t time.Time) bool { return t.Before(c.App.Now()) },
		"step":       func(op operation.Operation) string { return sentence(string(op.Next(c.App.Now()).Step)) },
		"event":      func(e operation.Event) string { return sentence(strings.ReplaceAll(string(e), "_", " ")) },
		"tail":       func(id operation.ID) string { return "…" + string(id[len(id)-8:]) },
		"controlKey": uuid.NewString,
	}
}

func money(amount pix.Amount) string {
	whole, centavos, _ := strings.Cut(amount.String(), ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		whole = whole[:i] + "," + whole[i:]
	}
	return "R$\u00a0" + whole + "." + centavos
}

func when(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.In(pix.Brasilia).Format("02 Jan 2006 15:04:05")
}

func span(d time.Duration) string {
	switch {
	case d < 10*time.Second:
		return fmt.Sprintf("%.1f s", d.Seconds())
	case d < 2*time.Minute:
		return fmt.Sprintf("%.0f s", d.Seconds())
	case d < 2*time.Hour:
		return fmt.Sprintf("%.0f min", d.Minutes())
	case d < 48*time.Hour:
		return fmt.Sprintf("%.0f h", d.Hours())
	}
	return fmt.Sprintf("%.0f days", d.Hours()/24)
}

func until(t, now time.Time) string {
	if t.Before(now) {
		return span(now.Sub(t)) + " ago"
	}
	return "in " + span(t.Sub(now))
}

func sentence(text string) string {
	if text == "" || text[0] < 'a' || text[0] > 'z' {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// label turns a constant of any type into words.
func label(constant any) string {
	return sentence(strings.ReplaceAll(strings.ToLower(fmt.Sprint(constant)), "_", " "))
}

func kindName(kind operation.Kind) string {
	return cmp.Or(map[operation.Kind]string{
		operation.CashIn: "Cash-in", operation.Report: "TRCK002 report", operation.Block: "MED block",
		operation.Delivery: "Webhook", operation.StrayEvent: "Unmatched event",
	}[kind], label(kind))
}

// tone is the CSS class of a status.
func tone(status operation.Status) string {
	switch strings.ToUpper(string(status)) {
	case "COMPLETED", "CONFIRMED", "DELIVERED", "CLOSED", "EMPTY":
		return "good"
	case "FAILED", "ERROR", "DENIED", "REFUSED", "REGISTERED":
		return "bad"
	case "PENDING", "PROCESSING", "OPEN", "ACKNOWLEDGED", "HOLDING", "APPROVED", "ACTIVE", "CREATED", "TRACKED", "AWAITING_ANALYSIS", "ANALYSED", "REFUNDING":
		return "busy"
	}
	return "quiet"
}

// meaning is a reason for attention in a few words. The runbook has the steps.
func meaning(reason operation.Reason) string {
	return map[operation.Reason]string{
		operation.StepFailing:           "A step keeps failing",
		operation.PostingUnknown:        "Midaz may have moved this money without recording it",
		operation.HoldUnknown:           "Midaz may have closed this hold without recording it",
		operation.LedgerContradicts:     "The hold was closed the wrong way in Midaz",
		operation.ReleasePending:        "The hold has yet to be released",
		operation.RevertRefused:         "The payer's debit could not be put back",
		operation.CannotCredit:          "Settled money cannot be credited",
		operation.ProviderContradicts:   "BTG contradicts our record",
		operation.ProviderHasNoRecord:   "BTG has no record of this payment",
		operation.ProviderSilent:        "BTG has given no verdict for too long",
		operation.PaidAfterRelease:      "BTG paid after we gave the money back",
		operation.UnmatchedEvent:        "An event from BTG fits nothing we know",
		operation.ReportRefused:         "The central bank refused the report",
		operation.WebhookUndelivered:    "A webhook was never delivered",
		operation.CaseRefused:           "BTG refused a MED message",
		operation.CaseOverdue:           "A MED case is past its deadline",
		operation.CaseRefundFailed:      "The refund for a MED request failed",
		operation.CaseNeedsTransfer:     "A MED request needs a manual transfer",
		operation.CaseMoneyMissing:      "A request was closed as paid, and the money has not come",
		operation.SendBackShort:         "Recovered money could not all be sent back",
		operation.BlockOverdue:          "Money is blocked past every MED deadline",
		operation.BlockRefused:          "Midaz refused to move blocked money",
		operation.ClearingRefused:       "Midaz refuses to move cleared money",
		operation.ReconciliationDiffers: "Reconciliation found a difference",
		operation.RecordUnreadable:      "The stored record cannot be read",
	}[reason]
}
