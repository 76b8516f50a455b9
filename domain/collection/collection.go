// Package collection is a request for one payment, shown as a dynamic QR code.
package collection

import (
	"cmp"
	"time"

	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// The statuses of a collection, beside operation.Completed.
const (
	Active    operation.Status = "ACTIVE"
	Expired   operation.Status = "EXPIRED"
	Cancelled operation.Status = "CANCELLED"
)

// State is all that is stored of a collection.
type State struct {
	operation.Head
	Payee     ledger.KeyEntry  `json:"payee"`
	Amount    pix.Amount       `json:"amount"`
	Location  pix.Location     `json:"location"`
	ExpiresAt time.Time        `json:"expiresAt"`
	Status    operation.Status `json:"status"`
	// CashIn has reserved the collection, or has paid it.
	CashIn operation.ID `json:"cashIn,omitzero"`
	// KeyDeleted says that it was open when its key was deleted, and so was withdrawn by us, unless a payment under way completed it.
	KeyDeleted bool `json:"keyDeleted,omitzero"`

	Details Details `json:"details,omitzero"`
	// Earlier has the terms of each past revision, and Published is the latest that the provider has been told.
	Earlier   []Terms `json:"earlier,omitempty"`
	Published int     `json:"published,omitzero"`
}

// TxID is what a payment of the collection carries.
func (s State) TxID() pix.TxID { return cmp.Or(s.Details.TxID, pix.TxID(s.ID.Compact())) }

// EMV is the text of the QR code.
func (s State) EMV() string {
	return pix.BRCode{Location: s.Location, Name: s.Payee.Holder.Name}.String()
}

// StatusAt also knows of expiry. A payment that was approved in time may still complete.
func (s State) StatusAt(now time.Time) operation.Status {
	if s.Status == Active && s.CashIn == "" && !now.Before(s.ExpiresAt) {
		return Expired
	}
	return s.Status
}

// Collection is the aggregate.
type Collection struct{ s State }

// New opens a collection.
func New(id operation.ID, payee ledger.KeyEntry, amount pix.Amount, life time.Duration, now time.Time) *Collection {
	c := &Collection{State{
		Head: operation.NewHead(id, operation.Collection, now), Payee: payee, Amount: amount,
		ExpiresAt: now.Add(life), Status: Active,
	}}
	c.s.Record(now, "opened", amount.String())
	return c
}

// Publish notes where payers' banks find the collection.
func (c *Collection) Publish(location pix.Location) { c.s.Location = location }

// Restore rebuilds a stored collection.
func Restore(s State) *Collection { return &Collection{s} }

// State is a copy of the state.
func (c *Collection) State() State { return c.s }

// Head implements operation.Operation.
func (c *Collection) Head() *operation.Head { return &c.s.Head }

// Summary implements operation.Operation.
func (c *Collection) Summary() operation.Summary {
	return operation.Summary{Account: c.s.Payee.Account, ExternalID: string(c.s.Location), Status: c.s.Status, Amount: c.s.Amount}
}

// Validate implements operation.Validator.
func (c *Collection) Validate() error {
	return operation.Known("status", c.s.Status, Active, Cancelled, operation.Completed)
}

// Reserve keeps the collection for one cash-in. Repeating it changes nothing.
func (c *Collection) Reserve(cashIn operation.ID, account ledger.AccountID, amount pix.Amount, now time.Time) error {
	s := &c.s
	switch {
	case s.CashIn == cashIn:
		return nil
	case s.StatusAt(now) != Active:
		return fault.New(fault.CollectionInvalid, "the collection is %s", s.StatusAt(now))
	case s.CashIn != "":
		return fault.New(fault.CollectionInvalid, "the collection is being paid by someone else")
	case account != s.Payee.Account:
		return fault.New(fault.CollectionInvalid, "the collection is another account's")
	case amount != s.Amount && !s.Details.AmountOpen:
		return fault.New(fault.CollectionInvalid, "the collection is for %s, not %s", s.Amount, amount)
	}
	s.CashIn = cashIn
	s.Record(now, "reserved", string(cashIn))
	return nil
}

// Free undoes that cash-in's Reserve.
func (c *Collection) Free(cashIn operation.ID, now time.Time) {
	if c.s.CashIn == cashIn {
		c.s.CashIn = ""
		c.s.Record(now, "freed", string(cashIn))
	}
	if c.s.KeyDeleted {
		c.LoseKey(now)
	}
}

// LoseKey withdraws the collection, because its key is deleted. If a payment of it is under way, that decides first.
func (c *Collection) LoseKey(now time.Time) {
	if c.s.Status != Active {
		return
	}
	c.s.KeyDeleted = true
	c.s.Touch()
	if c.s.CashIn == "" {
		c.withdraw("its key was deleted", now)
	}
}

// Complete records that the cash-in that reserved the collection was credited.
func (c *Collection) Complete(now time.Time) {
	c.s.Status = operation.Completed
	c.s.Record(now, "paid", string(c.s.CashIn))
}

// Cancel withdraws a collection that nobody is paying.
func (c *Collection) Cancel(now time.Time) error { return c.Withdraw("", now) }

// Withdraw is Cancel with the merchant's reason.
func (c *Collection) Withdraw(reason string, now time.Time) error {
	if c.s.CashIn != "" {
		return fault.New(fault.IllegalMove, "the collection is paid, or being paid")
	}
	if c.s.Status == Active {
		c.withdraw(reason, now)
	}
	return nil
}

func (c *Collection) withdraw(reason string, now time.Time) {
	c.revise()
	c.s.Status = Cancelled
	c.s.Record(now, "cancelled", reason)
}
