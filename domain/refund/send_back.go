package refund

import (
	"time"

	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

// SendBack returns the whole of a Pix that cannot be credited. No account got it, so the ledger has no part in it.
// Of the draft's request it takes the Reason and the Description. The caller saves both together.
func SendBack(draft Draft, original *cashin.CashIn, windowDays int, now time.Time) (*Refund, error) {
	if err := original.PauseToSendBack(now); err != nil {
		return nil, err
	}
	received := original.State()
	whole := received.Payment.Amount
	switch {
	case received.Payment.IsReturn():
		return nil, errIsReturn
	case !reasonFits(draft.Reason, received.Payment.Cash.Kind):
		return nil, errReason(draft.Reason)
	case received.Left(draft.Reason) != whole:
		return nil, fault.New(fault.ReasonNotApplicable, "no one reason covers both a purchase and its change: send this Pix back through BTG's own channel")
	case !pix.WithinDays(received.SettledAt, windowDays, now):
		return nil, errWindow(windowDays)
	}
	payers := ledger.One(ledger.External, whole)
	original.SetAside(draft.Reason, payers, now)
	payment := pix.Payment{ID: draft.ReturnID, Original: received.Payment.ID, Amount: whole, Reason: draft.Reason, Description: draft.Description}
	return &Refund{
		Payout: payout.NewUnbooked(operation.NewHead(draft.ID, operation.Refund, now), received.Recipient.Account, payment),
		terms:  Terms{CashIn: received.ID, Reference: draft.ID.Compact(), Payers: payers},
	}, nil
}
