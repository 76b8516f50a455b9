package payout

import (
	"devolve/domain/ledger"
	"devolve/domain/operation"
)

// Source is the received Pix whose money a payout sends back, or on to a victim.
type Source struct {
	CashIn operation.ID `json:"cashIn"`
	// Payers is whose money it is, before a MED block stands in for the customer.
	Payers ledger.Legs  `json:"payers"`
	Block  operation.ID `json:"block,omitzero"`
	// Answers is the first MED request that it counts toward.
	Answers operation.ID `json:"answers,omitzero"`
}

// Sourced is a payout with its Source, which is zero for a customer's own cashout.
type Sourced struct {
	State
	Source
}

// UnderWay reports whether the payout may yet be paid, or its money is not back yet.
func (s State) UnderWay() bool { return !s.Arrived() && (!s.Balanced || s.Dispatch.Watching) }
