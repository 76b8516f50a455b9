// Package payout is the life that refunds and cashouts share.
//
// Toward another bank: hold the money, send, wait for the verdict, then commit or release the hold.
// Between our own customers: debit, wait for the cash-in's verdict, and put the debit back if it is refused.
package payout

import (
	"errors"
	"time"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// The steps of a payout, beside operation.Post.
const (
	Vet       operation.Step = "check accounts"
	Send      operation.Step = "send to BTG"
	Poll      operation.Step = "ask BTG"
	CloseHold operation.Step = "close hold"
	// GiveUp fails a payment whose id has grown too old to be sent.
	GiveUp operation.Step = "give up"
)

// The events of a payout.
const (
	Requested operation.Event = "requested"
	Debited   operation.Event = "funds secured"
	Discarded operation.Event = "refused during the request"
	Taken     operation.Event = "taken by BTG"
	Decided   operation.Event = "verdict"
	Completed operation.Event = "completed"
	Failed    operation.Event = "failed"
	// Balanced follows Completed, Failed or Discarded once the ledger agrees.
	Balanced operation.Event = "ledger agrees"
	// PaidAnyway is a confirmation of money that we had given back.
	PaidAnyway operation.Event = "confirmed after release"
)

// Cause is why a payout failed: a fault's code, the provider's rejection code, or one of ours below.
type Cause string

// Causes that are neither a refusal nor the provider's own.
const (
	ForcedRelease    Cause = "BTG_NOT_FOUND"
	ProviderRejected Cause = "BTG_REJECTED"
	CalledOff        Cause = "MED_CASE_CANCELLED"
	RevertFailed     Cause = "INTERNAL_DEBIT_REVERT_FAILED"
	IDExpired        Cause = "END_TO_END_ID_EXPIRED"
)

// Refused is the status of a payout whose request was answered with an error. Clients never see it.
const Refused operation.Status = "REFUSED"

// Verdict is whether the money reached the other side. It is given once.
type Verdict string

// The two verdicts.
const (
	Paid   Verdict = "paid"
	Unpaid Verdict = "unpaid"
)

// State is all that is stored of a payout.
type State struct {
	operation.Head
	Account  ledger.AccountID   `json:"account"`
	Payment  pix.Payment        `json:"payment"`
	Metadata operation.Metadata `json:"metadata,omitempty"`
	Internal bool               `json:"internal,omitzero"`
	// Imported says that another system paid it, before the institution moved in.
	Imported bool `json:"imported,omitzero"`
	// Unbooked says that its money never reached the ledger, so it has no debit and no hold.
	Unbooked bool `json:"unbooked,omitzero"`

	Status     operation.Status `json:"status"`
	Cause      Cause            `json:"cause,omitzero"`
	FinishedAt time.Time        `json:"finishedAt,omitzero"`
	// Tentative holds while the client waits: a refusal then is an error, not a failed operation.
	Tentative bool `json:"tentative,omitzero"`
	Vetted    bool `json:"vetted,omitzero"`

	Debit    ledger.Movement `json:"debit"`
	Dispatch Dispatch        `json:"dispatch,omitzero"`
	Verdict  Verdict         `json:"verdict,omitzero"`
	Closing  call.Doubt      `json:"closing,omitzero"`
	Revert   ledger.Movement `json:"revert,omitzero"`
	Balanced bool            `json:"balanced,omitzero"`
	// InClearing is the clearing account that the committed hold has put the money in. A batch takes it on from there.
	InClearing ledger.Alias `json:"inClearing,omitzero"`
}

// Arrived reports whether the other side has the money, even if the provider said so only after we had failed the payout.
func (s State) Arrived() bool { return s.Verdict == Paid || s.Dispatch.Contradicted }

// Payout is embedded by the aggregates that pay out.
type Payout struct{ s State }

// Order is what a new payout is made of.
type Order struct {
	Account  ledger.AccountID
	Payment  pix.Payment
	From     ledger.Legs
	Metadata operation.Metadata
	Internal bool
}

// New starts a payout.
func New(head operation.Head, order Order) Payout {
	p := Payout{State{
		Head: head, Account: order.Account, Payment: order.Payment, Metadata: order.Metadata,
		Internal: order.Internal, Status: operation.Pending,
		Debit: ledger.Movement{
			Key: ledger.Key(head.ID), From: order.From,
			To: ledger.One(ledger.External, order.Payment.Amount), Hold: !order.Internal,
		},
	}}
	p.s.Record(head.CreatedAt, Requested, order.Payment.Amount.String())
	return p
}

// NewUnbooked starts a payout of money that is at the provider and in no account of the ledger.
func NewUnbooked(head operation.Head, account ledger.AccountID, payment pix.Payment) Payout {
	p := Payout{State{Head: head, Account: account, Payment: payment, Unbooked: true, Vetted: true, Status: operation.Processing}}
	p.s.Record(head.CreatedAt, Requested, payment.Amount.String())
	return p
}

// Restore rebuilds a stored payout.
func Restore(s State) Payout { return Payout{s} }

// Progress is a copy of the state.
func (p *Payout) Progress() State { return p.s }

// Outgoing gives the payout inside a refund or a cashout.
func (p *Payout) Outgoing() *Payout { return p }

// Head implements operation.Operation.
func (p *Payout) Head() *operation.Head { return &p.s.Head }

// Summary implements operation.Operation.
func (p *Payout) Summary() operation.Summary {
	return operation.Summary{
		Account: p.s.Account, EndToEnd: p.s.Payment.Root(), ExternalID: string(p.s.Payment.ID),
		Status: p.s.Status, Amount: p.s.Payment.Amount, Listed: !p.s.Tentative && p.s.Status != Refused,
	}
}

// Validate implements operation.Validator.
func (p *Payout) Validate() error {
	return errors.Join(
		operation.Known("status", p.s.Status, operation.Pending, operation.Processing, operation.Completed, operation.Failed, Refused),
		operation.Known("verdict", p.s.Verdict, "", Paid, Unpaid),
	)
}

// Next implements operation.Operation.
func (p *Payout) Next(now time.Time) operation.Plan {
	s := &p.s
	switch {
	case s.Balanced && s.Dispatch.Watching:
		return operation.Plan{Step: Poll, At: s.Dispatch.PollAt}
	case s.Balanced:
		return operation.Plan{}
	case !s.Vetted:
		return operation.Plan{Step: Vet}
	case p.posting().Unsettled():
		return s.PlanPost(*p.posting())
	case s.Internal:
		return operation.Plan{} // The cash-in gives the verdict, and an operator renews a refused revert.
	case s.Verdict == "":
		return p.nextToSend(now)
	}
	return p.nextToClose()
}

// Begin implements operation.Intender.
func (p *Payout) Begin(step operation.Step, now time.Time) {
	// Only the request's own lease is taken before the first save. After that its client has been answered, or is gone.
	p.s.Tentative = p.s.Tentative && p.s.Version == 0
	switch step {
	case operation.Post:
		p.posting().Begin(now)
	case Send:
		p.s.Dispatch.begin(now)
	case CloseHold:
		p.s.Closing.Begin(now)
	}
}

// Await notes that the accounts passed their checks and that a client is waiting for the debit.
func (p *Payout) Await() { p.s.Vetted, p.s.Tentative = true, true }

// StopWaiting notes that the client is told of the payout as it stands, so a later refusal is a failure that it hears of.
func (p *Payout) StopWaiting() {
	if p.s.Tentative && p.s.Status != Refused {
		p.s.Tentative = false
		p.s.Touch()
	}
}

// Checked takes the result of the Vet step.
func (p *Payout) Checked(refusal *fault.Error, now time.Time) {
	switch {
	case p.s.Balanced:
	case refusal == nil:
		p.s.Vetted = true
	default:
		p.refuse(refusal.Code, now)
	}
}

// Decide implements operation.Decider.
func (p *Payout) Decide(r operation.Resolution, now time.Time) error {
	switch {
	case r.Reason == operation.PostingUnknown:
		if err := r.Settle(p.posting()); err != nil {
			return err
		}
		p.afterPosting(now)
	case r.Reason == operation.HoldUnknown && r.Decision == operation.Applied:
		p.holdClosed(now)
	case r.Reason == operation.HoldUnknown && r.Decision == operation.HandledElsewhere:
		p.balance(now) // Its money is not in the clearing account, so no batch takes it from there.
	case r.Reason == operation.HoldUnknown:
		p.s.Closing = call.Doubt{}
	}
	return nil
}

func (p *Payout) decide(verdict Verdict, cause Cause, now time.Time) {
	p.s.Verdict, p.s.Cause = verdict, cause
	p.s.Record(now, Decided, string(verdict)+" "+string(cause))
	p.s.Recover(now)
	p.s.Lower(now, operation.ProviderHasNoRecord, operation.ProviderSilent)
	if p.s.Unbooked {
		p.balance(now)
	}
}

// finish shows the verdict to the client. It happens once, so a final status never changes.
func (p *Payout) finish(now time.Time) {
	if !p.s.FinishedAt.IsZero() {
		return
	}
	status, event := operation.Failed, Failed
	switch {
	case p.s.Tentative:
		status, event = Refused, Discarded
	case p.s.Verdict == Paid:
		status, event = operation.Completed, Completed
	}
	p.s.Status, p.s.FinishedAt = status, now
	p.s.Record(now, event, string(p.s.Cause))
}

func (p *Payout) balance(now time.Time) {
	p.finish(now)
	p.s.Balanced, p.s.Closing = true, call.Doubt{}
	p.s.Record(now, Balanced, "")
	p.s.Lower(now, operation.ReleasePending, operation.HoldUnknown, operation.RevertRefused)
}
