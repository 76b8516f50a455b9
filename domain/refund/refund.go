// Package refund returns a received Pix, or part of it. Its rules are in
// rules.go; how the money then travels is package payout.
package refund

import (
	"cmp"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

// Terms is what a refund adds to a payout.
type Terms struct {
	CashIn    operation.ID `json:"cashIn"`
	Reference string       `json:"reference"`
	// Payers is whose money it is, before a MED block stands in for the customer.
	Payers ledger.Legs `json:"payers"`
	// Distributed says that the request named the payers.
	Distributed bool         `json:"distributed,omitzero"`
	Block       operation.ID `json:"block,omitzero"`
	Answers     operation.ID `json:"answers,omitzero"`
	Undoes      operation.ID `json:"undoes,omitzero"`
}

// State is all that is stored of a refund.
type State struct {
	payout.State
	Terms
}

// Refund is the aggregate.
type Refund struct {
	payout.Payout
	terms Terms
}

// Block is the MED block of a Pix, which pays the customer's part of any refund first.
type Block interface {
	// Reserve gives the refund as much of the customer's part as is blocked.
	Reserve(refund operation.ID, payers ledger.Legs, reason pix.Reason, now time.Time) (ledger.Leg, error)
}

// Draft is a request with the names that the refund will go by.
type Draft struct {
	Request
	ID       operation.ID
	ReturnID pix.EndToEndID
	// Block is nil unless the Pix is contested.
	Block Block
}

// New checks the request and counts it against the cash-in. The caller saves both together.
func New(draft Draft, original *cashin.CashIn, windowDays int, now time.Time) (*Refund, error) {
	received := original.State()
	if err := draft.Check(received, windowDays, now); err != nil {
		return nil, err
	}
	if !draft.Reason.IsMED() && draft.Undoes == "" && now.Before(received.RefundsPausedUntil) {
		return nil, operation.ErrBusy
	}
	payers := draft.Payers(received)
	from, customer := payers, received.Recipient.Alias
	if draft.Block != nil {
		blocked, err := draft.Block.Reserve(draft.ID, payers, draft.Reason, now)
		if err != nil {
			return nil, err
		}
		from = payers.Shift(customer, blocked.Alias, blocked.Amount)
	}
	original.SetAside(draft.Reason, payers, now)

	payment := pix.Payment{
		ID: draft.ReturnID, Original: received.Payment.ID, Amount: draft.Amount,
		Reason: draft.Reason, Description: draft.Description,
	}
	if received.Internal() { // A pacs.004 names no parties, but a TRCK002 report does.
		payment.Payer, payment.Payee, payment.Initiation = received.Payment.Payee, received.Payment.Payer, pix.Manual
	}
	return &Refund{
		Payout: payout.New(operation.NewHead(draft.ID, operation.Refund, now), payout.Order{
			Account: received.Recipient.Account, Payment: payment, From: from,
			Metadata: draft.Metadata, Internal: received.Internal(),
		}),
		terms: Terms{
			CashIn: received.ID, Reference: cmp.Or(draft.Reference, draft.ID.Compact()), Payers: payers,
			Distributed: len(draft.Operations) > 0 && draft.Answers == "", Block: received.Block, Answers: draft.Answers, Undoes: draft.Undoes,
		},
	}, nil
}

// Restore rebuilds a stored refund.
func Restore(s State) *Refund { return &Refund{payout.Restore(s.State), s.Terms} }

// State is a copy of the state.
func (r *Refund) State() State { return State{r.Progress(), r.terms} }

// Summary implements operation.Operation.
func (r *Refund) Summary() operation.Summary {
	summary := r.Payout.Summary()
	summary.Parent = r.terms.CashIn
	if summary.Status != payout.Refused { // A refusal frees the client's id.
		summary.Reference = r.terms.Reference
	}
	return summary
}

// Sourced is the refund as its Pix, its block and its request see it.
func (r *Refund) Sourced() payout.Sourced {
	t := r.terms
	return payout.Sourced{State: r.Progress(), Source: payout.Source{CashIn: t.CashIn, Payers: t.Payers, Block: t.Block, Answers: t.Answers, Undoes: t.Undoes}}
}

// Operations is the payers as the request named them, if it did.
func (s State) Operations() ledger.Legs {
	if s.Distributed {
		return s.Payers
	}
	return nil
}

// Answer ties the refund to a MED request. A refund answers one request only.
func (r *Refund) Answer(request operation.ID, now time.Time) error {
	if r.terms.Answers != "" && r.terms.Answers != request {
		return fault.New(fault.RefundDoesNotFit, "refund %s already answers another request", r.Head().ID)
	}
	r.terms.Answers = request
	r.Head().Record(now, "linked to MED request", string(request))
	return nil
}
