package webhooks

import (
	"context"
	"errors"
	"time"

	"devolve/application/internal/engine"
	"devolve/domain/operation"
	"devolve/domain/webhook"
	"devolve/ports"
)

func (s *Service) addToDigest(u *engine.UnitOfWork, news ports.News, endpoint webhook.Endpoint) error {
	of := news.Original.Head().ID
	name := webhook.DigestName(of, news.Event, endpoint)
	if made := engine.Unsaved(u, func(d *webhook.Delivery) bool { return d.Summary().ExternalID == name }); len(made) > 0 {
		return nil
	}
	gathering, err := engine.LoadByExternalID[*webhook.Delivery](u, name)
	if err == nil {
		gathering.Head().Touch() // So that if it is being sealed right now, this event starts again, and goes into the next.
		return nil
	}
	if !errors.Is(err, ports.ErrNotFound) {
		return err
	}
	refunds, err := s.Store.Count(u.Ctx, refundsOf(news.Original))
	if err == nil {
		u.Add(webhook.NewDigest(deliveryID(u, news), of, news.Event, endpoint, refunds))
	}
	return err
}

// compose writes a digest as its first event would be written now, with all of the Pix's refunds as they stand.
func (s *Service) compose(ctx context.Context, digest *webhook.Delivery) (engine.Result[*webhook.Delivery], error) {
	state := digest.State()
	endpoint, err := s.endpointOf(ctx, state)
	if errors.Is(err, ports.ErrNotFound) || err == nil && endpoint.URL == "" {
		return engine.Apply((*webhook.Delivery).Orphan), nil
	}
	if err != nil {
		return nil, err
	}
	news, err := newsOf(s.engine.Read(ctx), state)
	if err != nil {
		return nil, err
	}
	body, err := s.Payloads[endpoint.Format](news, endpoint)
	return engine.Apply(func(d *webhook.Delivery, _ time.Time) { d.Composed(body) }), err
}

func newsOf(u *engine.UnitOfWork, digest webhook.DeliveryState) (news ports.News, err error) {
	news.Event = webhook.Event{ID: digest.Event, Type: digest.Type, At: u.Now}
	if news.Subject, err = engine.Load[operation.Operation](u, digest.Subject); err != nil {
		return news, err
	}
	if news.Original, err = engine.Load[operation.Operation](u, digest.Digest.Of); err != nil {
		return news, err
	}
	news.Account = news.Subject.Summary().Account
	news.Refunds, err = engine.LoadMatching[operation.Operation](u, refundsOf(news.Original))
	return news, err
}
