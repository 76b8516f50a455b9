package reconcile

import (
	"fmt"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

// Direction is whether a payment came to the institution or left it.
type Direction string

// The two directions.
const (
	In  Direction = "in"
	Out Direction = "out"
)

// Line is one settled payment of the provider's statement.
type Line struct {
	Amount    pix.Amount
	Direction Direction
}

func (l Line) String() string { return l.Amount.String() + " " + string(l.Direction) }

// Statement has the lines by their payment's or refund's own id.
type Statement map[pix.EndToEndID]Line

// Payment is an operation as a statement would show it.
type Payment struct {
	ID pix.EndToEndID
	Line
	// SettledAt is zero if, by our records, it has not settled. UnderWay says that it still may.
	SettledAt          time.Time
	UnderWay, Imported bool
}

// PaymentOf reports whether the operation goes through the provider.
func PaymentOf(op operation.Operation) (Payment, bool) {
	switch op := op.(type) {
	case *cashin.CashIn:
		s := op.State()
		return Payment{s.Payment.ID, Line{s.Payment.Amount, In}, s.SettledAt, s.Status == cashin.Approved, s.Imported}, !s.Internal()
	case interface{ Progress() payout.State }:
		s := op.Progress()
		p := Payment{ID: s.Payment.ID, Line: Line{s.Payment.Amount, Out}, UnderWay: !s.Balanced && s.Verdict != payout.Unpaid, Imported: s.Imported}
		if s.Arrived() {
			p.SettledAt = s.FinishedAt
		}
		return p, !s.Internal && s.Status != payout.Refused
	}
	return Payment{}, false
}

// Against describes how the payment's line differs from it, or gives "".
func (p Payment) Against(line Line) string {
	switch {
	case line != p.Line:
		return fmt.Sprintf("the statement has %s as %s, and we have %s", p.ID, line, p.Line)
	case p.SettledAt.IsZero() && !p.UnderWay:
		return fmt.Sprintf("the statement has %s, %s, which by our records did not settle", p.ID, line)
	}
	return ""
}

// Missing describes a payment that a statement of that period should have, or gives "". A zero end is open.
func (p Payment) Missing(from, to time.Time) string {
	if p.Imported || p.SettledAt.IsZero() || p.SettledAt.Before(from) || !to.IsZero() && !p.SettledAt.Before(to) {
		return ""
	}
	return fmt.Sprintf("the statement lacks %s, %s", p.ID, p.Line)
}

// Straddles reports whether an end of the period falls between a payout's creation and our hearing that it had settled.
func (p Payment) Straddles(created, from, to time.Time) bool {
	isBetween := func(end time.Time) bool { return created.Before(end) && !p.SettledAt.Before(end) }
	return p.Direction == Out && !p.Imported && (isBetween(from) || isBetween(to))
}

// Unknown is a line that none of our operations is.
func Unknown(id pix.EndToEndID, line Line) Difference {
	return Difference{
		Verdict: Differs, EndToEnd: id, Amount: line.Amount, Identity: fmt.Sprint("statement ", id, " ", line),
		Detail: fmt.Sprintf("the statement has %s, %s, which we do not know", id, line),
	}
}
