package med

import (
	"time"

	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

// Reservation is a block's part in a refund that has not ended.
type Reservation struct {
	FromBlock pix.Amount `json:"fromBlock"`
	// Meets is how much of the claims the refund meets. A customer's own refund meets none.
	Meets pix.Amount `json:"meets"`
	// Earmarked money was paid by the provider after we had failed its refund. It waits for an operator to book it.
	Earmarked bool `json:"earmarked,omitzero"`
}

func (b *Block) reservationFor(payers ledger.Legs, reason pix.Reason) Reservation {
	r := Reservation{FromBlock: min(payers.Of(b.s.Customer), b.s.Free()-b.s.Moving.From.Of(b.s.Pool))}
	if reason.IsMED() {
		r.Meets = payers.Total()
	}
	return r
}

// Reserve implements refund.Block. It waits for money in motion, which neither account could pay with.
func (b *Block) Reserve(refund operation.ID, payers ledger.Legs, reason pix.Reason, now time.Time) (ledger.Leg, error) {
	if b.s.Moving.Unsettled() {
		return ledger.Leg{}, operation.ErrBusy
	}
	r := b.reservationFor(payers, reason)
	b.s.Reserved[refund] = r
	b.s.Unrefunded = max(0, b.s.Unrefunded-payers.Total())
	b.changed(now, "%s reserved for a refund", r.FromBlock)
	return ledger.Leg{Alias: b.s.Pool, Amount: r.FromBlock}, nil
}

// RefundFailed frees what Reserve took, once the ledger has it back.
func (b *Block) RefundFailed(refund operation.ID, now time.Time) {
	if r := b.s.Reserved[refund]; !r.Earmarked {
		delete(b.s.Reserved, refund)
		b.changed(now, "%s back from a failed refund", r.FromBlock)
	}
}

// Earmark keeps a failed refund's money from the customer, because the provider paid it after all.
func (b *Block) Earmark(refund operation.ID, payers ledger.Legs, reason pix.Reason, now time.Time) {
	r, stillReserved := b.s.Reserved[refund]
	if !stillReserved {
		r = b.reservationFor(payers, reason)
	}
	r.Earmarked = true
	b.s.Reserved[refund] = r
	b.changed(now, "%s kept for a refund that BTG paid after its release", r.FromBlock)
}

// RefundPaid spends what was reserved. Unless a closed request has reported all of it, it goes on meeting the claims.
func (b *Block) RefundPaid(refund operation.ID, reported bool, now time.Time) {
	r := b.s.Reserved[refund]
	delete(b.s.Reserved, refund)
	b.s.Refunded += r.FromBlock
	if r.Meets > 0 && !reported {
		b.s.Prepaid[refund] = r.Meets
	}
	b.changed(now, "%s refunded", r.FromBlock)
}

// Attribute notes that closed requests have reported the whole refund, so that it no longer lowers other cases' claims.
func (b *Block) Attribute(refund operation.ID) {
	delete(b.s.Prepaid, refund)
	b.s.Touch()
}

// Follow brings the block in line with the dispute: a payout meets the claims only as far as no closed request has reported it.
func (b *Block) Follow(d Dispute) {
	b.Limit(d.Pix.Unrefunded())
	for id := range b.s.Prepaid {
		if b.s.Prepaid[id] = d.untold(id); b.s.Prepaid[id] == 0 {
			b.Attribute(id)
		}
	}
	for id, r := range b.s.Reserved {
		r.Meets = min(r.Meets, d.untold(id))
		b.s.Reserved[id] = r
	}
}

// Spend is RefundPaid with all that follows from it.
func (b *Block) Spend(paid operation.ID, d Dispute, now time.Time) {
	b.RefundPaid(paid, d.untold(paid) == 0, now)
	b.Follow(d)
}

// Hear takes an event of one of the Pix's payouts.
func (b *Block) Hear(p payout.Sourced, event operation.Event, d Dispute, now time.Time) {
	_, reserved := b.s.Reserved[p.ID]
	switch {
	case event == payout.PaidAnyway:
		b.Earmark(p.ID, p.Payers, p.Payment.Reason, now)
	case event != payout.Balanced || !reserved:
	case p.Verdict == payout.Paid:
		b.Spend(p.ID, d, now)
	default:
		b.RefundFailed(p.ID, now)
	}
	b.Follow(d)
}
