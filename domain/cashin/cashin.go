// Package cashin is a Pix that reaches one of our accounts, from approval to credit.
package cashin

import (
	"cmp"
	"time"

	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// approvalLife outlasts the 40 s in which the central bank settles or rejects.
const approvalLife = 2 * time.Minute

// Statuses from before settlement. Clients never see them, and none is final: money that settles is credited.
const (
	Approved  operation.Status = "APPROVED"
	Denied    operation.Status = "DENIED"
	Abandoned operation.Status = "ABANDONED"
)

// The steps of a cash-in, beside operation.Post.
const (
	Lapse operation.Step = "let approval lapse"
	Admit operation.Step = "plan credit"
)

// The events of a cash-in.
const (
	Answered operation.Event = "approval answered"
	Dropped  operation.Event = "abandoned"
	Settled  operation.Event = "settled"
	Credited operation.Event = "credited"
	// PlanUndone is a planned credit that the ledger refused.
	PlanUndone operation.Event = "credit refused by the ledger"
	Bounced    operation.Event = "not credited"
)

// Recipient is whom a cash-in is for, and what it has reserved.
type Recipient struct {
	Account    ledger.AccountID `json:"account"`
	Alias      ledger.Alias     `json:"alias"`
	Collection operation.ID     `json:"collection,omitzero"`
	// Cashout is the payment that this cash-in refunds.
	Cashout operation.ID `json:"cashout,omitzero"`
}

// State is all that is stored of a cash-in.
type State struct {
	operation.Head
	Payment   pix.Payment `json:"payment"`
	Recipient Recipient   `json:"recipient,omitzero"`
	// Source is the cashout or refund behind an intra-PSP cash-in.
	Source operation.ID `json:"source,omitzero"`

	Status    operation.Status `json:"status"`
	Refusal   fault.Code       `json:"refusal,omitzero"`
	SettledAt time.Time        `json:"settledAt,omitzero"`
	// Rejected remembers an ERROR from the provider, which a confirmation contradicts.
	Rejected bool `json:"rejected,omitzero"`

	// PausedAt is when the attempts to credit it were last stopped, and Resumed says that they have gone on since.
	PausedAt time.Time `json:"pausedAt,omitzero"`
	Resumed  bool      `json:"resumed,omitzero"`
	// Vouched says that an operator has found that the system which the institution left never credited this refund.
	Vouched bool `json:"vouched,omitzero"`
	// Returned says that it was sent back instead, and that its payer has it.
	Returned bool `json:"returned,omitzero"`

	// Legs is whom the money belongs to. Credit differs from it where MED blocks took some on the way in.
	Legs   ledger.Legs     `json:"legs,omitempty"`
	Credit ledger.Movement `json:"credit,omitzero"`
	Feeds  []operation.ID  `json:"feeds,omitempty"`

	// Imported says that another system received it, before the institution moved in.
	Imported bool `json:"imported,omitzero"`

	Refunded Refunded `json:"refunded,omitzero"`
	// FrozenBy lists failed refunds that the provider paid anyway, until an operator has dealt with them.
	FrozenBy []operation.ID `json:"frozenBy,omitempty"`
	// RefundsPausedUntil keeps the customer's own refunds from starting, while the answer to a MED request waits for those under way.
	RefundsPausedUntil time.Time `json:"refundsPausedUntil,omitzero"`
	// Block is the MED block on this Pix's own money.
	Block operation.ID `json:"block,omitzero"`
	// ClaimsWait says that a case came before the credit, and blocks the money when that lands.
	ClaimsWait bool `json:"claimsWait,omitzero"`
}

// Internal reports whether the payer is our customer too.
func (s State) Internal() bool { return s.Source != "" }

// PayeeDocument is the tax id that the recipient was found by, if any. A refund goes to its cashout's account, whomever it names.
func (s State) PayeeDocument() pix.TaxID {
	if s.Payment.IsReturn() {
		return ""
	}
	return s.Payment.Payee.Document
}

// CashIn is the aggregate.
type CashIn struct{ s State }

// Announce starts a cash-in that has not settled yet.
func Announce(id operation.ID, payment pix.Payment, now time.Time) *CashIn {
	return &CashIn{State{Head: operation.NewHead(id, operation.CashIn, now), Payment: payment, Status: Abandoned}}
}

// FromOwnCustomer starts the cash-in of an intra-PSP payout that has been debited.
func FromOwnCustomer(id, source operation.ID, payment pix.Payment, now time.Time) *CashIn {
	c := Announce(id, payment, now)
	c.s.Source = source
	c.settle(now, now)
	return c
}

// Restore rebuilds a stored cash-in.
func Restore(s State) *CashIn { return &CashIn{s} }

// State is a copy of the state.
func (c *CashIn) State() State { return c.s }

// Head implements operation.Operation.
func (c *CashIn) Head() *operation.Head { return &c.s.Head }

// Summary implements operation.Operation.
func (c *CashIn) Summary() operation.Summary {
	s := &c.s
	summary := operation.Summary{
		Account: s.Recipient.Account, Parent: s.Recipient.Cashout, EndToEnd: s.Payment.Root(),
		ExternalID: string(s.Payment.ID), Status: s.Status, Amount: s.Payment.Amount,
		Listed: s.Status == operation.Completed || !s.SettledAt.IsZero() && !s.Internal(),
	}
	if s.Status == operation.Completed && !s.Payment.IsReturn() {
		summary.ReceivedAt = s.SettledAt
	}
	return summary
}

// Validate implements operation.Validator.
func (c *CashIn) Validate() error {
	return operation.Known("status", c.s.Status, Approved, Denied, Abandoned, operation.Processing, operation.Completed, operation.Failed)
}

// Next implements operation.Operation.
func (c *CashIn) Next(time.Time) operation.Plan {
	s := &c.s
	switch {
	case s.Status == Approved:
		return operation.Plan{Step: Lapse, At: s.CreatedAt.Add(approvalLife), Deadline: true}
	case s.Status != operation.Processing:
		return operation.Plan{}
	case s.Credit.Unsettled():
		return s.PlanPost(s.Credit)
	case s.HeldBack():
		return operation.Plan{}
	}
	return operation.Plan{Step: Admit}
}

// Begin implements operation.Intender.
func (c *CashIn) Begin(step operation.Step, now time.Time) {
	if step == operation.Post {
		c.s.Credit.Begin(now)
	}
}

// Unanswered reports whether the Pix still waits for our approval or denial.
func (s State) Unanswered() bool {
	return s.Status == Abandoned && s.Recipient.Account == "" && !s.Rejected
}

// NeedsCheck reports whether the recipient must be found before the credit is planned: no approval stands, or it is too old to rely on.
func (s State) NeedsCheck(now time.Time) bool {
	return s.Recipient.Account == "" || s.Refusal != "" || ledger.CheckIsStale(s.CreatedAt, now)
}

// ForgetPayer is for a victim's return of a later-hop payment. Our customer must not learn who the victim is.
func (c *CashIn) ForgetPayer() {
	c.s.Payment.Payer, c.s.Payment.Description = pix.Party{ISPB: c.s.Payment.Payer.ISPB}, ""
}

// Approve accepts the Pix for that recipient.
func (c *CashIn) Approve(recipient Recipient, now time.Time) {
	c.s.Status, c.s.Recipient = Approved, recipient
	c.s.Record(now, Answered, "accepted")
}

// Deny turns the Pix down.
func (c *CashIn) Deny(refusal *fault.Error, now time.Time) {
	c.s.Status, c.s.Refusal = Denied, refusal.Code
	c.s.Record(now, Answered, "denied: "+refusal.Error())
}

// Abandon gives up an approval that no settlement followed.
func (c *CashIn) Abandon(why string, now time.Time) {
	if c.s.Status == Approved {
		c.s.Status = Abandoned
		c.s.Record(now, Dropped, why)
	}
}

// Hear takes the provider's word on the Pix, in any order and any number of times.
func (c *CashIn) Hear(record pix.Record, now time.Time) {
	s := &c.s
	if record.Status == pix.Initiated || record.Status == pix.Processing {
		return
	}
	settled := !s.SettledAt.IsZero()
	switch {
	case s.Internal():
		s.Raise(now, operation.ProviderContradicts, "BTG reports "+record.String())
	case settled && record.Status == pix.Rejected && !s.Rejected:
		s.Raise(now, operation.ProviderContradicts, "BTG reports "+record.String())
		if s.Status == operation.Processing {
			s.Rejected = true
			c.doubtSettlement(now)
		}
	case !record.Describes(s.Payment):
		s.Raise(now, operation.ProviderContradicts, "BTG reports "+record.String()+", but announced "+s.Payment.Amount.String())
	case record.Status == pix.Rejected:
		s.Rejected = true
		s.Touch()
		c.Abandon("BTG reports "+record.Rejection, now)
	case record.Status != pix.Confirmed:
		s.Raise(now, operation.ProviderContradicts, "BTG reports an unknown status: "+record.String())
	default:
		c.hearConfirmation(record, now)
	}
}

func (c *CashIn) hearConfirmation(record pix.Record, now time.Time) {
	s := &c.s
	first := s.SettledAt.IsZero()
	if first {
		c.settle(record.SettledAt, now)
	}
	if first && s.Rejected {
		c.doubtSettlement(now)
	}
	if !s.namesAnotherPayee(record.Payment.Payee) {
		return
	}
	s.Raise(now, operation.ProviderContradicts, "BTG's confirmation names another account than its approval did")
	if first {
		s.Raise(now, operation.CannotCredit, "BTG has named two accounts for it")
		c.pause(now)
	}
}

func (s State) namesAnotherPayee(payee pix.Party) bool {
	approved := s.Payment.Payee
	if s.Payment.IsReturn() || payee.Number == "" || approved.Number == "" { // A refund goes to its cashout's account.
		return false
	}
	payee.ISPB, payee.Branch = cmp.Or(payee.ISPB, approved.ISPB), cmp.Or(payee.Branch, approved.Branch)
	otherHolder := payee.Document != "" && approved.Document != "" && payee.Document != approved.Document
	return otherHolder || !approved.SameAccount(payee)
}

// doubtSettlement leaves it to an operator whether the money came.
func (c *CashIn) doubtSettlement(now time.Time) {
	c.s.Raise(now, operation.CannotCredit, "BTG reported both an error and a confirmation")
	c.stopIfHeldBack(now)
}

func (c *CashIn) settle(at, now time.Time) {
	if at.IsZero() {
		at = now
	}
	c.s.Status, c.s.SettledAt, c.s.Refusal = operation.Processing, at, ""
	c.s.Record(now, Settled, c.s.Payment.Amount.String())
}

// Renew credits, on an operator's word, a Pix that the provider both rejected and confirmed, or a refund that an import may have counted.
func (c *CashIn) Renew(now time.Time) {
	s := &c.s
	if s.Status != operation.Processing || !s.Rejected && !s.MayBeCounted() {
		return
	}
	s.Vouched = s.Vouched || s.MayBeCounted()
	s.Rejected = false
	s.Record(now, "to be credited all the same", "")
}

// MayBeCounted reports whether it is a refund that waits because the system which the institution left may have credited it.
func (s State) MayBeCounted() bool {
	return s.Uncreditable() && s.Payment.IsReturn() && s.Refusal == fault.NotRefundable && !s.Vouched
}
