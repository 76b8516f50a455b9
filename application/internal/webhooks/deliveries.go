package webhooks

import (
	"context"
	"errors"
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/domain/access"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/domain/webhook"
	"devolve/ports"
)

func (s *Service) deliver(ctx context.Context, delivery *webhook.Delivery) (engine.Result[*webhook.Delivery], error) {
	state := delivery.State()
	endpoint, err := s.endpointOf(ctx, state)
	switch {
	case errors.Is(err, ports.ErrNotFound), err == nil && endpoint.URL == "":
		return engine.Apply((*webhook.Delivery).Orphan), nil
	case err != nil:
		return nil, err
	}
	endpoint.Replaced = endpoint.Replaced.At(s.engine.Now())
	outcome, detail := s.Courier.Deliver(ctx, endpoint, state)
	return engine.Apply(func(d *webhook.Delivery, now time.Time) { d.Attempted(outcome, detail, now) }), nil
}

// endpointOf gives ports.ErrNotFound for one that is gone, or that gets no more events.
func (s *Service) endpointOf(ctx context.Context, state webhook.DeliveryState) (webhook.Endpoint, error) {
	if state.Endpoint == "" {
		return s.FlowURLs.Route(s.DefaultEndpoint, state.Flow()), nil
	}
	endpoint, err := s.Settings.Endpoint(ctx, state.Endpoint)
	if err != nil {
		return endpoint, err
	}
	left, err := s.withoutRevoked(ctx, endpoint.Owner, []webhook.Endpoint{endpoint})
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
func (s *Service) Deliveries(ctx context.Context, caller access.Caller, subject operation.ID) ([]DeliveryLog, error) {
	logs, _, err := s.FindDeliveries(ctx, caller, ports.Query{Parents: []operation.ID{subject}})
	return logs, err
}

// FindDeliveries lists the webhooks that match and that went to the caller's endpoints, with the cursor of the next page.
func (s *Service) FindDeliveries(ctx context.Context, caller access.Caller, query ports.Query) (logs []DeliveryLog, next reconcile.Cursor, _ error) {
	query.Kinds, query.Account = []operation.Kind{operation.Delivery}, caller.Owner()
	found, err := s.Store.Find(ctx, query)
	for _, op := range found {
		if delivery, readable := op.(*webhook.Delivery); readable && err == nil {
			log := DeliveryLog{DeliveryState: delivery.State()}
			log.History, err = s.Store.History(ctx, log.ID)
			logs = append(logs, log)
		}
	}
	return logs, query.Next(found), err
}

// ResendWebhook sends a delivery again, under the same event id.
func (s *Service) ResendWebhook(ctx context.Context, caller access.Caller, id operation.ID) (webhook.DeliveryState, error) {
	delivery, err := engine.Update(ctx, s.engine, id, func(u *engine.UnitOfWork, d *webhook.Delivery) error {
		if !caller.Institution && caller.Account != d.State().Owner {
			return ports.ErrNotFound
		}
		d.Resend(u.Now)
		return nil
	})
	if err != nil {
		return webhook.DeliveryState{}, refuse.IfNotFound(err, fault.New(fault.WebhookNotFound, "no such delivery"))
	}
	return delivery.State(), nil
}
