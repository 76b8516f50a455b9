// Package legacy is what an institution brings from the system that it leaves: Pix that it must still be able to refund.
package legacy

import (
	"cmp"
	"fmt"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

// Imported is the first event of such a transfer. Nothing reacts to it, so no money moves and no webhook is sent.
const Imported operation.Event = "imported"

// Transfer is a completed cash-in or cashout. Refusals name its fields as the file's columns do.
type Transfer struct {
	// ID is empty if it had none.
	ID               operation.ID
	Kind             operation.Kind
	EndToEnd         pix.EndToEndID
	Account          ledger.AccountID
	Amount, Refunded pix.Amount
	SettledAt        time.Time
	TxID             pix.TxID
	Fee              ledger.Leg
	Transaction      ledger.TransactionID
	// Other is the payer of a cash-in, and the payee of a cashout.
	Other pix.Party
}

// Check applies the rules that need nothing but the transfer.
func (t Transfer) Check(own pix.ISPB, now time.Time) *fault.Error {
	switch {
	case t.EndToEnd[0] == 'D':
		return fault.Invalid("is a refund's id: add its amount to the refunded of its Pix instead").On("end_to_end_id")
	case t.Kind == operation.CashIn && pix.ISPB(t.EndToEnd[1:9]) == own && t.Other.ISPB == "":
		return fault.Invalid("is required, since the end_to_end_id is one of ours: give %s if the payer is our customer", own).On("other_ispb")
	case t.Amount == 0:
		return fault.Invalid("must be above zero").On("amount")
	case t.Refunded > t.Amount:
		return fault.Invalid("is more than the amount, %s", t.Amount).On("refunded")
	case t.Fee.Amount > t.Amount:
		return fault.Invalid("is more than the amount, %s", t.Amount).On("fee")
	case t.Fee.Amount > 0 && t.Kind == operation.Cashout:
		return fault.Invalid("must be empty or zero for a cashout, whose refund gives no fee back").On("fee")
	case t.Fee.Amount > 0 && t.Fee.Alias == "":
		return fault.Invalid("is required with a fee").On("fee_alias")
	case t.hasMonthFirst():
		return fault.Invalid("has its month first, going by the date in end_to_end_id: write the day first, or the year").On("settled_at")
	case t.SettledAt.After(now.Add(time.Minute)):
		return fault.Invalid("is in the future").On("settled_at")
	case t.SettledAt.Year() < 2020:
		return fault.Invalid("is from before Pix").On("settled_at")
	}
	return nil
}

// hasMonthFirst reports whether SettledAt is far from the minute in the end-to-end id, and would be near it with day and month swapped.
// The id is in UTC and the file in any zone, so the days on both sides count: 12 October at 22:30 in Brasília is the 13th in the id.
func (t Transfer) hasMonthFirst() bool {
	const near = 48 * time.Hour // A swap moves a date by 27 days or more.
	begun := t.EndToEnd.Stamp()
	if t.SettledAt.Sub(begun).Abs() < near {
		return false
	}
	for _, daysLater := range []int{-1, 0, 1} {
		year, month, day := begun.AddDate(0, 0, daysLater).Date()
		swapped := time.Date(year, time.Month(day), int(month), 0, 0, 0, 0, time.UTC)
		if day <= 12 && t.SettledAt.Sub(swapped).Abs() < near {
			return true
		}
	}
	return false
}

// Operation makes the aggregate. own is our customer, whose details only a transfer between two of them needs.
func (t Transfer) Operation(alias ledger.Alias, own pix.Party, now time.Time) operation.Operation {
	head, inHouse := operation.NewHead(t.ID, t.Kind, t.SettledAt), t.Other.ISPB == own.ISPB
	head.Record(now, Imported, t.Refunded.String()+" had been refunded")
	payment := pix.Payment{ID: t.EndToEnd, Amount: t.Amount, TxID: t.TxID, Payer: own, Payee: t.Other}
	movement := ledger.Movement{Stage: ledger.Made, Transaction: t.Transaction}
	if t.Kind == operation.Cashout {
		return cashout.Restore(cashout.State{Terms: cashout.Terms{RefundedElsewhere: t.Refunded, CountedAt: now}, State: payout.State{
			Head: head, Account: t.Account, Payment: payment, Internal: inHouse, Imported: true, Status: operation.Completed,
			FinishedAt: t.SettledAt, Vetted: true, Debit: movement, Verdict: payout.Paid, Balanced: true,
		}})
	}
	t.Other.ISPB = cmp.Or(t.Other.ISPB, pix.ISPB(t.EndToEnd[1:9]))
	payment.Payer, payment.Payee = t.Other, own
	s := cashin.State{
		Head: head, Payment: payment, Recipient: cashin.Recipient{Account: t.Account, Alias: alias}, Status: operation.Completed, SettledAt: t.SettledAt,
		Legs: ledger.One(alias, t.Amount).Shift(alias, t.Fee.Alias, t.Fee.Amount), Credit: movement, Imported: true,
		Refunded: cashin.Refunded{Purchase: t.Refunded, Elsewhere: t.Refunded},
	}
	if inHouse {
		s.Source = t.ID // It stands in for its cashout, which may never be imported.
	}
	return cashin.Restore(s)
}

// Of is the transfer that an operation was imported from. It reports whether it was.
func Of(op operation.Operation) (t Transfer, imported bool) {
	summary := op.Summary()
	t = Transfer{ID: op.Head().ID, Kind: op.Head().Kind, EndToEnd: summary.EndToEnd, Account: summary.Account, Amount: summary.Amount, SettledAt: op.Head().CreatedAt}
	switch op := op.(type) {
	case *cashin.CashIn:
		s := op.State()
		fee := s.FeeLeft().Alias
		t.Refunded, t.TxID, t.Transaction, t.Other, t.Fee = s.Refunded.Elsewhere, s.Payment.TxID, s.Credit.Transaction, s.Payment.Payer, ledger.Leg{Alias: fee, Amount: s.Legs.Of(fee)}
		return t, s.Imported
	case *cashout.Cashout:
		s := op.State()
		t.Refunded, t.TxID, t.Transaction, t.Other = s.RefundedElsewhere, s.Payment.TxID, s.Debit.Transaction, s.Payment.Payee
		return t, s.Imported
	}
	return t, false
}

// Pairs checks the stored other side of an intra-PSP transfer.
func (t Transfer) Pairs(otherSide operation.Operation) *fault.Error {
	stored, imported := Of(otherSide)
	if !imported || same("other_ispb", t.Other.ISPB, stored.Other.ISPB) != nil {
		return fault.Invalid("is that of %s %s, which is not the other side of an imported intra-PSP transfer", stored.Kind, stored.ID).On("end_to_end_id")
	}
	return same("amount", t.Amount, stored.Amount)
}

// Joins checks a new side of an intra-PSP transfer against the stored one. Both count the same refunds.
func (t Transfer) Joins(otherSide operation.Operation) *fault.Error {
	stored, _ := Of(otherSide)
	if t.Refunded == stored.Refunded {
		return nil
	}
	const advice = "is not the %s of its other side, %s %s: if more has been refunded since, first import that side again"
	return fault.Invalid(advice, stored.Refunded, stored.Kind, stored.ID).On("refunded")
}

// CheckRaise refuses a Refunded that is lower than the stored operation's, or more than it has room for.
func (t Transfer) CheckRaise(op operation.Operation) *fault.Error {
	stored, _ := Of(op)
	most := stored.Refunded + op.(refundable).LeftToRefund()
	switch {
	case t.Refunded < stored.Refunded:
		return fault.Invalid("is lower than the %s that is stored", stored.Refunded).On("refunded")
	case t.Refunded > most:
		return fault.Invalid("is too high: with the refunds that went through Devolve, it can be at most %s", most).On("refunded")
	}
	return nil
}

// Contradicts compares the transfer with the stored operation of its end-to-end id. What it leaves out contradicts nothing, and nor does a higher Refunded.
func (t Transfer) Contradicts(op operation.Operation) *fault.Error {
	stored, imported := Of(op)
	if !imported {
		return fault.Invalid("is that of %s %s, which Devolve itself handled", stored.Kind, stored.ID).On("end_to_end_id")
	}
	if t.SettledAt.Sub(stored.SettledAt).Abs() < time.Minute { // A spreadsheet drops the seconds.
		t.SettledAt = stored.SettledAt
	}
	if t.Fee.Amount == 0 {
		t.Fee.Alias = ""
	}
	if refusal := t.CheckRaise(op); refusal != nil {
		return refusal
	}
	return cmp.Or(
		same("type", t.Kind, stored.Kind), same("id", t.ID, stored.ID), same("account_id", t.Account, stored.Account), same("amount", t.Amount, stored.Amount),
		same("settled_at", t.SettledAt.UTC(), stored.SettledAt.UTC()), same("txid", t.TxID, stored.TxID), same("fee", t.Fee.Amount, stored.Fee.Amount),
		same("fee_alias", t.Fee.Alias, stored.Fee.Alias), same("midaz_transaction_id", t.Transaction, stored.Transaction),
		same("other_ispb", t.Other.ISPB, stored.Other.ISPB), same("other_document", t.Other.Document, stored.Other.Document), same("other_name", t.Other.Name, stored.Other.Name),
	)
}

func same[T comparable](column string, given, stored T) *fault.Error {
	if given == stored || given == *new(T) {
		return nil
	}
	return fault.Invalid("contradicts what is stored, %q", fmt.Sprint(stored)).On(column)
}

type refundable interface {
	LeftToRefund() pix.Amount
	CountElsewhere(amount pix.Amount, now time.Time)
}

// Raise has the stored operation count what the old system has refunded since. It reports whether that was anything.
func (t Transfer) Raise(op operation.Operation, now time.Time) bool {
	stored, _ := Of(op)
	if t.Refunded > stored.Refunded {
		op.(refundable).CountElsewhere(t.Refunded-stored.Refunded, now)
	}
	return t.Refunded > stored.Refunded
}
