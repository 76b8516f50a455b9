package application

import (
	"context"
	"errors"
	"time"

	"devolve/domain/access"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/webhook"
	"devolve/ports"
)

func (a *App) deliverWebhook(ctx context.Context, delivery *webhook.Delivery) effect {
	s := delivery.State()
	endpoint, err := a.endpointOf(ctx, s)
	switch {
	case errors.Is(err, ports.ErrNotFound), err == nil && endpoint.URL == "":
		return note((*webhook.Delivery).Orphan)
	case err != nil:
		return failure(err)
	}
	outcome, detail := a.ports.Courier.Deliver(ctx, endpoint, s)
	return note(func(d *webhook.Delivery, now time.Time) { d.Attempted(outcome, detail, now) })
}

// endpointOf gives ports.ErrNotFound for one that is gone, or that gets no more events.
func (a *App) endpointOf(ctx context.Context, s webhook.DeliveryState) (webhook.Endpoint, error) {
	if s.Endpoint == "" {
		return a.policy.DefaultEndpoint, nil
	}
	endpoint, err := a.ports.Settings.Endpoint(ctx, s.Endpoint)
	if err != nil {
		return endpoint, err
	}
	left, err := a.withoutRevoked(ctx, endpoint.Owner, []webhook.Endpoint{endpoint})
	if err == nil && len(left) == 0 {
		err = ports.ErrNotFound
	}
	return endpoint, err
}

// DeliveryLog is a delivery with its attempts.
type DeliveryLog struct {
	webhook.DeliveryState
	History []operation.Entry
}

// Deliveries lists the webhooks about one operation that went to the caller's endpoints.
func (a *App) Deliveries(ctx context.Context, caller access.Caller, subject operation.ID) ([]DeliveryLog, error) {
	deliveries, err := children[*webhook.Delivery](a.read(ctx), subject, operation.Delivery)
	if err != nil {
		return nil, err
	}
	var logs []DeliveryLog
	for _, delivery := range deliveries {
		if s := delivery.State(); caller.Institution || caller.Account == s.Owner {
			history, err := a.ports.Store.History(ctx, s.ID)
			if err != nil {
				return nil, err
			}
			logs = append(logs, DeliveryLog{s, history})
		}
	}
	return logs, nil
}

// ResendWebhook sends a delivery again, under the same event id.
func (a *App) ResendWebhook(ctx context.Context, caller access.Caller, id operation.ID) (webhook.DeliveryState, error) {
	delivery, err := update(ctx, a, id, func(u *unit, d *webhook.Delivery) error {
		if !caller.Institution && caller.Account != d.State().Owner {
			return ports.ErrNotFound
		}
		d.Resend(u.now)
		return nil
	})
	if err != nil {
		return webhook.DeliveryState{}, orMissing(err, fault.New(fault.WebhookNotFound, "no such delivery"))
	}
	return delivery.State(), nil
}
