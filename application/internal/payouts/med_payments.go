package payouts

import (
	"crypto/rand"

	"devolve/application/internal/engine"
	"devolve/application/internal/restraints"
	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/domain/refund"
)

type block interface {
	refund.Block
	cashout.Block
}

// loadWithBlock gives no block for a Pix that is not contested.
func loadWithBlock(u *engine.UnitOfWork, cashIn operation.ID) (*cashin.CashIn, block, error) {
	original, err := engine.Load[*cashin.CashIn](u, cashIn)
	if err != nil || original.State().Block == "" {
		return original, nil, err
	}
	d, err := restraints.LoadDispute(u, cashIn)
	return original, d.Block, err
}

// NewMEDPayment starts a pacs.008 of a received Pix's money.
func (s *Service) NewMEDPayment(u *engine.UnitOfWork, source payout.Source, payment pix.Payment) (*cashout.Cashout, error) {
	original, block, err := loadWithBlock(u, source.CashIn)
	if err != nil {
		return nil, err
	}
	payment.ID = pix.NewPaymentID(s.ISPB, u.Now, rand.Text())
	return cashout.ForMED(u.NewID(), payment, source, original, block, u.Now)
}

// NewPaymentBack gives back a refund that we received, which cannot itself be refunded: it pays the refunded cashout's payee anew.
func (s *Service) NewPaymentBack(u *engine.UnitOfWork, source payout.Source, amount pix.Amount, reason pix.Reason) (*cashout.Cashout, error) {
	received, err := engine.Load[*cashin.CashIn](u, source.CashIn)
	if err != nil {
		return nil, err
	}
	refunded, err := engine.Load[*cashout.Cashout](u, received.State().Recipient.Cashout)
	if err != nil {
		return nil, err
	}
	first := refunded.State().Payment
	return s.NewMEDPayment(u, source, pix.Payment{Amount: amount, Reason: reason, Payer: first.Payer, Payee: first.Payee})
}
