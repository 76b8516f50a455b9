package application

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"devolve/domain/operation"
	"devolve/domain/webhook"
	"devolve/ports"
)

// announce owes each interested endpoint a webhook, in the commit of the change that it tells of.
func (u *unit) announce(op operation.Operation, what operation.Event) error {
	news := ports.News{Event: webhook.Event{
		ID: u.ports.NewID(), Type: webhook.EventType(string(op.Head().Kind) + "." + string(what)),
		Account: op.Summary().Account, At: u.now, Subject: op,
	}}
	endpoints, err := u.ports.Settings.Endpoints(u.ctx, news.Account)
	if err != nil {
		return err
	}
	if u.policy.DefaultEndpoint.URL != "" {
		endpoints = append(endpoints, u.policy.DefaultEndpoint)
	}
	endpoints = slices.DeleteFunc(endpoints, func(e webhook.Endpoint) bool { return !e.Wants(news.Event) })
	if endpoints, err = u.withoutRevoked(u.ctx, news.Account, endpoints); err != nil {
		return err
	}
	for _, endpoint := range endpoints {
		body, err := u.payload(&news, endpoint)
		if err != nil {
			return fmt.Errorf("write %s webhook: %w", endpoint.Format, err)
		}
		if body == nil {
			continue
		}
		id := news.ID // The first delivery goes by the event's id, so that an operator can search for it.
		if u.known(id) != nil {
			id = u.ports.NewID()
		}
		u.add(webhook.NewDelivery(id, news.Event, endpoint, body))
	}
	return nil
}

// payload reads a Pix's refunds, which may be thousands, only once it knows that the endpoint is told of them.
func (u *unit) payload(news *ports.News, endpoint webhook.Endpoint) (body json.RawMessage, err error) {
	write := u.ports.Payloads[endpoint.Format]
	if endpoint.Format == webhook.Standard || news.IsMED() || news.Refunds != nil {
		return write(*news, endpoint)
	}
	if news.Original, err = load[operation.Operation](u, cmp.Or(news.Subject.Summary().Parent, news.Subject.Head().ID)); err != nil {
		return nil, err
	}
	if body, err = write(*news, endpoint); body == nil || err != nil {
		return nil, err
	}
	if err := u.addRefunds(news); err != nil {
		return nil, err
	}
	return write(*news, endpoint)
}

func (u *unit) addRefunds(news *ports.News) error {
	kind := operation.Refund
	if news.Original.Head().Kind == operation.Cashout {
		kind = operation.CashIn
	}
	refunds, err := children[operation.Operation](u, news.Original.Head().ID, kind)
	news.Refunds = slices.DeleteFunc(refunds, func(op operation.Operation) bool { return !op.Summary().Listed })
	return err
}
