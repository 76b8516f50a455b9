package disputes

import (
	"context"
	"errors"
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/ports"
)

// pollable is a case or a recovery that the provider can be asked about.
type pollable interface {
	operation.Operation
	Polled(next time.Time)
}

// poll makes up for lost events. One that fails is counted, and the next is its retry.
func (s *Service) poll(ctx context.Context, op pollable) (engine.Result[pollable], error) {
	news, failure := s.askForNews(ctx, op)
	wait := s.polls.wait(s.engine.Now())
	return func(u *engine.UnitOfWork, op pollable) error {
		op.Polled(u.Now.Add(wait))
		if failure != nil {
			med.PollFailed(op.Head(), failure.Error(), u.Now)
		}
		return s.applyNews(u, news)
	}, nil
}

// lastWord is a poll just before a deadline is acted on. A provider that does not answer must not keep us from meeting it.
func (s *Service) lastWord(ctx context.Context, c med.Case, op operation.Operation) (news []med.Notice) {
	const patience = 3 * time.Second
	if c.Role != med.InHouse {
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		news, _ = s.askForNews(ctx, op)
	}
	return news
}

func (s *Service) askForNews(ctx context.Context, op operation.Operation) ([]med.Notice, error) {
	news, err := s.dict.QueryCase(ctx, op.Head().Kind, med.ProviderID(op.Summary().ExternalID))
	if errors.Is(err, ports.ErrNotFound) {
		return nil, nil
	}
	return news, err
}

// applyNews passes over a case that fits nothing we know. Its event, when it comes, is kept for an operator.
func (s *Service) applyNews(u *engine.UnitOfWork, news []med.Notice) error {
	for _, n := range news {
		if _, err := s.apply(u, n); err != nil && !errors.As(err, new(refuse.Unmatched)) {
			return err
		}
	}
	return nil
}
