package disputes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/application/internal/restraints"
	"devolve/domain/cashin"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/ports"
)

// ApplyNotice takes the provider's word on a MED case. Whichever of a case's events comes first opens it.
func (s *Service) ApplyNotice(ctx context.Context, n med.Notice) (id operation.ID, err error) {
	err = s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
		switch n.Kind { //nolint:exhaustive // Every other kind is an error.
		case operation.Infraction:
			id, err = s.applyToInfraction(u, n)
		case operation.RefundRequest:
			id, err = s.applyToRequest(u, n)
		default:
			err = fmt.Errorf("a %q is no kind of MED case", n.Kind)
		}
		return err
	})
	return id, err
}

func (s *Service) applyToInfraction(u *engine.UnitOfWork, n med.Notice) (operation.ID, error) {
	report, err := engine.LoadByExternalID[*med.Infraction](u, n.ProviderID)
	if errors.Is(err, ports.ErrNotFound) {
		report, err = s.receiveInfraction(u, n)
	}
	if err != nil {
		return "", err
	}
	report.Hear(n, u.Now)
	return report.Head().ID, nil
}

func (s *Service) receiveInfraction(u *engine.UnitOfWork, n med.Notice) (*med.Infraction, error) {
	filing, err := s.incomingFiling(u, n)
	if err != nil {
		return nil, err
	}
	report := med.NewInfraction(filing, n.Situation, s.Deadlines, u.Now)
	u.Add(report)
	requests, err := engine.LoadChildren[*med.Request](u, filing.Subject.Transfer, operation.RefundRequest)
	for _, request := range requests {
		if state := request.State(); state.ReportProviderID == n.ProviderID { // The request arrived before its report.
			request.RestOn(report.State(), u.Now)
			if state.Finished() {
				report.EndClaim("its refund request is "+string(state.Status), u.Now)
			}
			err = errors.Join(err, dropClaim(u, state.Case)) // The report's takes its place.
		}
	}
	return report, err
}

func (s *Service) applyToRequest(u *engine.UnitOfWork, n med.Notice) (operation.ID, error) {
	request, err := engine.LoadByExternalID[*med.Request](u, n.ProviderID)
	if errors.Is(err, ports.ErrNotFound) {
		request, err = s.receiveRequest(u, n)
	}
	if err != nil {
		return "", err
	}
	request.Hear(n, u.Now)
	if n.Outcome.ReturnID != "" {
		err = linkNamedReturn(u, n.Outcome.ReturnID)
	}
	return request.Head().ID, err
}

func (s *Service) receiveRequest(u *engine.UnitOfWork, n med.Notice) (*med.Request, error) {
	filing, err := s.incomingFiling(u, n)
	if err != nil {
		return nil, err
	}
	reports, err := engine.LoadChildStates[med.InfractionState, *med.Infraction](u, filing.Subject.Transfer, operation.Infraction)
	if err != nil {
		return nil, err
	}
	var report med.InfractionState
	report.ProviderID = n.Report
	if i := slices.IndexFunc(reports, func(r med.InfractionState) bool {
		return r.ProviderID == n.Report || n.Report == "" && n.Type == med.Fraud && r.Claiming
	}); i >= 0 {
		report = reports[i]
	}
	request := med.NewRequest(filing, n.Type, report, s.Deadlines, u.Now)
	u.Add(request)
	if report.Status == med.Cancelled {
		request.Hear(med.Notice{Status: med.Cancelled}, u.Now)
		return request, nil
	}
	if n.Traced || n.Type == med.Fraud && request.State().IsLater() {
		if request.PayTo(n.RefundAccount, s.Institution, u.Now); report.Claiming {
			_, err = restraints.LoadDispute(u, filing.Subject.CashIn) // The report's claim becomes a later hop's.
		} else {
			err = s.claim(u, request.State().Case)
		}
	}
	if s.PayAtOnce {
		request.PayAtOnce(report, u.Now)
	}
	return request, err
}

func (s *Service) incomingFiling(u *engine.UnitOfWork, n med.Notice) (med.Filing, error) {
	received, err := engine.LoadByExternalID[*cashin.CashIn](u, n.EndToEnd)
	if errors.Is(err, ports.ErrNotFound) {
		err = refuse.Unmatched("a MED case contests " + string(n.EndToEnd) + ", which we did not receive")
	}
	if err != nil {
		return med.Filing{}, err
	}
	state := received.State()
	if state.Status == operation.Failed {
		return med.Filing{}, refuse.Unmatched("a MED case contests " + string(n.EndToEnd) + ", which we did not credit")
	}
	received.Head().Touch() // So that if a report and its request arrive at once, one starts again and sees the other.
	if n.OpenedAt.IsZero() || n.OpenedAt.After(u.Now) {
		n.OpenedAt = u.Now
	}
	return med.Filing{
		ID: u.NewID(), ProviderID: n.ProviderID, Details: n.Details, OpenedAt: n.OpenedAt, Hop: med.Hop{RecoveryProviderID: n.Recovery, Depth: n.Depth},
		Amount: min(cmp.Or(n.Amount, state.Payment.Amount), state.Payment.Amount),
		Subject: med.Subject{
			Role: med.Incoming, Transfer: state.ID, CashIn: state.ID, Account: state.Recipient.Account, EndToEnd: state.Payment.ID,
			Payer: cmp.Or(n.RefundAccount.ISPB, state.Payment.Payer.ISPB), Payee: s.ISPB,
		},
	}, nil
}
