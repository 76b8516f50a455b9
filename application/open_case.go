package application

import (
	"cmp"
	"context"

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

func controlKey(key operation.ID) Idempotency {
	return Idempotency{Key: string(key), TTL: forever, scope: "med"}
}

// ReportInfraction opens an infraction report, and with it the funds recovery.
func (a *App) ReportInfraction(ctx context.Context, order InfractionOrder) (Answer[med.InfractionState], error) {
	return writeCase(ctx, a, order.ControlKey, order, func(u *unit) (*med.Infraction, error) {
		filing, paid, err := u.contest(order.Contest)
		if err == nil {
			err = paid.CheckReport(a.policy.Deadlines, u.now)
		}
		if err != nil {
			return nil, err
		}
		return med.NewInfraction(filing, order.Situation, a.policy.Deadlines, u.now), nil
	})
}

// RequestMoneyBack opens a refund request.
func (a *App) RequestMoneyBack(ctx context.Context, order RequestOrder) (Answer[med.RequestState], error) {
	return writeCase(ctx, a, order.ControlKey, order, func(u *unit) (*med.Request, error) {
		filing, paid, err := u.contest(order.Contest)
		if err != nil {
			return nil, err
		}
		filing.Amount = cmp.Or(order.Amount, filing.Amount)
		report, err := paid.CheckRequest(order.Type, filing.Amount, a.policy.Deadlines, u.now)
		if err != nil {
			return nil, err
		}
		return med.NewRequest(filing, order.Type, report, a.policy.Deadlines, u.now), nil
	})
}

type stateful[State any] interface {
	operation.Operation
	State() State
}

// writeCase commits one change to a case, once for each control key.
func writeCase[State, Order any, C stateful[State]](
	ctx context.Context, a *App, key operation.ID, order Order, change func(*unit) (C, error),
) (Answer[State], error) {
	return once(ctx, a, controlKey(key), order, func(r *receipt[State]) (answer State, _ error) {
		err := a.transact(ctx, func(u *unit) error {
			c, err := change(u)
			if err != nil {
				return orMissing(err, errNoCase)
			}
			u.add(c)
			answer = c.State()
			return r.claim(u, string(c.Head().ID), answer)
		})
		return answer, err
	})
}

func (u *unit) contest(order Contest) (filing med.Filing, paid med.Paid, err error) {
	transfer, err := load[operation.Operation](u, order.Transfer)
	if err != nil {
		return filing, paid, orMissing(err, ErrNoTransfer)
	}
	ours, ok := transfer.(*cashout.Cashout)
	if !ok || ours.State().Status != operation.Completed {
		return filing, paid, fault.New(fault.NotContestable, "only one of our completed cashouts can be contested")
	}
	ours.Head().Touch() // Two cases opened at once must not miss each other.
	s := ours.State()
	filing = med.Filing{
		ID: u.ports.NewID(), ControlKey: order.ControlKey, Amount: s.Payment.Amount, Details: order.Details, OpenedAt: u.now,
		Subject: med.Subject{
			Role: med.Outgoing, Transfer: s.ID, Account: s.Account, EndToEnd: s.Payment.ID,
			Payer: s.Payment.Payer.ISPB, Payee: s.Payment.Payee.ISPB,
		},
	}
	if s.Internal {
		received, err := named[*cashin.CashIn](u, s.Payment.ID)
		if err != nil {
			return filing, paid, err
		}
		filing.Subject.Role, filing.Subject.CashIn = med.InHouse, received.Head().ID
	}
	paid = med.Paid{SettledAt: s.FinishedAt, Unreturned: s.Unreturned()}
	if paid.Reports, err = childStates[med.InfractionState, *med.Infraction](u, s.ID, operation.Infraction); err != nil {
		return filing, paid, err
	}
	paid.Requests, err = childStates[med.RequestState, *med.Request](u, s.ID, operation.RefundRequest)
	return filing, paid, err
}

func childStates[State any, C stateful[State]](u *unit, parent operation.ID, kind operation.Kind) ([]State, error) {
	ops, err := children[C](u, parent, kind)
	states := make([]State, len(ops))
	for i, op := range ops {
		states[i] = op.State()
	}
	return states, err
}
