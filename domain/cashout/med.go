package cashout

import (
	"time"

	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

// Block is the MED block of a Pix, which pays first.
type Block interface {
	// ReserveFor gives the payout as much of the customer's part as it may take from the block.
	ReserveFor(p payout.Sourced, now time.Time) (ledger.Leg, error)
}

// ForMED starts a payment of a received Pix's money, where no refund can carry it: to the victim behind a later
// hop, or back to the sender of a refund. block is nil unless the Pix is contested. The caller saves all three together.
func ForMED(id operation.ID, payment pix.Payment, source payout.Source, original *cashin.CashIn, block Block, now time.Time) (*Cashout, error) {
	if !payment.Payee.IsComplete() {
		return nil, fault.New(fault.RecipientInvalid, "the account to pay is not known, as with an imported cashout's payee")
	}
	received := original.State()
	customer := received.Recipient.Alias
	source.CashIn, source.Block, source.Payers = received.ID, received.Block, ledger.One(customer, payment.Amount)
	p := payout.Sourced{Source: source}
	p.ID, p.Payment = id, payment
	if p.Refunds() {
		if err := received.CheckNotFrozen(); err != nil {
			return nil, err
		}
		if left := received.Unrefunded(); payment.Amount > left {
			return nil, fault.New(fault.ExceedsOriginal, "a refund of %s is more than the %s left to refund", payment.Amount, left)
		}
	}
	from := source.Payers
	if block != nil {
		blocked, err := block.ReserveFor(p, now)
		if err != nil {
			return nil, err
		}
		from = from.Shift(customer, blocked.Alias, blocked.Amount)
	}
	if p.Refunds() {
		original.SetAside(p.Reason(), source.Payers, now)
	}
	payment.Initiation = pix.Manual
	return &Cashout{
		Payout: payout.New(operation.NewHead(id, operation.Cashout, now), payout.Order{
			Account: received.Recipient.Account, Payment: payment, From: from, Internal: payment.Payee.ISPB == payment.Payer.ISPB,
		}),
		terms: Terms{Repays: source},
	}, nil
}

// Sourced is the cashout as a contested Pix, its block and its request see it.
func (c *Cashout) Sourced() payout.Sourced {
	return payout.Sourced{State: c.Progress(), Source: c.terms.Repays}
}

// Answer ties a MED payment to the first request that counts it.
func (c *Cashout) Answer(request operation.ID, now time.Time) error {
	c.terms.Repays.Answers = request
	c.Head().Record(now, "linked to MED request", string(request))
	return nil
}
