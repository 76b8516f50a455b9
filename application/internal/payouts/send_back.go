package payouts

import (
	"cmp"
	"context"
	"crypto/rand"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/application/internal/restraints"
	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/domain/refund"
)

// SendBackOrder asks for a Pix that cannot be credited to be sent back to its payer.
type SendBackOrder struct {
	CashIn      operation.ID
	Reason      pix.Reason
	Description string
}

// SendBack makes one refund of the whole Pix, with no movement in the ledger.
func (s *Service) SendBack(ctx context.Context, order SendBackOrder, idem engine.Idempotency) (engine.Answer[refund.State], error) {
	return engine.Idempotent(ctx, s.engine, "send back", idem, order, func(key *engine.IdempotencyKey[refund.State]) (answer refund.State, _ error) {
		_, err := engine.Update(ctx, s.engine, order.CashIn, func(u *engine.UnitOfWork, original *cashin.CashIn) error {
			made, err := refund.SendBack(s.draft(u, refund.Request{Reason: order.Reason, Description: order.Description}), original, s.RefundWindowDays, u.Now)
			if err = cmp.Or(err, checkUncontested(u, original.State(), order.Reason)); err != nil {
				return err
			}
			u.Add(made)
			answer = made.State()
			return key.Claim(u, string(answer.ID), answer)
		})
		return answer, refuse.IfNotFound(err, refuse.NoTransfer)
	})
}

// PayBackOrder is SendBackOrder for a refund that cannot be credited.
type PayBackOrder struct {
	CashIn      operation.ID
	Description string
	// Payee is who made the refund. Without it, that is taken from the refund or from its cashout.
	Payee pix.Party
}

// PayBack makes one payment of the whole refund, with no movement in the ledger.
func (s *Service) PayBack(ctx context.Context, order PayBackOrder, idem engine.Idempotency) (engine.Answer[cashout.State], error) {
	return engine.Idempotent(ctx, s.engine, "send back", idem, order, func(key *engine.IdempotencyKey[cashout.State]) (answer cashout.State, _ error) {
		payment, err := s.partiesToPayBack(ctx, order)
		if err != nil {
			return answer, refuse.IfNotFound(err, refuse.NoTransfer)
		}
		_, err = engine.Update(ctx, s.engine, order.CashIn, func(u *engine.UnitOfWork, received *cashin.CashIn) error {
			payment.ID = pix.NewPaymentID(s.ISPB, u.Now, rand.Text())
			made, err := cashout.PayBack(u.NewID(), payment, received, u.Now)
			if err != nil {
				return err
			}
			if err := checkUncontested(u, received.State(), pix.CustomerAsked); err != nil {
				return err
			}
			u.Add(made)
			answer = made.State()
			return key.Claim(u, string(answer.ID), answer)
		})
		return answer, err
	})
}

func (s *Service) partiesToPayBack(ctx context.Context, order PayBackOrder) (pix.Payment, error) {
	u := s.engine.Read(ctx)
	received, err := engine.Load[*cashin.CashIn](u, order.CashIn)
	if err != nil {
		return pix.Payment{}, err
	}
	refund := received.State().Payment
	payment := pix.Payment{Payer: refund.Payee, Payee: cmp.Or(order.Payee, refund.Payer), Description: order.Description}
	if payment.Payer.IsComplete() && payment.Payee.IsComplete() {
		return payment, nil
	}
	refunded, err := engine.LoadByExternalID[*cashout.Cashout](u, refund.Original)
	if err != nil {
		return payment, refuse.IfNotFound(err, fault.New(fault.TransferNotFound, "we have no cashout %s to be refunded", refund.Original))
	}
	if !payment.Payee.IsComplete() && order.Payee == (pix.Party{}) {
		payment.Payee = refunded.State().Payment.Payee
	}
	payment.Payer, err = s.CashIns.Holder(ctx, refunded.State().Account, fault.AccountCannotSend)
	return payment, err
}

func checkUncontested(u *engine.UnitOfWork, received cashin.State, reason pix.Reason) error {
	reports, reportsErr := engine.LoadChildStates[med.InfractionState, *med.Infraction](u, received.ID, operation.Infraction)
	requests, requestsErr := engine.LoadChildStates[med.RequestState, *med.Request](u, received.ID, operation.RefundRequest)
	return cmp.Or(reportsErr, requestsErr, med.Dispute{Pix: received, Requests: requests}.CheckSendBack(reason, reports))
}

// endSentBack has a Pix that its payer has again never be credited.
func endSentBack(u *engine.UnitOfWork, op restraints.Repayer, event operation.Event) error {
	if event != payout.Completed && event != payout.PaidAnyway || !op.Outgoing().Progress().Unbooked {
		return nil
	}
	return engine.IfLinked(u, op.Sourced().CashIn, func(c *cashin.CashIn) { c.BackWithPayer(u.Now) })
}
