package payouts

import (
	"context"
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/report"
	"devolve/ports"
)

var errNoReport = fault.New(fault.ReportNotFound, "no such report")

// Report gives a TRCK002 report.
func (s *Service) Report(ctx context.Context, id operation.ID) (*report.Report, error) {
	r, err := engine.Load[*report.Report](s.engine.Read(ctx), id)
	return r, refuse.IfNotFound(err, errNoReport)
}

// RefileReport sends a report that the central bank refused, as a new filing.
func (s *Service) RefileReport(ctx context.Context, id operation.ID) error {
	_, err := engine.Update(ctx, s.engine, id, func(u *engine.UnitOfWork, r *report.Report) error { return r.Refile(u.Now) })
	return refuse.IfNotFound(err, errNoReport)
}

func (s *Service) submitReport(ctx context.Context, r *report.Report) (engine.Result[*report.Report], error) {
	state := r.State()
	result := s.Provider.SubmitReport(ctx, ports.Filing{Report: state.ID, Number: len(state.Refusals), Payment: state.Payment, SettledAt: state.CreatedAt})
	return engine.Apply(func(r *report.Report, now time.Time) { r.Submitted(result, now) }), nil
}

func (s *Service) queryReport(ctx context.Context, r *report.Report) (engine.Result[*report.Report], error) {
	record, err := s.Provider.QueryReport(ctx, r.State().Payment)
	return engine.Apply(func(r *report.Report, now time.Time) { r.Queried(record, now) }), err
}
