package refund

import (
	"slices"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Request is what someone asks to have refunded, through any API.
type Request struct {
	Amount      pix.Amount
	Reason      pix.Reason
	Description string
	Metadata    operation.Metadata
	// Operations names the accounts that pay. It is empty for the usual payers.
	Operations ledger.Legs
	// Reference is the client's own id for the refund, if it has one.
	Reference string
	// Answers is the MED request behind the refund, whose deadlines replace the window.
	Answers operation.ID
	// Undoes is the cancelled funds recovery behind it.
	Undoes operation.ID `json:",omitzero"`
}

// NeedsInstitution reports whether the request goes beyond what a customer may decide.
func (r Request) NeedsInstitution() bool { return r.Reason.IsMED() || len(r.Operations) > 0 }

// Check applies every rule that needs no remote call.
func (r Request) Check(original cashin.State, windowDays int, now time.Time) error {
	left := original.Left(r.Reason)
	if err := r.checkShape(); err != nil {
		return err
	}
	switch {
	case original.Status != operation.Completed:
		return fault.New(fault.NotRefundable, "only a completed cash-in can be refunded, and this one is %s", original.Status)
	case original.Payment.IsReturn():
		return errIsReturn
	case len(original.FrozenBy) > 0:
		return original.CheckNotFrozen()
	case original.Source == original.ID:
		return fault.New(fault.NotRefundable, "this Pix was paid by one of our own customers, whose cashout has not been imported")
	case !reasonFits(r.Reason, original.Payment.Cash.Kind):
		return errReason(r.Reason)
	case r.Answers == "" && !pix.WithinDays(original.SettledAt, windowDays, now):
		return errWindow(windowDays)
	case r.Amount > left:
		return fault.New(fault.ExceedsOriginal, "a refund of %s is more than the %s left to refund", r.Amount, left)
	}
	for _, leg := range r.Operations {
		if leg.Alias != original.Recipient.Alias && original.Legs.Of(leg.Alias) == 0 {
			return errNotCredited(leg.Alias)
		}
	}
	return nil
}

func (r Request) checkShape() error {
	if r.Amount <= 0 {
		return fault.Invalid("must be above zero").On("amount")
	}
	for i, leg := range r.Operations {
		if slices.ContainsFunc(r.Operations[:i], func(l ledger.Leg) bool { return l.Alias == leg.Alias }) {
			return fault.New(fault.DuplicateAlias, "names %s twice", leg.Alias).On("operations")
		}
	}
	if total := r.Operations.Total(); len(r.Operations) > 0 && total != r.Amount {
		return fault.New(fault.OperationsSumMismatch, "add up to %s, but amount is %s", total, r.Amount).On("operations")
	}
	return nil
}

// ReasonsFor lists the reasons that apply to a Pix with that kind of cash, or with none. The usual one is first.
func ReasonsFor(cash pix.CashKind) []pix.Reason {
	all := []pix.Reason{pix.CustomerAsked, pix.BankError, pix.Fraud, pix.CashReturned}
	return slices.DeleteFunc(all, func(reason pix.Reason) bool { return !reasonFits(reason, cash) })
}

func reasonFits(reason pix.Reason, cash pix.CashKind) bool {
	switch reason {
	case pix.CashReturned:
		return cash != ""
	case pix.CustomerAsked:
		return cash != pix.Withdrawal
	case pix.BankError, pix.Fraud:
		return cash == ""
	}
	return false
}

// Payers is who pays: those named; else, for the whole Pix, those who got it; else the customer.
func (r Request) Payers(original cashin.State) ledger.Legs {
	switch {
	case len(r.Operations) > 0:
		return r.Operations
	case r.Amount == original.Payment.Amount:
		return original.Legs
	}
	return ledger.One(original.Recipient.Alias, r.Amount)
}

// CheckCredited holds named payers to what the ledger says that the cash-in credited.
func CheckCredited(operations ledger.Legs, original cashin.State, booked ledger.Transaction) error {
	for _, leg := range operations {
		// A MED block may have taken the customer's whole share on its way in.
		fedBlock := leg.Alias == original.Recipient.Alias && len(original.Feeds) > 0
		if booked.Credits.Of(leg.Alias) == 0 && !fedBlock {
			return errNotCredited(leg.Alias)
		}
	}
	return nil
}

var errIsReturn = fault.New(fault.NotRefundable, "this cash-in is itself a refund, and cannot be refunded")

func errReason(reason pix.Reason) error {
	return fault.New(fault.ReasonNotApplicable, "reason %s does not apply to this kind of Pix", reason)
}

func errWindow(days int) error {
	return fault.New(fault.WindowExpired, "a Pix can be refunded for %d days after the day it settled", days)
}

func errNotCredited(alias ledger.Alias) error {
	return fault.New(fault.AliasNotInOriginal, "the original transaction did not credit %s", alias)
}
