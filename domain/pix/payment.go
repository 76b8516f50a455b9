package pix

import (
	"cmp"
	"time"
)

// Payment is what travels between participants: a pacs.008, or a pacs.004 when Original is set.
type Payment struct {
	ID          EndToEndID `json:"id"`
	Original    EndToEndID `json:"original,omitzero"`
	Amount      Amount     `json:"amount"`
	Reason      Reason     `json:"reason,omitzero"`
	Payer       Party      `json:"payer,omitzero"`
	Payee       Party      `json:"payee,omitzero"`
	Initiation  Initiation `json:"initiation,omitzero"`
	Key         Key        `json:"key,omitzero"`
	TxID        TxID       `json:"txid,omitzero"`
	Cash        Cash       `json:"cash,omitzero"`
	Description string     `json:"description,omitzero"`
	Purpose     Purpose    `json:"purpose,omitzero"`
}

// Purpose is what a pacs.008 is for. An ordinary one has none.
type Purpose string

// LaterHopPayment brings a fraud's money from a later account to the victim, in the name of that account's institution.
const LaterHopPayment Purpose = "IPRT"

// IsReturn tells a refund from a payment.
func (p Payment) IsReturn() bool { return p.Original != "" }

// GivesBack reports whether the payment gives money back, and so pays no fee and passes a fraud marker.
// Only between our own customers can we know that a pacs.008 takes a refund's place: it then has a Reason.
func (p Payment) GivesBack() bool {
	return p.IsReturn() || p.Purpose == LaterHopPayment || p.Reason != ""
}

// Root is the id of the payment itself, or of the one that it returns.
func (p Payment) Root() EndToEndID { return cmp.Or(p.Original, p.ID) }

// Initiation is how the payer named the payee.
type Initiation string

// The forms of initiation.
const (
	Manual    Initiation = "MANUAL"
	ByKey     Initiation = "DICT"
	StaticQR  Initiation = "STATIC_QRCODE"
	DynamicQR Initiation = "DYNAMIC_QRCODE"
)

// Cash is the part of a Pix Saque or Pix Troco that was handed over in banknotes.
type Cash struct {
	Kind        CashKind `json:"kind"`
	Amount      Amount   `json:"amount"`
	Agent       string   `json:"agent"`
	Facilitator ISPB     `json:"facilitator"`
}

// CashKind tells a withdrawal from change on a purchase.
type CashKind string

// Pix Saque and Pix Troco.
const (
	Withdrawal CashKind = "SAQUE"
	Change     CashKind = "TROCO"
)

// Reason is why a Pix is returned.
type Reason string

// The four reasons that a pacs.004 can carry.
const (
	BankError     Reason = "BE08"
	Fraud         Reason = "FR01"
	CustomerAsked Reason = "MD06"
	CashReturned  Reason = "SL02"
)

// Reasons lists every reason.
var Reasons = []Reason{BankError, Fraud, CustomerAsked, CashReturned}

// IsMED reports whether the institution, not its customer, decides on such a refund.
func (r Reason) IsMED() bool { return r == Fraud || r == BankError }

// Record is what the provider says about a payment, in a webhook or when asked.
type Record struct {
	Entity     Entity
	ProviderID string
	Status     RecordStatus
	// Rejection is the pacs.002 or camt.025 code, such as AB03.
	Rejection string
	// Payment has a zero Amount when the provider did not state one.
	Payment   Payment
	SettledAt time.Time
}

// Entity is the kind of message that a Record is about.
type Entity string

// The provider's entities.
const (
	EntityPayment Entity = "PixPayment"
	EntityReturn  Entity = "PixReversal"
	EntityReport  Entity = "PixInternalTransactionsReport"
)

// RecordStatus is the provider's word for where a message stands. Others may appear.
type RecordStatus string

// The provider's statuses, and our own word for its 404.
const (
	Initiated  RecordStatus = "INITIATED"
	Processing RecordStatus = "PROCESSING"
	Confirmed  RecordStatus = "CONFIRMED"
	Rejected   RecordStatus = "ERROR"
	NotFound   RecordStatus = "NOT_FOUND"
)

// Describes reports whether the record is of exactly that payment.
func (r Record) Describes(p Payment) bool {
	entity := EntityPayment
	if p.IsReturn() {
		entity = EntityReturn
	}
	return r.Entity == entity && r.Payment.ID == p.ID && r.Payment.Original == p.Original &&
		(r.Payment.Amount == 0 || r.Payment.Amount == p.Amount)
}

// String names the message and its status, and none of its parties.
func (r Record) String() string {
	text := string(r.Entity) + " " + string(r.Payment.ID)
	if r.Payment.IsReturn() {
		text += " of " + string(r.Payment.Original)
	}
	return text + " for " + r.Payment.Amount.String() + ", " + string(r.Status)
}
