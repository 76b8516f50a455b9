package disputes

import (
	"context"
	"errors"
	"slices"
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/restraints"
	"devolve/domain/cashin"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/domain/refund"
	"devolve/ports"
)

func (s *Service) tellRecovery(ctx context.Context, recovery *med.Recovery) (engine.Result[*med.Recovery], error) {
	state := recovery.State()
	result := s.dict.TellRecovery(ctx, state, state.Untold[0])
	return engine.Apply(func(recovery *med.Recovery, now time.Time) { recovery.Told(result, now) }), nil
}

func expireRecovery(context.Context, *med.Recovery) (engine.Result[*med.Recovery], error) {
	return engine.Apply((*med.Recovery).Expire), nil
}

// concludeRecovery ends the cases of ours that the provider's last word leaves open, but for one that it has yet to hear of.
func (s *Service) concludeRecovery(ctx context.Context, recovery *med.Recovery) (engine.Result[*med.Recovery], error) {
	news, err := s.askForNews(ctx, recovery)
	return func(u *engine.UnitOfWork, recovery *med.Recovery) error {
		if err := s.applyNews(u, news); err != nil {
			return err
		}
		cases, err := casesOf(u, recovery.State().ProviderID())
		for _, c := range cases {
			if state := c.Common(); !state.Finished() && len(state.Untold) == 0 && !state.CreatedAt.After(recovery.State().EndedAt) {
				c.Hear(med.Notice{Ended: true}, u.Now)
			}
		}
		recovery.Concluded(u.Now)
		return err
	}, err
}

func (s *Service) followRootReport(u *engine.UnitOfWork, report *med.Infraction, event operation.Event) error {
	state := report.State()
	if state.Role == med.Incoming || state.IsLater() || event != med.ClaimEnded && !slices.Contains([]operation.Status{med.Closed, med.Cancelled}, operation.Status(event)) {
		return nil
	}
	return engine.IfLinked(u, state.Recovery, func(r *med.Recovery) { r.Heed(state, s.Deadlines, u.Now) })
}

// sendBack returns a refund by an ordinary Pix, since a refund cannot be refunded, and anything else by a refund.
func (s *Service) sendBack(ctx context.Context, recovery *med.Recovery) (engine.Result[*med.Recovery], error) {
	next, _ := recovery.State().NextToSendBack()
	customer, err := s.Directory.Account(ctx, recovery.State().Account)
	if err != nil && !errors.Is(err, ports.ErrNotFound) {
		return nil, err
	}
	return func(u *engine.UnitOfWork, recovery *med.Recovery) error {
		credit, err := engine.Load[*cashin.CashIn](u, next.CashIn)
		if err != nil {
			return err
		}
		credit.Head().Touch() // So that a refund of it that is failing right now starts again, and sees that it was counted.
		blocks, err := restraints.BlockStates(u, recovery.State().Account)
		if err != nil {
			return err
		}
		return recovery.SendBack(credit.State(), customer.Available-blocks.Lack(next.CashIn), func(amount pix.Amount) (operation.ID, error) {
			var made restraints.Repayer
			if undoes := recovery.Head().ID; credit.State().Payment.IsReturn() {
				made, err = s.Payouts.NewPaymentBack(u, payout.Source{CashIn: next.CashIn, Undoes: undoes}, amount, pix.CustomerAsked)
			} else {
				made, err = s.Payouts.NewRefund(u, next.CashIn, refund.Request{Amount: amount, Reason: pix.CustomerAsked, Undoes: undoes})
			}
			if err != nil {
				return "", err
			}
			return u.Add(made).Head().ID, nil
		}, u.Now)
	}, nil
}

func afterSendingBack(u *engine.UnitOfWork, op restraints.Repayer, event operation.Event) error {
	if event != payout.Completed && event != payout.Failed && event != payout.PaidAnyway {
		return nil
	}
	p := op.Sourced()
	return engine.IfLinked(u, p.Undoes, func(r *med.Recovery) { r.ReturnEnded(p.State, u.Now) })
}

// afterFailedRefund runs once the credit has been given its amount back.
func afterFailedRefund(u *engine.UnitOfWork, op restraints.Repayer, event operation.Event) error {
	p := op.Sourced()
	if event != payout.Failed && event != payout.Discarded || !p.Refunds() || p.Undoes != "" {
		return nil
	}
	credit, err := engine.Load[*cashin.CashIn](u, p.CashIn)
	if err != nil || credit.State().Status != operation.Completed {
		return err
	}
	recoveries, err := recoveriesOf(u, credit.State().Recipient.Account)
	for _, recovery := range recoveries {
		recovery.RefundFailed(credit.State(), u.Now)
	}
	return err
}
