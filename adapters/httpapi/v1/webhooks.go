package v1

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/fault"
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
		Format:  cmp.Or(rest.Get(body, "format", rest.OneOf(webhook.Standard, webhook.Gateway, webhook.BareCase)), webhook.Standard),
		Account: rest.Get(body, "accountId", rest.AccountID),
		Events:  append(readEvents("eventTypes"), readEvents("events")...),
		Headers: readHeaders(body),
	}
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	return a.withSecret(a.app.AddEndpoint(r.Ctx, r.Caller, endpoint, idempotency))
}

func (a api) withSecret(answer application.Answer[webhook.Endpoint], err error) (rest.Response, error) {
	view := a.viewEndpoint(answer.Value)
	view.Secret = answer.Value.Secret
	return created(view, view.ID, answer.Replayed, err)
}

func readHeaders(body *rest.Object) map[string]string {
	headers := map[string]string{}
	for _, header := range body.Pairs("headers", webhook.MostHeaders, webhook.ParseHeaderName, webhook.ParseHeaderValue) {
		name := http.CanonicalHeaderKey(header.Name)
		if _, repeated := headers[name]; repeated {
			body.Refuse("headers."+name, fault.Invalid("is given twice"))
		}
		headers[name] = header.Value
	}
	return headers
}

type plainList[View any] struct {
	Items []View `json:"items"`
}

func (a api) listEndpoints(r *rest.Request) (rest.Response, error) {
	endpoints, err := a.app.Endpoints(r.Ctx, r.Caller)
	return rest.OK(plainList[endpointView]{rest.Map(endpoints, a.viewEndpoint)}, err)
}

func (a api) getEndpoint(r *rest.Request) (rest.Response, error) {
	return byID(r, func(id operation.ID) (rest.Response, error) {
		endpoint, err := a.app.Endpoint(r.Ctx, r.Caller, id)
		return rest.OK(a.viewEndpoint(endpoint), err)
	})
}

func (a api) removeEndpoint(r *rest.Request) (rest.Response, error) {
	return byID(r, func(id operation.ID) (rest.Response, error) {
		return rest.NoContent(a.app.RemoveEndpoint(r.Ctx, r.Caller, id))
	})
}

func (a api) rotateSecret(r *rest.Request) (rest.Response, error) {
	idempotency, body, overlap := readIdempotency(r), r.Body(), access.UsualOverlap
	if body.Has("overlapSeconds") {
		overlap = time.Duration(rest.Need(body.Numbers(), "overlapSeconds", rest.Between(0, int(access.LongestOverlap.Seconds())))) * time.Second
	}
	return byID(r, func(id operation.ID) (rest.Response, error) {
		return a.withSecret(a.app.RotateEndpointSecret(r.Ctx, r.Caller, id, overlap, idempotency))
	})
}

func (a api) listDeliveries(r *rest.Request) (rest.Response, error) {
	query := readPeriod(r)
	query.Descending = rest.Get(r.Query(), "sort_order", rest.OneOf("asc", "desc")) == "desc"
	if status := rest.Get(r.Query(), "status", rest.OneOf(operation.Pending, webhook.Delivered, operation.Failed, webhook.Orphaned)); status != "" {
		query.Statuses = []operation.Status{status}
	}
	query.Created.From = rest.Get(r.Query(), "created_after", rest.DayOrInstant)
	readPlace(r, &query)
	if subject := rest.Get(r.Query(), "resource_id", operation.ParseID); subject != "" {
		query.Parents = []operation.ID{subject}
		rest.SetIf(r.HTTP.Query("limit") == "" && query.Offset == 0, &query.Limit, 0) // One resource's come all at once.
	}
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	deliveries, next, err := a.app.FindDeliveries(r.Ctx, r.Caller, query)
	return rest.OK(struct {
		Items []deliveryView `json:"items"`
		Next  *string        `json:"nextCursor"`
	}{rest.Map(deliveries, viewDelivery), viewCursor(next)}, err)
}

func (a api) resendDelivery(r *rest.Request) (rest.Response, error) {
	return byID(r, func(id operation.ID) (rest.Response, error) {
		delivery, err := a.app.ResendWebhook(r.Ctx, r.Caller, id)
		return rest.Response{Status: http.StatusAccepted, Body: viewDelivery(application.DeliveryLog{DeliveryState: delivery})}, err
	})
}

type endpointView struct {
	ID            operation.ID        `json:"id"`
	URL           string              `json:"url"`
	Format        webhook.Format      `json:"format"`
	AccountID     *ledger.AccountID   `json:"accountId"`
	EventTypes    []webhook.EventType `json:"eventTypes"`
	HeaderNames   []string            `json:"headerNames"`
	CreatedAt     time.Time           `json:"createdAt"`
	OverlapEndsAt time.Time           `json:"overlapEndsAt,omitzero"`
	// Secret is shown only in the answer that makes it.
	Secret string `json:"secret,omitempty"`
}

func (a api) viewEndpoint(e webhook.Endpoint) endpointView {
	return endpointView{
		ID: e.ID, URL: e.URL, Format: e.Format, AccountID: rest.Nullable(e.Account),
		EventTypes: append([]webhook.EventType{}, e.Events...), HeaderNames: append([]string{}, slices.Sorted(maps.Keys(e.Headers))...), CreatedAt: e.CreatedAt,
		OverlapEndsAt: e.Replaced.At(a.app.Now()).End(),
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
	Resource   operation.ID      `json:"resourceId"`
	Payload    json.RawMessage   `json:"payload"`
	CreatedAt  time.Time         `json:"createdAt"`
}

type logView struct {
	At     time.Time       `json:"at"`
	Event  operation.Event `json:"event"`
	Detail string          `json:"detail"`
}

func viewDelivery(d application.DeliveryLog) deliveryView {
	return deliveryView{
		ID: d.ID, EventID: d.Event, Type: d.Type, EndpointID: rest.Nullable(d.Endpoint), Status: d.Status, Attempts: d.Attempts,
		Resource: d.Subject, Payload: d.Body, CreatedAt: d.CreatedAt,
		Log: rest.Map(d.History, func(e operation.Entry) logView { return logView{e.At, e.Event, e.Detail} }),
	}
}
