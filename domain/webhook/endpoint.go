// Package webhook is how we tell clients that something has ended.
package webhook

import (
	"net/url"
	"slices"
	"strings"
	"time"

	"devolve/domain/access"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// EventType names what happened, as in "refund.completed".
type EventType string

// EventTypes lists all that an endpoint can ask for.
var EventTypes = []EventType{
	"cashin.completed", "cashout.completed", "cashout.failed", "refund.completed", "refund.failed",
	"infraction_report.open", "infraction_report.acknowledged", "infraction_report.closed", "infraction_report.cancelled",
	"refund_request.open", "refund_request.closed", "refund_request.cancelled",
	"infraction_report.*", "refund_request.*", "cashout.*", "refund.*",
	"funds_recovery.created", "funds_recovery.tracked", "funds_recovery.awaiting_analysis", "funds_recovery.analysed",
	"funds_recovery.refunding", "funds_recovery.completed", "funds_recovery.cancelled", "funds_recovery.*",
	"block.placed", "block.changed", "block.released", "block.*",
}

// TypeOf gives the type under which endpoints hear of that event of an operation, if they do.
func TypeOf(kind operation.Kind, event operation.Event) (EventType, bool) {
	if kind == operation.CashIn && event == cashin.Credited {
		event = "completed"
	}
	eventType := EventType(string(kind) + "." + string(event))
	return eventType, slices.Contains(EventTypes, eventType)
}

// Event is something that endpoints may be told of.
type Event struct {
	ID      operation.ID
	Type    EventType
	Account ledger.AccountID
	At      time.Time
	// Subject is the operation that it happened to.
	Subject operation.Operation
}

// IsMED reports whether the event is for the institution alone: a suspect must not hear of the case.
func (e Event) IsMED() bool {
	kind := e.Subject.Head().Kind
	return kind == operation.Infraction || kind == operation.RefundRequest || kind == operation.Recovery
}

// Format is the shape of an endpoint's payloads.
type Format string

const (
	// Standard carries any event, with the resource as /v1 shows it.
	Standard Format = "v1"
	// Gateway is the REFUND payload of Pix gateways.
	Gateway Format = "v2"
	// BareCase is QI Tech's: a MED case, with nothing around it.
	BareCase Format = "qitech"
	// Regulator is API Pix's callback for one key.
	Regulator Format = "api_pix"
)

// Endpoint is a place that events are sent to.
type Endpoint struct {
	// ID is empty for WEBHOOK_DEFAULT_URL.
	ID     operation.ID `json:"id"`
	URL    string       `json:"url"`
	Secret string       `json:"secret"`
	Format Format       `json:"format"`
	// Account and Events narrow what is sent, when set.
	Account ledger.AccountID `json:"account,omitzero"`
	Events  []EventType      `json:"events,omitempty"`
	// Headers go with every call. They may hold secrets.
	Headers map[string]string `json:"headers,omitempty"`
	// Owner is the account whose client made the endpoint, and is empty for the institution.
	Owner ledger.AccountID `json:"owner,omitzero"`
	// ByInstitution marks a callback that the institution set for its Owner.
	ByInstitution bool `json:"byInstitution,omitzero"`
	// Key and Holder belong to the Regulator format.
	Key       pix.Key   `json:"key,omitzero"`
	Holder    pix.TaxID `json:"holder,omitzero"`
	CreatedAt time.Time `json:"createdAt"`
	// Replaced has the earlier secrets that also sign.
	Replaced access.Overlap[string] `json:"replaced,omitempty"`
}

// Rotated is the endpoint with a new signing secret.
func (e Endpoint) Rotated(secret string, overlap time.Duration, now time.Time) (_ Endpoint, err error) {
	if e.URL == "" {
		return e, fault.New(fault.IllegalMove, "the endpoint's stored record cannot be read; delete it and register it again")
	}
	e.Replaced, err = e.Replaced.With(e.Secret, overlap, now)
	e.Secret = secret
	return e, err
}

// UnreadableEndpoint stands in for one whose stored record is damaged. It has no URL, and only the institution sees it.
func UnreadableEndpoint(id operation.ID, account ledger.AccountID) Endpoint {
	return Endpoint{ID: id, Account: account, Format: Standard}
}

// EndsWithClients reports whether the endpoint gets nothing more once all of its Owner's clients are revoked.
func (e Endpoint) EndsWithClients() bool { return e.Owner != "" && !e.ByInstitution }

// Wants reports whether the endpoint may hear of the event, and has asked to. A block's events must be asked for by name.
func (e Endpoint) Wants(event Event) bool {
	if e.Account != "" && e.Account != event.Account || e.Owner != "" && event.IsMED() {
		return false
	}
	family, _, _ := strings.Cut(string(event.Type), ".")
	return len(e.Events) == 0 && family != string(operation.Block) || slices.Contains(e.Events, event.Type) || slices.Contains(e.Events, EventType(family+".*"))
}

// Check refuses an endpoint that would never hear of what it asks for.
func (e Endpoint) Check() error {
	isOther := func(t EventType) bool {
		return !strings.HasPrefix(string(t), string(operation.Infraction)) && !strings.HasPrefix(string(t), string(operation.RefundRequest))
	}
	if e.Format == BareCase && (e.Owner != "" || slices.ContainsFunc(e.Events, isOther)) {
		return fault.Invalid("carries only infraction reports and refund requests, which only the institution hears of").On("format")
	}
	return nil
}

// Target is the URL to post to. The regulator's callback goes to /pix below the registered path.
func (e Endpoint) Target() string {
	if e.Format != Regulator {
		return e.URL
	}
	path, query, hasQuery := strings.Cut(e.URL, "?")
	target := strings.TrimRight(path, "/") + "/pix"
	if hasQuery {
		target += "?" + query
	}
	return target
}

// ParseURL accepts an absolute http or https URL.
func ParseURL(text string) (string, error) {
	const maxLength = 2048
	text = strings.TrimSpace(text)
	parsed, err := url.Parse(text)
	switch {
	case len(text) > maxLength:
		return "", fault.Invalid("is longer than %d characters", maxLength)
	case err != nil, parsed.Scheme != "http" && parsed.Scheme != "https", parsed.Hostname() == "":
		return "", fault.Invalid("must be an absolute http or https URL")
	case parsed.User != nil, strings.ContainsAny(text, "# "):
		return "", fault.Invalid("must have no credentials, fragment or spaces")
	}
	return text, nil
}
