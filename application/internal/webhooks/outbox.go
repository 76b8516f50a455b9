package webhooks

import (
	"cmp"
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
		if err := s.owe(u, &news, endpoint); err != nil {
			return fmt.Errorf("write %s webhook: %w", endpoint.Format, err)
		}
	}
	return nil
}

func (s *Service) owe(u *engine.UnitOfWork, news *ports.News, endpoint webhook.Endpoint) error {
	write := s.Payloads[endpoint.Format]
	kind := news.Subject.Head().Kind
	if endpoint.Format != webhook.Standard && (kind == operation.CashIn || kind == operation.Refund) {
		told, err := addPix(u, news, endpoint, write)
		if err != nil || !told {
			return err
		}
		if len(news.Refunds) > webhook.MostRefundsAtOnce {
			return s.addToDigest(u, *news, endpoint)
		}
	}
	body, err := write(*news, endpoint)
	if err == nil && body != nil {
		u.HandOver(u.Add(webhook.NewDelivery(deliveryID(u, *news), news.Event, endpoint, body)), webhook.Deliver)
	}
	return err
}

// deliveryID lets the first delivery go by the event's id, so that an operator can search for it.
func deliveryID(u *engine.UnitOfWork, news ports.News) operation.ID {
	if u.Has(news.ID) {
		return u.NewID()
	}
	return news.ID
}

// addPix gives the news its Pix, and reports whether the endpoint is told of that. Only then does it read the Pix's first refunds.
func addPix(u *engine.UnitOfWork, news *ports.News, endpoint webhook.Endpoint, write ports.Payload) (told bool, err error) {
	news.Original, err = engine.Load[operation.Operation](u, cmp.Or(news.Subject.Summary().Parent, news.Subject.Head().ID))
	if err != nil {
		return false, err
	}
	if received, ok := news.Original.(*cashin.CashIn); ok && received.State().Status != operation.Completed {
		return false, nil // These formats tell of a Pix that the account got.
	}
	body, err := write(*news, endpoint)
	if body == nil || err != nil {
		return false, err
	}
	if news.Refunds == nil {
		news.Refunds, err = firstRefunds(u, news.Original)
	}
	return true, err
}

// firstRefunds gives one more than a webhook lists at once, if there are so many, with any that this unit is the first to show.
func firstRefunds(u *engine.UnitOfWork, original operation.Operation) ([]operation.Operation, error) {
	query := refundsOf(original)
	query.Limit, query.Order = webhook.MostRefundsAtOnce+1, ports.InAnyOrder
	stored, err := engine.LoadMatching[operation.Operation](u, query)
	fresh := engine.InUnit(u, func(op operation.Operation) bool {
		return op.Head().Kind == query.Kinds[0] && op.Summary().Parent == original.Head().ID && op.Summary().Listed && !slices.Contains(stored, op)
	})
	refunds := slices.Concat(stored, fresh)
	slices.SortFunc(refunds, func(a, b operation.Operation) int {
		return cmp.Or(a.Head().CreatedAt.Compare(b.Head().CreatedAt), cmp.Compare(a.Head().ID, b.Head().ID))
	})
	return refunds, err
}

func refundsOf(original operation.Operation) ports.Query {
	kind := operation.Refund
	if original.Head().Kind == operation.Cashout {
		kind = operation.CashIn
	}
	return ports.Query{Kinds: []operation.Kind{kind}, Parents: []operation.ID{original.Head().ID}, Listed: true}
}
