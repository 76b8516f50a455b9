package application

import (
	"context"
	"time"

	"devolve/domain/operation"
	"devolve/domain/report"
	"devolve/ports"
)

func (a *App) fileReport(ctx context.Context, r *report.Report, step operation.Step) effect {
	s := r.State()
	if step == report.Submit {
		result := a.ports.Provider.SubmitReport(ctx, ports.Filing{Report: s.ID, Number: len(s.Refusals), Payment: s.Payment, SettledAt: s.CreatedAt})
		return note(func(r *report.Report, now time.Time) { r.Submitted(result, now) })
	}
	record, err := a.ports.Provider.QueryReport(ctx, s.Payment)
	if err != nil {
		return failure(err)
	}
	return note(func(r *report.Report, now time.Time) { r.Queried(record, now) })
}

// RefileReport sends a report that the central bank refused, as a new filing.
func (a *App) RefileReport(ctx context.Context, id operation.ID) error {
	_, err := update(ctx, a, id, func(u *unit, r *report.Report) error { return r.Refile(u.now) })
	return orMissing(err, errNoReport)
}
