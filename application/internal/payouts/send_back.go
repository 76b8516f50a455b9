package payouts

import (
	"cmp"
	"context"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/domain/cashin"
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

func checkUncontested(u *engine.UnitOfWork, received cashin.State, reason pix.Reason) error {
	reports, reportsErr := engine.LoadChildStates[med.InfractionState, *med.Infraction](u, received.ID, operation.Infraction)
	requests, requestsErr := engine.LoadChildStates[med.RequestState, *med.Request](u, received.ID, operation.RefundRequest)
	return cmp.Or(reportsErr, requestsErr, med.Dispute{Pix: received, Requests: requests}.CheckSendBack(reason, reports))
}

// endSentBack has a Pix that its payer has again never be credited.
func endSentBack(u *engine.UnitOfWork, op *refund.Refund, event operation.Event) error {
	if event != payout.Completed && event != payout.PaidAnyway || !op.Progress().Unbooked {
		return nil
	}
	return engine.IfLinked(u, op.Sourced().CashIn, func(c *cashin.CashIn) { c.BackWithPayer(u.Now) })
}
