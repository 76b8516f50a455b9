package application

import (
	"context"
	"errors"
	"time"

	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
)

var errNoCase = fault.New(fault.CaseNotFound, "no such case")

// InfractionAnswer cancels a report, or closes it with an analysis.
type InfractionAnswer struct {
	ControlKey operation.ID
	Report     operation.ID
	Status     operation.Status
	Analysis   med.Analysis
}

// AnswerInfraction makes that move, if it is ours to make.
func (a *App) AnswerInfraction(ctx context.Context, answer InfractionAnswer) (Answer[med.InfractionState], error) {
	return writeCase(ctx, a, answer.ControlKey, answer, func(u *unit) (*med.Infraction, error) {
		report, err := load[*med.Infraction](u, answer.Report)
		switch {
		case err != nil:
			return nil, err
		case answer.Status == med.Cancelled:
			return report, report.Cancel(u.now)
		}
		return report, report.Close(answer.Analysis, u.now)
	})
}

// Infraction gives one report.
func (a *App) Infraction(ctx context.Context, id operation.ID) (*med.Infraction, error) {
	report, err := load[*med.Infraction](a.read(ctx), id)
	return report, orMissing(err, errNoCase)
}

func (a *App) advanceInfraction(ctx context.Context, report *med.Infraction, step operation.Step) effect {
	if step == med.Deadline {
		return then(func(u *unit, report *med.Infraction) error { return report.Expire(u.now) })
	}
	s := report.State()
	result := a.ports.Provider.TellInfraction(ctx, s, s.Untold[0])
	return note(func(report *med.Infraction, now time.Time) { report.Told(result, now) })
}

func (u *unit) afterInfraction(report *med.Infraction, event operation.Event) error {
	s := report.State()
	var err error
	switch {
	case event == med.ClaimEnded:
		err = u.dropClaim(s.Case)
	case event == operation.Event(med.Acknowledged) && s.Claiming:
		err = u.claim(s.Case)
	case event == operation.Event(med.Cancelled):
		err = u.cancelRequestsOn(s)
	}
	return errors.Join(err, u.announceCase(report, event))
}

// cancelRequestsOn does as the DICT does, since BTG's word of it may come after our deadline.
func (u *unit) cancelRequestsOn(report med.InfractionState) error {
	requests, err := children[*med.Request](u, report.Transfer, operation.RefundRequest)
	for _, request := range requests {
		if request.State().Report == report.ID {
			request.Hear(med.Notice{Status: med.Cancelled}, u.now)
		}
	}
	return errors.Join(err, with(u, report.Transfer, func(pix operation.Operation) { pix.Head().Touch() }))
}

func (u *unit) announceCase(op operation.Operation, event operation.Event) error {
	switch operation.Status(event) {
	case med.Open, med.Acknowledged, med.Closed, med.Cancelled:
		return u.announce(op, event)
	}
	return nil
}
