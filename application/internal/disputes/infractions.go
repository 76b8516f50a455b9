package disputes

import (
	"cmp"
	"context"
	"errors"
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/domain/med"
	"devolve/domain/operation"
)

// InfractionAnswer cancels a report, or closes it with an analysis.
type InfractionAnswer struct {
	ControlKey operation.ID
	Report     operation.ID
	Status     operation.Status
	Analysis   med.Analysis
	// Idempotency stands in for a ControlKey.
	Idempotency engine.Idempotency `json:"-"`
}

// AnswerInfraction makes that move, if it is ours to make.
func (s *Service) AnswerInfraction(ctx context.Context, answer InfractionAnswer) (engine.Answer[med.InfractionState], error) {
	return changeCase(ctx, s.engine, cmp.Or(answer.Idempotency, controlled(answer.ControlKey)), answer, func(u *engine.UnitOfWork) (*med.Infraction, error) {
		report, err := engine.Load[*med.Infraction](u, answer.Report)
		switch {
		case err != nil:
			return nil, err
		case answer.Status == med.Cancelled:
			if err := report.Cancel(u.Now); err != nil || report.State().Recovery == "" {
				return report, err
			}
			_, err := cancelRecovery(u, report.State().Recovery, false)
			return report, err
		}
		if err := report.Close(answer.Analysis, u.Now); err != nil {
			return nil, err
		}
		return report, markIfAgreed(u, report) // Before the reactions would, so that the answer names the marker.
	})
}

// Infraction gives one report.
func (s *Service) Infraction(ctx context.Context, id operation.ID) (*med.Infraction, error) {
	report, err := engine.Load[*med.Infraction](s.engine.Read(ctx), id)
	return report, refuse.IfNotFound(err, errNoCase)
}

func (s *Service) tellInfraction(ctx context.Context, report *med.Infraction) (engine.Result[*med.Infraction], error) {
	state := report.State()
	result := s.Provider.TellInfraction(ctx, state, state.Untold[0])
	return engine.Apply(func(report *med.Infraction, now time.Time) { report.Told(result, now) }), nil
}

func (s *Service) expireInfraction(ctx context.Context, report *med.Infraction) (engine.Result[*med.Infraction], error) {
	news := s.lastWord(ctx, report.Common(), report)
	return func(u *engine.UnitOfWork, report *med.Infraction) error {
		if err := s.applyNews(u, news); err != nil {
			return err
		}
		return report.Expire(u.Now)
	}, nil
}

func (s *Service) lapseClaim(context.Context, *med.Infraction) (engine.Result[*med.Infraction], error) {
	return func(u *engine.UnitOfWork, report *med.Infraction) error {
		requestIsOpen := false
		err := forRequestsOn(u, report.State(), func(request *med.Request) { requestIsOpen = requestIsOpen || request.Summary().Status == med.Open })
		report.Lapse(requestIsOpen, s.Deadlines, u.Now)
		return err
	}, nil
}

func (s *Service) afterInfraction(u *engine.UnitOfWork, report *med.Infraction, event operation.Event) error {
	switch state := report.State(); {
	case event == med.ClaimEnded:
		return dropClaim(u, state.Case)
	case event == operation.Event(med.Acknowledged) && state.Claiming:
		return s.claim(u, state.Case)
	case event == operation.Event(med.Cancelled), event == operation.Event(med.Closed):
		return s.passOnToRequests(u, state)
	}
	return nil
}

// passOnToRequests does not wait for the provider's notice about them, which may come after our deadline.
func (s *Service) passOnToRequests(u *engine.UnitOfWork, report med.InfractionState) error {
	return forRequestsOn(u, report, func(request *med.Request) { request.Heed(report, s.PayAtOnce, u.Now) })
}

// forRequestsOn touches the report's Pix, so that a request that is being saved right now starts again, and sees the report as it is.
func forRequestsOn(u *engine.UnitOfWork, report med.InfractionState, do func(*med.Request)) error {
	requests, err := engine.LoadChildren[*med.Request](u, report.Transfer, operation.RefundRequest)
	for _, request := range requests {
		if request.State().Report == report.ID {
			do(request)
		}
	}
	return errors.Join(err, engine.IfLinked(u, report.Transfer, func(pix operation.Operation) { pix.Head().Touch() }))
}
