package cashout

import (
	"cmp"
	"time"

	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// InitiationLife is how long a payer has to confirm a destination.
const InitiationLife = 5 * time.Minute

// InitiationState is all that is stored of an initiation.
type InitiationState struct {
	operation.Head
	Account ledger.AccountID `json:"account"`
	Alias   ledger.Alias     `json:"alias"`
	// Payment has a zero Amount until someone states one.
	Payment pix.Payment  `json:"payment"`
	UsedBy  operation.ID `json:"usedBy,omitzero"`
	Code    *Code        `json:"code,omitempty"`
}

// Code is what a QR code adds to a payment.
type Code struct {
	pix.Request
	// Suggested is the amount of a charge that lets the payer change it.
	Suggested pix.Amount `json:"suggested,omitzero"`
	ExpiresAt time.Time  `json:"expiresAt,omitzero"`
}

// CheckLive refuses a charge that has expired.
func (c Code) CheckLive(now time.Time) error {
	if !c.ExpiresAt.IsZero() && !now.Before(c.ExpiresAt) {
		return fault.New(fault.CollectionInvalid, "the charge expired at %s", c.ExpiresAt.UTC().Format(time.RFC3339))
	}
	return nil
}

// Asked is zero unless the payment is of a QR code.
func (s InitiationState) Asked() Code { return *cmp.Or(s.Code, &Code{}) }

// Internal reports whether the destination is at the payer's own institution.
func (s InitiationState) Internal() bool { return s.Payment.Payee.ISPB == s.Payment.Payer.ISPB }

// ExpiresAt is when the initiation can no longer be used.
func (s InitiationState) ExpiresAt() time.Time { return s.CreatedAt.Add(InitiationLife) }

// Initiation is a destination that has been looked up. It moves no money.
type Initiation struct{ s InitiationState }

// Initiate keeps the payment for InitiationLife. asked is the payer's amount, beside any that a QR code put in payment.
func Initiate(id operation.ID, payer ledger.Account, payment pix.Payment, asked pix.Amount, now time.Time) (*Initiation, error) {
	if payment.Payee.SameAccount(payment.Payer) {
		return nil, fault.New(fault.OwnAccount, "an account cannot pay itself")
	}
	var err error
	if payment.Amount, err = agree(payment.Amount, asked); err != nil {
		return nil, err
	}
	return &Initiation{InitiationState{
		Head: operation.NewHead(id, operation.Initiation, now), Account: payer.ID, Alias: payer.Alias, Payment: payment,
	}}, nil
}

// Ask notes what the QR code asks for.
func (i *Initiation) Ask(code *Code) { i.s.Code = code }

func agree(fixed, asked pix.Amount) (pix.Amount, error) {
	if fixed != 0 && asked != 0 && fixed != asked {
		return 0, fault.Invalid("is %s, but this payment is for %s", asked, fixed).On("amount")
	}
	return cmp.Or(fixed, asked), nil
}

// RestoreInitiation rebuilds a stored initiation.
func RestoreInitiation(s InitiationState) *Initiation { return &Initiation{s} }

// State is a copy of the state.
func (i *Initiation) State() InitiationState { return i.s }

// Head implements operation.Operation.
func (i *Initiation) Head() *operation.Head { return &i.s.Head }

// Summary implements operation.Operation.
func (i *Initiation) Summary() operation.Summary {
	summary := operation.Summary{Account: i.s.Account, Status: operation.Pending, Amount: i.s.Payment.Amount}
	if i.s.UsedBy != "" {
		summary.Status = operation.Completed
	}
	return summary
}

// Next implements operation.Operation.
func (i *Initiation) Next(time.Time) operation.Plan { return operation.Plan{} }

// Confirmation is the payer's go-ahead.
type Confirmation struct {
	Amount      pix.Amount
	Description string
	Metadata    operation.Metadata
}

// Check gives the payment that the confirmation would make.
func (i *Initiation) Check(c Confirmation, now time.Time) (payment pix.Payment, err error) {
	payment, asked := i.s.Payment, i.s.Asked()
	if payment.Amount == 0 {
		c.Amount = cmp.Or(c.Amount, asked.Suggested)
	}
	switch {
	case i.s.UsedBy != "":
		return payment, fault.New(fault.InitiationUsed, "this initiation was already used")
	case !now.Before(i.s.ExpiresAt()):
		return payment, fault.New(fault.InitiationExpired, "this initiation has expired; start another")
	case payment.Amount == 0 && c.Amount == 0:
		return payment, fault.Required("amount")
	}
	payment.Description = cmp.Or(c.Description, payment.Description)
	payment.Amount, err = agree(payment.Amount, c.Amount)
	return payment, cmp.Or(asked.CheckLive(now), err)
}

// Reopen frees an initiation whose cashout was refused before anything moved.
func (i *Initiation) Reopen() {
	i.s.UsedBy = ""
	i.s.Touch()
}
