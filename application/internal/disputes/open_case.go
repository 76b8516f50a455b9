package disputes

import (
	"cmp"
	"context"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/application/internal/restraints"
	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Contest is what both kinds of outgoing case are opened with.
type Contest struct {
	ControlKey operation.ID
	Transfer   operation.ID
	Details    string
}

// InfractionOrder reports one of our cashouts as a fraud.
type InfractionOrder struct {
	Contest
	Situation med.Situation
}

// RequestOrder asks for one of our cashouts back. A zero Amount is the whole transfer.
type RequestOrder struct {
	Contest
	Type   med.RequestType
	Amount pix.Amount
}

// ReportInfraction opens an infraction report, and with it the funds recovery.
func (s *Service) ReportInfraction(ctx context.Context, order InfractionOrder) (engine.Answer[med.InfractionState], error) {
	return changeCase(ctx, s.engine, controlled(order.ControlKey), order, func(u *engine.UnitOfWork) (*med.Infraction, error) {
		root, err := ourCashout(u, order.Transfer)
		if err != nil {
			return nil, err
		}
		opening := med.Opening{Complaint: med.Complaint{Situation: order.Situation, Details: order.Details}, Manual: true}
		_, report, err := s.openRecovery(u, root, order.ControlKey, opening)
		return report, err
	})
}

// RequestMoneyBack opens a refund request.
func (s *Service) RequestMoneyBack(ctx context.Context, order RequestOrder) (engine.Answer[med.RequestState], error) {
	return changeCase(ctx, s.engine, controlled(order.ControlKey), order, func(u *engine.UnitOfWork) (*med.Request, error) {
		root, err := ourCashout(u, order.Transfer)
		if err != nil {
			return nil, err
		}
		filing, paid, err := s.outgoingFiling(u, root)
		if err != nil {
			return nil, err
		}
		filing.ControlKey, filing.Details, filing.Amount = order.ControlKey, order.Details, cmp.Or(order.Amount, filing.Amount)
		request, err := s.newRequest(u, filing, paid, order.Type)
		if err != nil || request.State().Recovery == "" {
			return request, err
		}
		recovery, err := engine.Load[*med.Recovery](u, request.State().Recovery)
		if err != nil {
			return nil, err
		}
		return request, recovery.TakeRequest(u.Now)
	})
}

func (s *Service) newRequest(u *engine.UnitOfWork, filing med.Filing, paid med.Paid, kind med.RequestType) (*med.Request, error) {
	request, err := paid.Request(filing, kind, s.Deadlines, s.PayAtOnce, u.Now)
	if err == nil {
		u.Add(request)
	}
	return request, err
}

func controlled(controlKey operation.ID) engine.Idempotency {
	return engine.Idempotency{Key: string(controlKey), TTL: engine.Forever}
}

// changeCase commits one change to a case, once for each key.
func changeCase[State, Order any, C engine.Stateful[State]](
	ctx context.Context, e *engine.Engine, idem engine.Idempotency, order Order, change func(*engine.UnitOfWork) (C, error),
) (engine.Answer[State], error) {
	ctx = engine.WithRank(ctx, operation.RankProvider)
	return engine.Idempotent(ctx, e, "med", idem, order, func(key *engine.IdempotencyKey[State]) (answer State, _ error) {
		err := e.Transact(ctx, func(u *engine.UnitOfWork) error {
			c, err := change(u)
			if err != nil {
				return refuse.IfNotFound(err, errNoCase)
			}
			u.Add(c)
			answer = c.State()
			return key.Claim(u, string(c.Head().ID), answer)
		})
		return answer, err
	})
}

func ourCashout(u *engine.UnitOfWork, id operation.ID) (*cashout.Cashout, error) {
	transfer, err := engine.Load[operation.Operation](u, id)
	if err != nil {
		return nil, refuse.IfNotFound(err, refuse.NoTransfer)
	}
	ours, ok := transfer.(*cashout.Cashout)
	if !ok || ours.State().Status != operation.Completed {
		return nil, fault.New(fault.NotContestable, "only one of our completed cashouts can be contested")
	}
	return ours, nil
}

// outgoingFiling is for a case on the whole of one of our payouts.
func (s *Service) outgoingFiling(u *engine.UnitOfWork, root restraints.Repayer) (filing med.Filing, paid med.Paid, err error) {
	state := root.Sourced()
	if err := med.CheckContestable(state.State); err != nil {
		return filing, paid, err
	}
	root.Head().Touch() // So that of two cases opened at once, one starts again and sees the other.
	subject := med.Subject{
		Role: med.Outgoing, Transfer: state.ID, Account: state.Account, EndToEnd: state.Payment.ID, Payer: s.ISPB, Payee: state.Payment.Payee.ISPB,
	}
	var other *cashin.CashIn
	switch {
	case state.Internal:
		if other, err = engine.LoadByExternalID[*cashin.CashIn](u, state.Payment.ID); err == nil {
			subject.Role, subject.CashIn = med.InHouse, other.Head().ID
		}
	case state.Payment.IsReturn(): // A refund names no parties.
		if other, err = engine.Load[*cashin.CashIn](u, state.CashIn); err == nil {
			subject.Payee = other.State().Payment.Payer.ISPB
		}
	}
	if err != nil {
		return filing, paid, err
	}
	paid, err = casesOnPayout(u, root)
	return med.Filing{ID: u.NewID(), Subject: subject, Amount: state.Payment.Amount, OpenedAt: u.Now}, paid, err
}

func casesOnPayout(u *engine.UnitOfWork, root restraints.Repayer) (paid med.Paid, err error) {
	state := root.Sourced()
	paid = med.Paid{SettledAt: state.FinishedAt, Unreturned: state.Payment.Amount}
	if ours, ok := root.(*cashout.Cashout); ok {
		paid.Unreturned = ours.State().Unreturned()
	}
	if paid.Reports, err = engine.LoadChildStates[med.InfractionState, *med.Infraction](u, state.ID, operation.Infraction); err != nil {
		return paid, err
	}
	paid.Requests, err = engine.LoadChildStates[med.RequestState, *med.Request](u, state.ID, operation.RefundRequest)
	return paid, err
}
