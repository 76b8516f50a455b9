package operation

import (
	"slices"
	"strings"
	"time"

	"devolve/domain/fault"
	"devolve/domain/ledger"
)

// Reason is why an operation asks for attention. The runbook has a section for each.
type Reason string

// The reasons for attention.
const (
	StepFailing           Reason = "STEP_FAILING"
	PostingUnknown        Reason = "LEDGER_POSTING_UNKNOWN"
	HoldUnknown           Reason = "LEDGER_HOLD_UNKNOWN"
	LedgerContradicts     Reason = "LEDGER_CONTRADICTS"
	ReleasePending        Reason = "RELEASE_PENDING"
	RevertRefused         Reason = "DEBIT_REVERT_REFUSED"
	CannotCredit          Reason = "CANNOT_CREDIT"
	ProviderContradicts   Reason = "PROVIDER_CONTRADICTS"
	ProviderHasNoRecord   Reason = "PROVIDER_HAS_NO_RECORD"
	ProviderSilent        Reason = "PROVIDER_SILENT"
	PaidAfterRelease      Reason = "CONFIRMED_AFTER_RELEASE"
	UnmatchedEvent        Reason = "UNMATCHED_EVENT"
	ReportRefused         Reason = "REPORT_REFUSED"
	WebhookUndelivered    Reason = "WEBHOOK_UNDELIVERED"
	CaseRefused           Reason = "MED_MESSAGE_REFUSED"
	CaseOverdue           Reason = "MED_CASE_OVERDUE"
	CaseRefundFailed      Reason = "MED_REFUND_FAILED"
	CaseNeedsTransfer     Reason = "MED_NEEDS_MANUAL_TRANSFER"
	CaseMoneyMissing      Reason = "MED_MONEY_MISSING"
	SendBackShort         Reason = "MED_SEND_BACK_SHORT"
	BlockOverdue          Reason = "MED_BLOCK_OVERDUE"
	BlockRefused          Reason = "MED_BLOCK_REFUSED"
	ReconciliationDiffers Reason = "RECONCILIATION_DIFFERS"
	ClearingRefused       Reason = "CLEARING_REFUSED"
	RecordUnreadable      Reason = "RECORD_UNREADABLE"
	CreditedWhileBarred   Reason = "CREDITED_TO_BARRED_ACCOUNT"
	CaseRefundStepDue     Reason = "MED_REFUND_STEP_DUE"
)

// Reasons lists them all.
var Reasons = []Reason{
	StepFailing, PostingUnknown, HoldUnknown, LedgerContradicts, ReleasePending, RevertRefused, CannotCredit,
	ProviderContradicts, ProviderHasNoRecord, ProviderSilent, PaidAfterRelease, UnmatchedEvent, ReportRefused, WebhookUndelivered,
	CaseRefused, CaseOverdue, CaseRefundFailed, CaseNeedsTransfer, BlockOverdue, BlockRefused, ReconciliationDiffers,
	RecordUnreadable, CaseMoneyMissing, SendBackShort, ClearingRefused, CreditedWhileBarred, CaseRefundStepDue,
}

// Events of attention.
const (
	Raised   Event = "attention raised"
	Lowered  Event = "attention no longer needed"
	Resolved Event = "attention resolved"
)

// Flag is one standing request for attention.
type Flag struct {
	Reason Reason    `json:"reason"`
	Detail string    `json:"detail"`
	Since  time.Time `json:"since"`
}

// Decision is what an operator concluded.
type Decision string

const (
	// Noted changes nothing but the flag.
	Noted Decision = "noted"
	// Applied says that the balances show the money moved.
	Applied Decision = "applied"
	// NotApplied says that they show it did not, so the call may be made again.
	NotApplied Decision = "not_applied"
	// Unblocked gives blocked money back to the customer.
	Unblocked Decision = "release"
	// HandledElsewhere gives up on a credit or a hold that was returned or booked by hand.
	HandledElsewhere Decision = "handled_elsewhere"
)

// Decisions lists what an operator may conclude about the reason.
func (r Reason) Decisions() []Decision {
	switch r {
	case PostingUnknown:
		return []Decision{Applied, NotApplied}
	case HoldUnknown:
		return []Decision{Applied, NotApplied, HandledElsewhere}
	case BlockOverdue:
		return []Decision{Noted, Unblocked}
	case CannotCredit:
		return []Decision{HandledElsewhere}
	case RevertRefused, ReleasePending, ClearingRefused:
		return nil // Only moving the money ends these.
	case StepFailing, LedgerContradicts, ProviderContradicts, ProviderHasNoRecord, ProviderSilent, PaidAfterRelease, UnmatchedEvent, ReportRefused,
		WebhookUndelivered, CaseRefused, CaseOverdue, CaseRefundFailed, CaseNeedsTransfer, BlockRefused, ReconciliationDiffers, RecordUnreadable,
		CaseMoneyMissing, SendBackShort, CreditedWhileBarred, CaseRefundStepDue:
		return []Decision{Noted}
	}
	return nil
}

// Resolution is an operator's answer to a flag.
type Resolution struct {
	Reason   Reason
	Decision Decision
	Note     string
	// Transaction is the ledger's id of a lost movement that was found.
	Transaction ledger.TransactionID
}

// Decider is an operation that some resolutions move on.
type Decider interface {
	Decide(r Resolution, now time.Time) error
}

// Resolve takes a flag down on an operator's word.
func Resolve(op Operation, r Resolution, now time.Time) error {
	h := op.Head()
	switch {
	case strings.TrimSpace(r.Note) == "":
		return fault.Required("note")
	case !h.Flagged(r.Reason):
		return fault.New(fault.NothingToDo, "this operation does not ask for attention for %s", r.Reason)
	case !slices.Contains(r.Reason.Decisions(), r.Decision):
		return fault.Invalid("must be one of %v", r.Reason.Decisions()).On("decision")
	case h.Leased(now):
		return ErrBusy
	}
	h.drop(r.Reason)
	h.Record(now, Resolved, string(r.Reason)+", "+string(r.Decision)+": "+r.Note)
	// A worker that outlived its lease must not record anything over the decision.
	h.Lease, h.Failure = Lease{}, Failure{}
	if decider, ok := op.(Decider); ok {
		return decider.Decide(r, now)
	}
	return nil
}

// ErrBusy refuses a request that may well succeed in a moment.
var ErrBusy = fault.New(fault.InProgress, "a step of this operation is under way; try again in a moment")

// Raise asks for attention, once for each reason.
func (h *Head) Raise(now time.Time, reason Reason, detail string) {
	if !h.Flagged(reason) {
		h.Flags = append(slices.Clip(h.Flags), Flag{reason, detail, now})
		h.Record(now, Raised, string(reason)+": "+detail)
	}
}

// Lower withdraws flags whose cause has gone.
func (h *Head) Lower(now time.Time, reasons ...Reason) {
	for _, reason := range reasons {
		if h.Flagged(reason) {
			h.drop(reason)
			h.Record(now, Lowered, string(reason))
		}
	}
}

// Flagged reports whether the operation asks for attention for that reason.
func (h *Head) Flagged(reason Reason) bool {
	return slices.ContainsFunc(h.Flags, func(f Flag) bool { return f.Reason == reason })
}

func (h *Head) drop(reason Reason) {
	h.Flags = slices.DeleteFunc(slices.Clone(h.Flags), func(f Flag) bool { return f.Reason == reason })
}
