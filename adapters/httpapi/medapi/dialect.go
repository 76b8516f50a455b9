// Package medapi serves MED cases in the shape of QI Tech's API for indirect participants.
package medapi

import (
	"cmp"
	"encoding/json"
	"net/http"
	"strings"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/webhook"
	"devolve/ports"
)

const maxDetails = 2000

type api struct{ app *application.App }

// Dialect gives the MED routes, which are all the institution's.
func Dialect(app *application.App) rest.Dialect {
	a := api{app}
	route := func(method, path string, handle func(*rest.Request) (rest.Response, error)) rest.Route {
		scope := access.PixWrite
		if method == http.MethodGet {
			scope = access.PixRead
		}
		return rest.Route{Method: method, Path: path, Scope: scope, Rules: rest.InstitutionOnly, Handle: handle}
	}
	return rest.Dialect{Prefixes: []string{"/pix/refund_request", "/pix/infraction_report"}, Refuse: refuse, Routes: []rest.Route{
		route(http.MethodPost, "/pix/refund_request", a.openRequest),
		route(http.MethodGet, "/pix/refund_requests", a.listRequests),
		route(http.MethodGet, "/pix/refund_request/:refund_request_key", a.getRequest),
		route(http.MethodPatch, "/pix/refund_request/:refund_request_key", a.answerRequest),
		route(http.MethodPost, "/pix/infraction_report", a.openReport),
		route(http.MethodGet, "/pix/infraction_reports", a.listReports),
		route(http.MethodGet, "/pix/infraction_report/:infraction_report_key", a.getReport),
		route(http.MethodPatch, "/pix/infraction_report/:infraction_report_key", a.answerReport),
	}}
}

func refuse(refusal *fault.Error, _ *rest.Request) rest.Response {
	status, extra := rest.Status(refusal.Code), map[string]string{}
	if refusal.Field != "" {
		extra["field"] = refusal.Field
	}
	return rest.Response{Status: status, Body: struct {
		Title       string            `json:"title"`
		Description string            `json:"description"`
		Translation string            `json:"translation"`
		Code        fault.Code        `json:"code"`
		Extra       map[string]string `json:"extra_fields"`
	}{http.StatusText(status), refusal.Error(), rest.InPortuguese(refusal), refusal.Code, extra}}
}

// View shows a case as GET does.
func View(op operation.Operation) any {
	if report, ok := op.(*med.Infraction); ok {
		return viewReport(report.State())
	}
	return viewRequest(op.(*med.Request).State())
}

// Payload writes a case as QI Tech's webhooks have it, and no other event.
func Payload(news ports.News, _ webhook.Endpoint) (json.RawMessage, error) {
	if kind := news.Subject.Head().Kind; kind != operation.Infraction && kind != operation.RefundRequest {
		return nil, nil
	}
	return json.Marshal(View(news.Subject))
}

func readControlKey(body *rest.Object) operation.ID {
	return rest.Need(body, "request_control_key", func(text string) (operation.ID, error) {
		id, err := operation.ParseID(text)
		if err == nil && (id[14] != '4' || !strings.ContainsRune("89ab", rune(id[19]))) {
			err = fault.Invalid("must be a UUID of version 4")
		}
		return id, err
	})
}

func readContest(body *rest.Object, detailsField string) application.Contest {
	return application.Contest{
		ControlKey: readControlKey(body), Transfer: rest.Need(body, "pix_transfer_key", operation.ParseID),
		Details: rest.Get(body, detailsField, rest.Text(maxDetails)),
	}
}

type pagination struct {
	Page  int `json:"current_page"`
	Size  int `json:"rows_per_page"`
	Pages int `json:"total_pages"`
	Total int `json:"total_rows"`
}

// list adds the filters that both lists share. Dates are Brasília's, and both are included.
func (a api) list(r *rest.Request, query ports.Query, status operation.Status) (rest.Response, error) {
	const usualSize, maxSize = 30, 100
	if status != "" {
		query.Statuses = []operation.Status{status}
	}
	query.Reference = string(rest.Get(r.Query(), "request_control_key", operation.ParseID))
	query.Created.From = rest.Get(r.Query(), "initial_date", rest.Day)
	if last := rest.Get(r.Query(), "final_date", rest.Day); !last.IsZero() {
		if query.Created.To = pix.StartOfDay(last, 1); last.Before(query.Created.From) {
			r.Query().Refuse("final_date", fault.Invalid("must not be before %s", "initial_date"))
		}
	}
	size := cmp.Or(rest.Get(r.Query(), "page_size", rest.Between(1, maxSize)), usualSize)
	number := cmp.Or(rest.Get(r.Query(), "page_number", rest.Between(1, rest.MaxOffset/size)), 1)
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	query.Offset, query.Limit, query.Descending = (number-1)*size, size, true
	page, err := a.app.Page(r.Ctx, access.Institution, query)
	return rest.OK(struct {
		Data       []any      `json:"data"`
		Pagination pagination `json:"pagination"`
	}{rest.Map(page.Items, View), pagination{number, size, (page.Total + size - 1) / size, page.Total}}, err)
}

type eventView struct {
	Type      operation.Status `json:"event_type"`
	Details   *string          `json:"event_details"`
	CreatedAt time.Time        `json:"created_at"`
}

func viewEvents(c med.Case) []eventView {
	return rest.Map(c.Changes, func(change med.Change) eventView {
		return eventView{change.Status, rest.Nullable(change.Details), change.At}
	})
}

func direction(c med.Case) med.Role {
	if c.Role == med.InHouse {
		return med.Outgoing
	}
	return c.Role
}

func number(amount pix.Amount) json.Number { return json.Number(amount.String()) }
