package disputes

import (
	"cmp"
	"context"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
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
	return changeCase(ctx, s.engine, order.ControlKey, order, func(u *engine.UnitOfWork) (*med.Infraction, error) {
		filing, paid, err := outgoingFiling(u, order.Contest)
		if err == nil {
			err = paid.CheckReport(s.Deadlines, u.Now)
		}
		if err != nil {
			return nil, err
		}
		return med.NewInfraction(filing, order.Situation, s.Deadlines, u.Now), nil
	})
}

// RequestMoneyBack opens a refund request.
func (s *Service) RequestMoneyBack(ctx context.Context, order RequestOrder) (engine.Answer[med.RequestState], error) {
	return changeCase(ctx, s.engine, order.ControlKey, order, func(u *engine.UnitOfWork) (*med.Request, error) {
		filing, paid, err := outgoingFiling(u, order.Contest)
		if err != nil {
			return nil, err
		}
		filing.Amount = cmp.Or(order.Amount, filing.Amount)
		report, err := paid.CheckRequest(order.Type, filing.Amount, s.Deadlines, u.Now)
		if err != nil {
			return nil, err
		}
		request := med.NewRequest(filing, order.Type, report, s.Deadlines, u.Now)
		request.Heed(report, s.PayAtOnce, u.Now)
		return request, nil
	})
}

// changeCase commits one change to a case, once for each control key.
func changeCase[State, Order any, C engine.Stateful[State]](
	ctx context.Context, e *engine.Engine, controlKey operation.ID, order Order, change func(*engine.UnitOfWork) (C, error),
) (engine.Answer[State], error) {
	idem := engine.Idempotency{Key: string(controlKey), TTL: engine.Forever}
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

func outgoingFiling(u *engine.UnitOfWork, order Contest) (filing med.Filing, paid med.Paid, err error) {
	transfer, err := engine.Load[operation.Operation](u, order.Transfer)
	if err != nil {
		return filing, paid, refuse.IfNotFound(err, refuse.NoTransfer)
	}
	ours, ok := transfer.(*cashout.Cashout)
	if !ok || ours.State().Status != operation.Completed {
		return filing, paid, fault.New(fault.NotContestable, "only one of our completed cashouts can be contested")
	}
	ours.Head().Touch() // So that of two cases opened at once, one starts again and sees the other.
	state := ours.State()
	filing = med.Filing{
		ID: u.NewID(), ControlKey: order.ControlKey, Amount: state.Payment.Amount, Details: order.Details, OpenedAt: u.Now,
		Subject: med.Subject{
			Role: med.Outgoing, Transfer: state.ID, Account: state.Account, EndToEnd: state.Payment.ID,
			Payer: state.Payment.Payer.ISPB, Payee: state.Payment.Payee.ISPB,
		},
	}
	if state.Internal {
		received, err := engine.LoadByExternalID[*cashin.CashIn](u, state.Payment.ID)
		if err != nil {
			return filing, paid, err
		}
		filing.Subject.Role, filing.Subject.CashIn = med.InHouse, received.Head().ID
	}
	paid = med.Paid{SettledAt: state.FinishedAt, Unreturned: state.Unreturned()}
	if paid.Reports, err = engine.LoadChildStates[med.InfractionState, *med.Infraction](u, state.ID, operation.Infraction); err != nil {
		return filing, paid, err
	}
	paid.Requests, err = engine.LoadChildStates[med.RequestState, *med.Request](u, state.ID, operation.RefundRequest)
	return filing, paid, err
}
