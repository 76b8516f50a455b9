package application

import (
	"cmp"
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
	for _, endpoint := range endpoints {
		if !endpoint.Wants(news.Event) {
			continue
		}
		if endpoint.Format != webhook.Standard && news.Original == nil && !news.IsMED() {
			if err := u.addRefunds(&news); err != nil {
				return err
			}
		}
		body, err := u.ports.Payloads[endpoint.Format](news, endpoint)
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

func (u *unit) addRefunds(news *ports.News) (err error) {
	id := cmp.Or(news.Subject.Summary().Parent, news.Subject.Head().ID)
	if news.Original, err = load[operation.Operation](u, id); err != nil {
		return err
	}
	kind := operation.Refund
	if news.Original.Head().Kind == operation.Cashout {
		kind = operation.CashIn
	}
	refunds, err := children[operation.Operation](u, id, kind)
	news.Refunds = slices.DeleteFunc(refunds, func(op operation.Operation) bool { return !op.Summary().Listed })
	return err
}
