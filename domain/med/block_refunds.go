package med

import (
	"slices"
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
	LaterHop  bool `json:"laterHop,omitzero"`
	// Undebited says that a MED payout has yet to take the rest of its amount from the customer's balance.
	Undebited bool `json:"undebited,omitzero"`
}

func (b *Block) reservationFor(p payout.Sourced) Reservation {
	r := Reservation{LaterHop: p.Payment.Purpose == pix.LaterHopPayment}
	if r.FromBlock = min(p.Payers.Of(b.s.Customer), b.s.reach(r.LaterHop)); p.Reason().IsMED() {
		r.Meets = p.Payers.Total()
	}
	return r
}

func refundOf(id operation.ID, payers ledger.Legs, reason pix.Reason) (p payout.Sourced) {
	p.ID, p.Payers, p.Payment.Reason = id, payers, reason
	return p
}

// Reserve implements refund.Block.
func (b *Block) Reserve(refund operation.ID, payers ledger.Legs, reason pix.Reason, now time.Time) (ledger.Leg, error) {
	return b.ReserveFor(refundOf(refund, payers, reason), now)
}

// ReserveFor implements cashout.Block. It waits for money in motion, which neither account could pay with.
func (b *Block) ReserveFor(p payout.Sourced, now time.Time) (ledger.Leg, error) {
	if b.s.Moving.Unsettled() {
		return ledger.Leg{}, operation.ErrBusy
	}
	r := b.reservationFor(p)
	r.Undebited = r.Meets > 0 && r.FromBlock < p.Payers.Of(b.s.Customer)
	b.s.Reserved[p.ID] = r
	left := &b.s.Unrefunded
	if r.LaterHop {
		left = &b.s.Forwardable
	}
	*left = max(0, *left-p.Payers.Total())
	b.changed(now, "%s reserved for a payout", r.FromBlock)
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
	b.earmark(refundOf(refund, payers, reason), now)
}

func (b *Block) earmark(p payout.Sourced, now time.Time) {
	r, stillReserved := b.s.Reserved[p.ID]
	if !stillReserved {
		r = b.reservationFor(p)
	}
	r.Earmarked = true
	b.s.Reserved[p.ID] = r
	b.changed(now, "%s kept for a refund that BTG paid after its release", r.FromBlock)
}

// RefundPaid spends what was reserved. Unless a closed request has reported all of it, it goes on meeting the claims.
func (b *Block) RefundPaid(refund operation.ID, reported bool, now time.Time) {
	r := b.s.Reserved[refund]
	delete(b.s.Reserved, refund)
	if r.Meets > 0 && !reported && !r.LaterHop {
		b.s.Prepaid[refund] = r.Meets
	}
	b.count(&b.s.Refunded, r.FromBlock, "%s refunded", now)
}

// Attribute notes that closed requests have reported the whole refund, so that it no longer lowers other cases' claims.
func (b *Block) Attribute(refund operation.ID) {
	delete(b.s.Prepaid, refund)
	b.s.Touch()
}

// Follow brings the block in line with the dispute: a payout meets the claims only as far as no closed request has reported it.
func (b *Block) Follow(d Dispute) {
	b.Limit(d.Pix.Unrefunded())
	for i, claim := range b.s.Claims {
		if !claim.LaterHop && d.traces(claim.Case) {
			b.s.Claims = slices.Clone(b.s.Claims)
			b.s.Claims[i].LaterHop = true
		}
	}
	if b.s.Traced || slices.ContainsFunc(b.s.Claims, func(c Claim) bool { return c.LaterHop }) {
		b.s.Traced, b.s.Forwardable = true, d.forwardable()
	}
	for id := range b.s.Prepaid {
		if b.s.Prepaid[id] = d.untold(id); b.s.Prepaid[id] == 0 {
			b.Attribute(id)
		}
	}
	for id, r := range b.s.Reserved {
		r.Meets = min(r.Meets, d.untold(id))
		r.Undebited = r.Undebited && d.isPending(id)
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
		b.earmark(p, now)
	case event != payout.Balanced || !reserved:
	case p.Verdict == payout.Paid:
		b.Spend(p.ID, d, now)
	default:
		b.RefundFailed(p.ID, now)
	}
	b.Follow(d)
}
