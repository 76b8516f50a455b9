package v1

import (
	"cmp"
	"net/http"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/webhook"
)

func (a api) addEndpoint(r *rest.Request) (rest.Response, error) {
	idempotency, body := readIdempotency(r), r.Body()
	readEvents := func(name string) []webhook.EventType {
		return rest.List(body, name, len(webhook.EventTypes), func(list *rest.Object, item string) webhook.EventType {
			return rest.Need(list, item, rest.OneOf(webhook.EventTypes...))
		})
	}
	endpoint := webhook.Endpoint{
		URL:     rest.Need(body, "url", webhook.ParseURL),
		Format:  cmp.Or(rest.Get(body, "format", rest.OneOf(webhook.Standard, webhook.Gateway)), webhook.Standard),
		Account: rest.Get(body, "accountId", rest.AccountID),
		Events:  append(readEvents("eventTypes"), readEvents("events")...),
	}
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	answer, err := a.app.AddEndpoint(r.Ctx, r.Caller, endpoint, idempotency)
	view := viewEndpoint(answer.Value)
	view.Secret = answer.Value.Secret
	return created(view, view.ID, answer.Replayed, err)
}

type plainList[View any] struct {
	Items []View `json:"items"`
}

func (a api) listEndpoints(r *rest.Request) (rest.Response, error) {
	endpoints, err := a.app.Endpoints(r.Ctx, r.Caller)
	return rest.OK(plainList[endpointView]{rest.Map(endpoints, viewEndpoint)}, err)
}

func (a api) getEndpoint(r *rest.Request) (rest.Response, error) {
	return byID(r, func(id operation.ID) (rest.Response, error) {
		endpoint, err := a.app.Endpoint(r.Ctx, r.Caller, id)
		return rest.OK(viewEndpoint(endpoint), err)
	})
}

func (a api) removeEndpoint(r *rest.Request) (rest.Response, error) {
	return byID(r, func(id operation.ID) (rest.Response, error) {
		return rest.NoContent(a.app.RemoveEndpoint(r.Ctx, r.Caller, id))
	})
}

func (a api) listDeliveries(r *rest.Request) (rest.Response, error) {
	subject := rest.Need(r.Query(), "resource_id", operation.ParseID)
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	deliveries, err := a.app.Deliveries(r.Ctx, r.Caller, subject)
	return rest.OK(plainList[deliveryView]{rest.Map(deliveries, viewDelivery)}, err)
}

func (a api) resendDelivery(r *rest.Request) (rest.Response, error) {
	return byID(r, func(id operation.ID) (rest.Response, error) {
		delivery, err := a.app.ResendWebhook(r.Ctx, r.Caller, id)
		return rest.Response{Status: http.StatusAccepted, Body: viewDelivery(application.DeliveryLog{DeliveryState: delivery})}, err
	})
}

type endpointView struct {
	ID         operation.ID        `json:"id"`
	URL        string              `json:"url"`
	Format     webhook.Format      `json:"format"`
	AccountID  *ledger.AccountID   `json:"accountId"`
	EventTypes []webhook.EventType `json:"eventTypes"`
	CreatedAt  time.Time           `json:"createdAt"`
	// Secret is shown only in the answer that creates the endpoint.
	Secret string `json:"secret,omitempty"`
}

func viewEndpoint(e webhook.Endpoint) endpointView {
	return endpointView{
		ID: e.ID, URL: e.URL, Format: e.Format, AccountID: rest.Nullable(e.Account),
		EventTypes: append([]webhook.EventType{}, e.Events...), CreatedAt: e.CreatedAt,
	}
}

type deliveryView struct {
	ID         operation.ID      `json:"id"`
	EventID    operation.ID      `json:"eventId"`
	Type       webhook.EventType `json:"type"`
	EndpointID *operation.ID     `json:"endpointId"`
	Status     operation.Status  `json:"status"`
	Attempts   int               `json:"attempts"`
	Log        []logView         `json:"log"`
}

type logView struct {
	At     time.Time       `json:"at"`
	Event  operation.Event `json:"event"`
	Detail string          `json:"detail"`
}

func viewDelivery(d application.DeliveryLog) deliveryView {
	return deliveryView{
		ID: d.ID, EventID: d.Event, Type: d.Type, EndpointID: rest.Nullable(d.Endpoint), Status: d.Status, Attempts: d.Attempts,
		Log: rest.Map(d.History, func(e operation.Entry) logView { return logView{e.At, e.Event, e.Detail} }),
	}
}
