package disputes

import (
	"context"
	"errors"
	"slices"

	"devolve/application/internal/engine"
	"devolve/domain/cashin"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// linkCredit ties money that another bank gives back to the request and the recovery that wait for it.
// An IPRT payment names no original, so unless a request names it, it is a recovery's only if no other could expect it.
func linkCredit(u *engine.UnitOfWork, credit cashin.State) error {
	var recoveries []*med.Recovery
	var err error
	roots := []operation.ID{credit.Recipient.Cashout}
	switch {
	case credit.Payment.Purpose == pix.LaterHopPayment:
		recoveries, err = recoveriesOf(u, credit.Recipient.Account)
		roots = nil
		for _, recovery := range recoveries {
			roots = append(roots, recovery.State().Transfer)
		}
	case credit.Recipient.Cashout == "":
		return nil
	case credit.Payment.Reason == pix.Fraud:
		recoveries, err = engine.LoadChildren[*med.Recovery](u, credit.Recipient.Cashout, operation.Recovery)
	}
	if err != nil || len(roots) == 0 {
		return err
	}
	requests, err := engine.LoadMatching[*med.Request](u, ports.Query{Kinds: []operation.Kind{operation.RefundRequest}, Parents: roots})
	if i := slices.IndexFunc(requests, func(r *med.Request) bool { return r.State().Names(credit.Payment.ID) }); i >= 0 {
		requests = requests[i : i+1]
	}
	if slices.ContainsFunc(requests, func(r *med.Request) bool { return r.Receive(credit.ID, credit.Payment, u.Now) }) {
		return err
	}
	if credit.Internal() && credit.Payment.Purpose == pix.LaterHopPayment { // We made it, for a request that will name it.
		return err
	}
	recoveries = slices.DeleteFunc(recoveries, func(r *med.Recovery) bool { return !r.State().Expects(credit.SettledAt) })
	for _, recovery := range recoveries {
		if len(recoveries) == 1 {
			recovery.Receive(credit, credit.Payment.Amount, u.Now)
		} else {
			recovery.Doubt(credit.Payment.ID, u.Now)
		}
	}
	return err
}

func recoveriesOf(u *engine.UnitOfWork, victim ledger.AccountID) ([]*med.Recovery, error) {
	return engine.LoadMatching[*med.Recovery](u, ports.Query{Kinds: []operation.Kind{operation.Recovery}, Account: victim, Listed: true})
}

// linkNamedCredit is for an answer that arrives after the payment that it names.
func linkNamedCredit(u *engine.UnitOfWork, request *med.Request) error {
	state := request.State()
	if state.Contested() || state.Outcome.ReturnID == "" {
		return nil
	}
	credit, err := engine.LoadByExternalID[*cashin.CashIn](u, state.Outcome.ReturnID)
	switch {
	case errors.Is(err, ports.ErrNotFound):
	case err != nil:
		return err
	case credit.State().Status != operation.Completed:
		credit.Head().Touch() // So that a credit being saved right now starts again, and sees this answer.
	case credit.State().Recipient.Account == state.Account:
		request.Receive(credit.Head().ID, credit.State().Payment, u.Now)
	}
	return nil
}

func (s *Service) awaitMoney(ctx context.Context, request *med.Request) (_ engine.Result[*med.Request], err error) {
	var news []med.Notice
	if state := request.State(); state.Status == med.Cancelled && state.Outcome.ReturnID == "" {
		news, err = s.askForNews(ctx, request)
	}
	return func(u *engine.UnitOfWork, request *med.Request) error {
		err := errors.Join(s.applyNews(u, news), linkNamedCredit(u, request))
		request.MissMoney(u.Now)
		return err
	}, err
}

// noteRecovered tells a recovery of the money that its request has brought.
func noteRecovered(u *engine.UnitOfWork, request *med.Request, event operation.Event) error {
	state := request.State()
	if state.Recovery == "" || event != med.MoneyReceived && event != operation.Event(med.Closed) {
		return nil
	}
	recovery, err := engine.Load[*med.Recovery](u, state.Recovery)
	if err != nil {
		return err
	}
	all, err := recoveriesOf(u, recovery.State().Account)
	for _, paid := range state.Repayments {
		for _, other := range all {
			other.Clear(paid.ReturnID, u.Now)
		}
		// There is none where our own customer, as a later hop, was asked to pay an account elsewhere.
		if credit, loadErr := engine.LoadByExternalID[*cashin.CashIn](u, paid.ReturnID); loadErr == nil {
			recovery.Receive(credit.State(), min(paid.Amount, state.Amount), u.Now)
		} else if !errors.Is(loadErr, ports.ErrNotFound) {
			return loadErr
		}
	}
	return err
}
