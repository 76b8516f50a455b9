package console

import (
	"cmp"
	"html/template"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/google/uuid"

	"devolve/domain/operation"
	"devolve/domain/pix"
)

func (c *console) functions(v voice) template.FuncMap {
	return template.FuncMap{
		"t": v.word, "say": v.say, "retell": v.retell, "detail": v.detail, "actor": v.actor, "label": v.label,
		"money": v.money, "number": v.number, "when": v.when, "span": v.span, "kind": v.kind, "reason": v.reason, "tone": tone,
		"lang":         v.tag.String,
		"meaning":      func(reason operation.Reason) string { return v.word(guides[reason].meaning) },
		"ago":          func(t time.Time) string { return v.span(c.App.Now().Sub(t)) },
		"until":        func(t time.Time) string { return v.until(t, c.App.Now()) },
		"past":         func(t time.Time) bool { return t.Before(c.App.Now()) },
		"step":         func(op operation.Operation) string { return v.word(sentence(string(op.Next(c.App.Now()).Step))) },
		"event":        func(e operation.Event) string { return v.word(sentence(strings.ReplaceAll(string(e), "_", " "))) },
		"tail":         func(id operation.ID) string { return "…" + string(id[len(id)-8:]) },
		"accountTypes": func() []pix.AccountType { return pix.AccountTypes },
		"controlKey":   uuid.NewString,
	}
}

func sentence(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if !unicode.IsLower(first) {
		return text
	}
	return string(unicode.ToUpper(first)) + text[size:]
}

var kindNames = map[operation.Kind]string{
	operation.CashIn: "Cash-in", operation.Cashout: "Cashout", operation.Refund: "Refund", operation.Initiation: "Initiation",
	operation.Collection: "Collection", operation.Report: "TRCK002 report", operation.Infraction: "Infraction report",
	operation.RefundRequest: "Refund request", operation.Block: "MED block", operation.Recovery: "Funds recovery",
	operation.FraudMarker: "Fraud marker", operation.Delivery: "Webhook", operation.StrayEvent: "Unmatched event",
	operation.Reconciliation: "Reconciliation", operation.ClearingBatch: "Clearing batch", operation.LedgerCheck: "Ledger check",
	operation.Discrepancy: "Discrepancy",
}

func (v voice) kind(kind operation.Kind) string { return v.word(cmp.Or(kindNames[kind], string(kind))) }

func (v voice) reason(reason pix.Reason) string {
	return joined(string(reason), v.word(map[pix.Reason]string{
		pix.CustomerAsked: "Asked for by the customer", pix.BankError: "Operational error", pix.Fraud: "Fraud", pix.CashReturned: "Cash of a Pix Saque or Troco",
	}[reason]))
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
