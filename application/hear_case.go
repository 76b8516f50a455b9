package application

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"devolve/domain/cashin"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/ports"
)

// hearCase takes BTG's word on a MED case. Whichever of a case's events comes first opens it.
func (a *App) hearCase(ctx context.Context, n med.Notice) (id operation.ID, err error) {
	err = a.transact(ctx, func(u *unit) error {
		if n.Kind == operation.Infraction {
			id, err = u.hearInfraction(n)
		} else {
			id, err = u.hearRequest(n)
		}
		return err
	})
	return id, err
}

func (u *unit) hearInfraction(n med.Notice) (operation.ID, error) {
	report, err := named[*med.Infraction](u, n.ProviderID)
	if errors.Is(err, ports.ErrNotFound) {
		report, err = u.receiveInfraction(n)
	}
	if err != nil {
		return "", err
	}
	report.Hear(n, u.now)
	return report.Head().ID, nil
}

func (u *unit) receiveInfraction(n med.Notice) (*med.Infraction, error) {
	filing, err := u.incoming(n)
	if err != nil {
		return nil, err
	}
	report := med.NewInfraction(filing, n.Situation, u.policy.Deadlines, u.now)
	u.add(report)
	requests, err := children[*med.Request](u, filing.Subject.Transfer, operation.RefundRequest)
	for _, request := range requests {
		if s := request.State(); s.ReportProviderID == n.ProviderID { // Its request overtook it.
			request.RestOn(report.State(), u.now)
			if s.Finished() {
				report.EndClaim("its refund request is "+string(s.Status), u.now)
			}
		}
	}
	return report, err
}

func (u *unit) hearRequest(n med.Notice) (operation.ID, error) {
	request, err := named[*med.Request](u, n.ProviderID)
	if errors.Is(err, ports.ErrNotFound) {
		request, err = u.receiveRequest(n)
	}
	if err != nil {
		return "", err
	}
	request.Hear(n, u.now)
	if n.Outcome.ReturnID != "" {
		err = u.linkNamedReturn(n.Outcome.ReturnID)
	}
	return request.Head().ID, err
}

func (u *unit) receiveRequest(n med.Notice) (*med.Request, error) {
	filing, err := u.incoming(n)
	if err != nil {
		return nil, err
	}
	reports, err := childStates[med.InfractionState, *med.Infraction](u, filing.Subject.Transfer, operation.Infraction)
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
	request := med.NewRequest(filing, n.Type, report, u.policy.Deadlines, u.now)
	u.add(request)
	if report.Status == med.Cancelled {
		request.Hear(med.Notice{Status: med.Cancelled}, u.now)
	} else if n.Traced {
		request.Trace(u.now)
		if !report.Claiming {
			err = u.claim(request.State().Case)
		}
	}
	return request, err
}

func (u *unit) incoming(n med.Notice) (med.Filing, error) {
	received, err := named[*cashin.CashIn](u, n.EndToEnd)
	if errors.Is(err, ports.ErrNotFound) {
		err = errUnmatched("a MED case contests " + string(n.EndToEnd) + ", which we did not receive")
	}
	if err != nil {
		return med.Filing{}, err
	}
	s := received.State()
	if s.Status == operation.Failed {
		return med.Filing{}, errUnmatched("a MED case contests " + string(n.EndToEnd) + ", which we did not credit")
	}
	received.Head().Touch() // A report and its request must not miss each other.
	if n.OpenedAt.IsZero() || n.OpenedAt.After(u.now) {
		n.OpenedAt = u.now
	}
	return med.Filing{
		ID: u.ports.NewID(), ProviderID: n.ProviderID, Details: n.Details, OpenedAt: n.OpenedAt,
		Amount: min(cmp.Or(n.Amount, s.Payment.Amount), s.Payment.Amount),
		Subject: med.Subject{
			Role: med.Incoming, Transfer: s.ID, CashIn: s.ID, Account: s.Recipient.Account, EndToEnd: s.Payment.ID,
			Payer: s.Payment.Payer.ISPB, Payee: u.policy.ISPB,
		},
	}, nil
}
