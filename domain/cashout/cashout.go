// Package cashout is a Pix that one of our customers pays. How the money travels is package payout.
package cashout

import (
	"time"

	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

// Terms is what a cashout adds to a payout.
type Terms struct {
	Initiation operation.ID `json:"initiation"`
	// Returns holds the amount of each cash-in that refunds this cashout.
	Returns map[operation.ID]pix.Amount `json:"returns,omitempty"`
	// RefundedElsewhere came back through another system, before the cashout was imported.
	RefundedElsewhere pix.Amount `json:"refundedElsewhere,omitzero"`
	// CountedAt is when that was last raised.
	CountedAt time.Time `json:"countedAt,omitzero"`
	// Repays is set on a payment that MED makes, and not the customer.
	Repays payout.Source `json:"repays,omitzero"`
}

// State is all that is stored of a cashout.
type State struct {
	payout.State
	Terms
}

// Cashout is the aggregate.
type Cashout struct {
	payout.Payout
	terms Terms
}

// New uses up the initiation. The caller saves both together.
func New(id operation.ID, initiation *Initiation, confirmation Confirmation, now time.Time) (*Cashout, error) {
	payment, err := initiation.Check(confirmation, now)
	if err != nil {
		return nil, err
	}
	from := &initiation.s
	from.UsedBy = id
	from.Touch()
	return &Cashout{
		Payout: payout.New(operation.NewHead(id, operation.Cashout, now), payout.Order{
			Account: from.Account, Payment: payment, From: ledger.One(from.Alias, payment.Amount),
			Metadata: confirmation.Metadata, Internal: from.Internal(),
		}),
		terms: Terms{Initiation: from.ID},
	}, nil
}

// Restore rebuilds a stored cashout.
func Restore(s State) *Cashout { return &Cashout{payout.Restore(s.State), s.Terms} }

// State is a copy of the state.
func (c *Cashout) State() State { return State{c.Progress(), c.terms} }

// Summary implements operation.Operation.
func (c *Cashout) Summary() operation.Summary {
	summary := c.Payout.Summary()
	summary.Parent = c.terms.Repays.CashIn
	if summary.Status == payout.Refused { // Its end-to-end id goes to the initiation's next use.
		summary.ExternalID = ""
	}
	return summary
}

// Unreturned is what the payee has not refunded.
func (s State) Unreturned() pix.Amount {
	left := s.Payment.Amount - s.RefundedElsewhere
	for _, amount := range s.Returns {
		left -= amount
	}
	return left
}

// LeftToRefund is State.Unreturned.
func (c *Cashout) LeftToRefund() pix.Amount { return c.State().Unreturned() }

// CountElsewhere counts more that came back through another system.
func (c *Cashout) CountElsewhere(amount pix.Amount, now time.Time) {
	c.terms.RefundedElsewhere, c.terms.CountedAt = c.terms.RefundedElsewhere+amount, now
	c.Head().Record(now, "refunded elsewhere", amount.String())
}

// CheckUncounted refuses a settled refund that the other system may have credited. Our approval proves nothing, since the provider repeats events.
func (s State) CheckUncounted(_ operation.ID, refund pix.Payment, settledAt time.Time) error {
	earlier := settledAt.Before(s.CountedAt) || refund.ID.Stamp().Add(time.Minute).Before(s.CountedAt)
	if !settledAt.IsZero() && earlier && refund.Amount <= s.RefundedElsewhere {
		return fault.New(fault.NotRefundable, "it is from before its cashout was imported with %s refunded, so the old system may have credited it", s.RefundedElsewhere)
	}
	return nil
}

// ExpectReturn counts a refund from the payee. Repeating it changes nothing.
// It may overtake the news that the cashout was paid.
func (c *Cashout) ExpectReturn(cashIn operation.ID, amount pix.Amount, now time.Time) error {
	s := c.State()
	switch {
	case s.Returns[cashIn] > 0:
		return nil
	case !s.Arrived() && (s.Verdict == payout.Unpaid || s.Dispatch.Sends == 0):
		return fault.New(fault.NotRefundable, "the cashout that it refunds was not paid")
	case amount > s.Unreturned():
		return fault.New(fault.ExceedsOriginal, "a refund of %s is more than the %s left to refund", amount, s.Unreturned())
	case s.Returns == nil:
		c.terms.Returns = map[operation.ID]pix.Amount{}
	}
	c.terms.Returns[cashIn] = amount
	c.Head().Record(now, "refund announced", amount.String())
	return nil
}

// ForgetReturn undoes ExpectReturn.
func (c *Cashout) ForgetReturn(cashIn operation.ID, now time.Time) {
	if amount := c.terms.Returns[cashIn]; amount > 0 {
		delete(c.terms.Returns, cashIn)
		c.Head().Record(now, "announced refund did not arrive", amount.String())
	}
}

// CheckRelease refuses to give the payer back, on a person's word, what the payee's refund shows to have been paid.
func (c *Cashout) CheckRelease() error {
	if len(c.terms.Returns) > 0 {
		return fault.New(fault.NotUnblockable, "the payee has refunded this cashout, so it was paid; ask BTG to correct its record")
	}
	return nil
}

// CheckVerdict asks for attention if the provider rejects a cashout that the payee has refunded.
func (c *Cashout) CheckVerdict(now time.Time) {
	if c.Progress().Verdict == payout.Unpaid && len(c.terms.Returns) > 0 {
		c.Head().Raise(now, operation.ProviderContradicts, "BTG rejected this cashout, but its payee has refunded it")
	}
}
