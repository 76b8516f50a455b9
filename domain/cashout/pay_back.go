package cashout

import (
	"time"

	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

// PayBack returns the whole of a refund that cannot be credited. A refund cannot itself be refunded, so it goes as a new
// payment, between those parties. No account got the money, so the ledger has no part in it. The caller saves both together.
func PayBack(id operation.ID, payment pix.Payment, refund *cashin.CashIn, now time.Time) (*Cashout, error) {
	received := refund.State()
	if !received.Payment.IsReturn() {
		return nil, fault.New(fault.IllegalMove, "only a refund is sent back as a new payment")
	}
	if !payment.Payee.IsComplete() || payment.Payee.ISPB == payment.Payer.ISPB {
		return nil, fault.New(fault.RecipientInvalid, "give the ISPB, account and tax id of the other bank's customer who made the refund")
	}
	if err := refund.PauseToSendBack(now); err != nil {
		return nil, err
	}
	payment.Amount, payment.Reason, payment.Initiation = received.Payment.Amount, pix.CustomerAsked, pix.Manual
	source := payout.Source{CashIn: received.ID, Payers: ledger.One(ledger.External, payment.Amount)}
	refund.SetAside(payment.Reason, source.Payers, now)
	return &Cashout{
		Payout: payout.NewUnbooked(operation.NewHead(id, operation.Cashout, now), received.Recipient.Account, payment),
		terms:  Terms{Repays: source},
	}, nil
}
