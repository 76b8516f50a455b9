package disputes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/application/internal/restraints"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/ports"
)

// ApplyNotice takes the provider's word on a MED case. Whichever of a case's events comes first opens it.
func (s *Service) ApplyNotice(ctx context.Context, n med.Notice) (id operation.ID, err error) {
	err = s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
		id, err = s.apply(u, n)
		return err
	})
	return id, err
}

func (s *Service) apply(u *engine.UnitOfWork, n med.Notice) (operation.ID, error) {
	switch n.Kind { //nolint:exhaustive // Every other kind is an error.
	case operation.Infraction:
		return s.applyToInfraction(u, n)
	case operation.RefundRequest:
		return s.applyToRequest(u, n)
	case operation.Recovery:
		return s.applyToRecovery(u, n)
	}
	return "", fmt.Errorf("a %q is no kind of MED case", n.Kind)
}

// hearer is a report or a request.
type hearer interface {
	operation.Operation
	Hear(n med.Notice, now time.Time)
	Common() med.Case
}

// casesOf lists a funds recovery's reports and requests, oldest first.
func casesOf(u *engine.UnitOfWork, recovery med.ProviderID) ([]hearer, error) {
	stored, err := engine.LoadMatching[hearer](u, ports.Query{
		Kinds: []operation.Kind{operation.Infraction, operation.RefundRequest}, Case: ports.CaseFilter{Recovery: recovery},
	})
	return append(stored, engine.Unsaved(u, func(made hearer) bool { return made.Common().RecoveryProviderID == recovery })...), err
}

// applyToRecovery ends all the cases against us of a recovery that is over, whoever's it is. A cancellation undoes even a closed report.
func (s *Service) applyToRecovery(u *engine.UnitOfWork, n med.Notice) (id operation.ID, _ error) {
	switch ours, err := engine.LoadByExternalID[*med.Recovery](u, n.ProviderID); {
	case err == nil:
		ours.Hear(n, s.Deadlines, u.Now)
		id = ours.Head().ID
	case !errors.Is(err, ports.ErrNotFound):
		return "", err
	}
	cases, err := casesOf(u, n.ProviderID)
	if err == nil && len(cases) == 0 {
		err = refuse.Unmatched("we have no case of funds recovery " + string(n.ProviderID))
	}
	for _, c := range cases {
		if id = cmp.Or(id, c.Head().ID); n.Ended && c.Common().Contested() {
			c.Hear(med.Notice{Status: n.Status, Ended: true}, u.Now)
		}
	}
	return id, err
}

// hear also passes the end of a recovery on to its other cases.
func (s *Service) hear(u *engine.UnitOfWork, c hearer, n med.Notice) (err error) {
	c.Hear(n, u.Now)
	if recovery := c.Common().RecoveryProviderID; n.Ended && recovery != "" {
		_, err = s.applyToRecovery(u, med.Notice{ProviderID: recovery, Status: med.Completed, Ended: true})
	}
	return err
}

func (s *Service) applyToInfraction(u *engine.UnitOfWork, n med.Notice) (operation.ID, error) {
	report, err := engine.LoadByExternalID[*med.Infraction](u, n.ProviderID)
	if errors.Is(err, ports.ErrNotFound) {
		report, err = s.receiveInfraction(u, n)
	}
	if err != nil {
		return "", err
	}
	if err := s.hear(u, report, n); err != nil || !n.Ended {
		return report.Head().ID, err
	}
	return report.Head().ID, s.passOnToRequests(u, report.State())
}

func (s *Service) receiveInfraction(u *engine.UnitOfWork, n med.Notice) (*med.Infraction, error) {
	filing, err := s.filingOf(u, n)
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
			if state.Contested() {
				err = errors.Join(err, dropClaim(u, state.Case)) // The report's takes its place.
			}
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
	if err = s.hear(u, request, n); err == nil {
		err = linkNamedCredit(u, request)
	}
	return request.Head().ID, err
}

func (s *Service) receiveRequest(u *engine.UnitOfWork, n med.Notice) (*med.Request, error) {
	filing, err := s.filingOf(u, n)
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
		return r.ProviderID == n.Report || n.Report == "" && n.Type == med.Fraud && r.EndToEnd == n.EndToEnd && (r.Claiming || !r.Contested())
	}); i >= 0 {
		report = reports[i]
	}
	request := med.NewRequest(filing, n.Type, report, s.Deadlines, u.Now)
	u.Add(request)
	if request.Heed(report, s.PayAtOnce, u.Now); request.Summary().Status != med.Open || !filing.Subject.Contested() {
		return request, nil
	}
	if n.Traced || n.Type == med.Fraud && request.State().IsLater() {
		if request.PayTo(n.RefundAccount, s.Institution, u.Now); report.Claiming {
			_, err = restraints.LoadDispute(u, filing.Subject.CashIn) // The report's claim becomes a later hop's.
		} else {
			err = s.claim(u, request.State().Case)
		}
	}
	return request, err
}
