package cashin

import (
	"cmp"
	"slices"
	"time"

	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Refunded counts the refunds that have not failed. It shares the cash-in's
// version, so two refunds can never both take the same remainder.
type Refunded struct {
	Purchase pix.Amount `json:"purchase,omitzero"`
	Cash     pix.Amount `json:"cash,omitzero"`
	// Fee is how much of the two above the fee account paid.
	Fee pix.Amount `json:"fee,omitzero"`
	// Elsewhere is how much of Purchase another system refunded, before the Pix was imported.
	Elsewhere pix.Amount `json:"elsewhere,omitzero"`
}

// Left is what remains of the part of the Pix that a refund for that reason returns.
func (s State) Left(reason pix.Reason) pix.Amount {
	if reason == pix.CashReturned {
		return max(0, s.Payment.Cash.Amount-s.Refunded.Cash)
	}
	return max(0, s.Payment.Amount-s.Payment.Cash.Amount-s.Refunded.Purchase)
}

// Unrefunded is what remains of the whole Pix.
func (s State) Unrefunded() pix.Amount { return s.Left(pix.CustomerAsked) + s.Left(pix.CashReturned) }

// Refundable is Unrefunded for a cash-in that can be refunded, and zero for any other.
func (s State) Refundable() pix.Amount {
	if s.Status != operation.Completed || s.Payment.IsReturn() {
		return 0
	}
	return s.Unrefunded()
}

// FeeLeft is the fee account, with what it has not given back.
func (s State) FeeLeft() ledger.Leg {
	for _, leg := range s.Legs {
		if leg.Alias != s.Recipient.Alias {
			return ledger.Leg{Alias: leg.Alias, Amount: max(0, leg.Amount-s.Refunded.Fee)}
		}
	}
	return ledger.Leg{}
}

// SetAside counts a refund.
func (c *CashIn) SetAside(reason pix.Reason, payers ledger.Legs, now time.Time) {
	c.count(reason, payers, +1, now)
}

// GiveBack makes a failed refund's amount refundable again.
func (c *CashIn) GiveBack(reason pix.Reason, payers ledger.Legs, now time.Time) {
	c.count(reason, payers, -1, now)
}

func (c *CashIn) count(reason pix.Reason, payers ledger.Legs, sign pix.Amount, now time.Time) {
	part := &c.s.Refunded.Purchase
	if reason == pix.CashReturned {
		part = &c.s.Refunded.Cash
	}
	*part += sign * payers.Total()
	c.s.Refunded.Fee += sign * payers.Of(c.s.FeeLeft().Alias)
	c.s.UpdatedAt = now
	c.s.Touch()
}

// LeftToRefund is State.Unrefunded.
func (c *CashIn) LeftToRefund() pix.Amount { return c.s.Unrefunded() }

// CountElsewhere counts more that another system has refunded.
func (c *CashIn) CountElsewhere(amount pix.Amount, now time.Time) {
	c.s.Refunded.Purchase, c.s.Refunded.Elsewhere = c.s.Refunded.Purchase+amount, c.s.Refunded.Elsewhere+amount
	c.s.Record(now, "refunded elsewhere", amount.String())
}

// Pair links an imported intra-PSP cash-in to its imported cashout, whose payer a refund's report must name.
func (c *CashIn) Pair(cashout operation.ID, payer pix.Party) {
	payer.Document, payer.Name = cmp.Or(c.s.Payment.Payer.Document, payer.Document), cmp.Or(c.s.Payment.Payer.Name, payer.Name)
	c.s.Source, c.s.Payment.Payer = cashout, payer
	c.s.Touch()
}

// Freeze stops refunds until Thaw.
func (c *CashIn) Freeze(by operation.ID, now time.Time) {
	c.s.FrozenBy = append(slices.Clip(c.s.FrozenBy), by)
	c.s.Record(now, "refunds stopped", "BTG confirmed failed refund "+string(by))
}

// CheckNotFrozen refuses a refund while one that the provider paid after its failure has not been booked.
func (s State) CheckNotFrozen() error {
	if len(s.FrozenBy) > 0 {
		return fault.New(fault.NotRefundable, "refunds of this Pix are stopped until an operator resolves refund %s", s.FrozenBy[0])
	}
	return nil
}

// Thaw undoes that refund's Freeze.
func (c *CashIn) Thaw(by operation.ID, now time.Time) {
	c.s.FrozenBy = slices.DeleteFunc(slices.Clone(c.s.FrozenBy), func(id operation.ID) bool { return id == by })
	c.s.Record(now, "refunds allowed again", string(by))
}

// PauseRefunds outlasts the longest wait between two tries of a step.
func (c *CashIn) PauseRefunds(now time.Time) {
	c.s.RefundsPausedUntil = now.Add(time.Minute)
	c.s.Touch()
}

// AwaitClaims notes a case against a Pix that has not been credited yet.
func (c *CashIn) AwaitClaims(now time.Time) {
	c.s.ClaimsWait = true
	c.s.Record(now, "contested before its credit", "")
}

// Contest notes the block that holds this Pix's disputed money.
func (c *CashIn) Contest(block operation.ID, now time.Time) {
	c.s.Block = block
	c.s.Record(now, "contested", "")
}
