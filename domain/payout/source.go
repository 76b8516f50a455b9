package payout

import (
	"cmp"

	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Source is the received Pix whose money a payout sends back, or on to a victim.
type Source struct {
	CashIn operation.ID `json:"cashIn"`
	// Payers is whose money it is, before a MED block stands in for the customer.
	Payers ledger.Legs  `json:"payers"`
	Block  operation.ID `json:"block,omitzero"`
	// Answers is the first MED request that it counts toward.
	Answers operation.ID `json:"answers,omitzero"`
	// Undoes is the cancelled funds recovery whose money it sends back.
	Undoes operation.ID `json:"undoes,omitzero"`
}

// Sourced is a payout with its Source, which is zero for a customer's own cashout.
type Sourced struct {
	State
	Source
}

// Refunds reports whether the payout lowers what is left of its Pix. A later-hop payment does not.
func (p Sourced) Refunds() bool { return p.CashIn != "" && p.Payment.Purpose != pix.LaterHopPayment }

// Reason is that of a refund, or of a payment that takes a refund's place. A later-hop payment counts as one for fraud.
func (p Sourced) Reason() pix.Reason { return cmp.Or(p.Payment.Reason, pix.Fraud) }

// UnderWay reports whether the payout may yet be paid, or its money is not back yet.
func (s State) UnderWay() bool { return !s.Arrived() && (!s.Balanced || s.Dispatch.Watching) }
