package webhooks

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"devolve/application/internal/engine"
	"devolve/domain/cashin"
	"devolve/domain/operation"
	"devolve/domain/webhook"
	"devolve/ports"
)

// addToOutbox owes each interested endpoint a webhook, in the commit of the change that it tells of.
func (s *Service) addToOutbox(u *engine.UnitOfWork, op operation.Operation, event operation.Event) error {
	eventType, announced := webhook.TypeOf(op.Head().Kind, event)
	if !announced {
		return nil
	}
	news := ports.News{Event: webhook.Event{
		ID: u.NewID(), Type: eventType,
		Account: op.Summary().Account, At: u.Now, Subject: op,
	}}
	endpoints, err := s.Settings.Endpoints(u.Ctx, news.Account)
	if err != nil {
		return err
	}
	if configured := s.FlowURLs.Route(s.DefaultEndpoint, news.Flow()); configured.URL != "" {
		endpoints = append(endpoints, configured)
	}
	endpoints = slices.DeleteFunc(endpoints, func(e webhook.Endpoint) bool { return !e.Wants(news.Event) })
	if endpoints, err = s.withoutRevoked(u.Ctx, news.Account, endpoints); err != nil {
		return err
	}
	for _, endpoint := range endpoints {
		body, err := s.payload(u, &news, endpoint)
		if err != nil {
			return fmt.Errorf("write %s webhook: %w", endpoint.Format, err)
		}
		if body == nil {
			continue
		}
		id := news.ID // The first delivery goes by the event's id, so that an operator can search for it.
		if u.Has(id) {
			id = u.NewID()
		}
		u.HandOver(u.Add(webhook.NewDelivery(id, news.Event, endpoint, body)), webhook.Deliver)
	}
	return nil
}

// payload reads a Pix's refunds, which may be thousands, only once it knows that the endpoint is told of them.
func (s *Service) payload(u *engine.UnitOfWork, news *ports.News, endpoint webhook.Endpoint) (body json.RawMessage, err error) {
	write := s.Payloads[endpoint.Format]
	kind := news.Subject.Head().Kind
	if endpoint.Format == webhook.Standard || kind != operation.CashIn && kind != operation.Refund || news.Refunds != nil {
		return write(*news, endpoint)
	}
	if news.Original, err = engine.Load[operation.Operation](u, cmp.Or(news.Subject.Summary().Parent, news.Subject.Head().ID)); err != nil {
		return nil, err
	}
	if received, ok := news.Original.(*cashin.CashIn); ok && received.State().Status != operation.Completed {
		return nil, nil // These formats tell of a Pix that the account got.
	}
	if body, err = write(*news, endpoint); body == nil || err != nil {
		return nil, err
	}
	if err := addRefunds(u, news); err != nil {
		return nil, err
	}
	return write(*news, endpoint)
}

func addRefunds(u *engine.UnitOfWork, news *ports.News) error {
	kind := operation.Refund
	if news.Original.Head().Kind == operation.Cashout {
		kind = operation.CashIn
	}
	refunds, err := engine.LoadChildren[operation.Operation](u, news.Original.Head().ID, kind)
	news.Refunds = slices.DeleteFunc(refunds, func(op operation.Operation) bool { return !op.Summary().Listed })
	return err
}
