package medapi

import (
	"encoding/json"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

func (a api) openRequest(r *rest.Request) (rest.Response, error) {
	body := r.Body()
	order := application.RequestOrder{
		Contest: readContest(body, "refund_request_details"),
		Type:    rest.Need(body, "refund_request_type", rest.OneOf(med.RequestTypes...)),
		Amount:  rest.Get(body.Numbers(), "amount", pix.ParsePositiveAmount),
	}
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	answer, err := a.app.RequestMoneyBack(r.Ctx, order)
	return rest.OK(viewRequest(answer.Value), err)
}

func (a api) answerRequest(r *rest.Request) (rest.Response, error) {
	order := application.RequestAnswer{Request: rest.Need(r.Path(), "refund_request_key", operation.ParseID)}
	body := r.Body()
	order.ControlKey = readControlKey(body)
	order.Status = rest.Need(body, "refund_request_status", rest.OneOf(med.Cancelled, med.Closed))
	rest.RefuseUnless(order.Status == med.Closed, body, "refund_request_status", order.Status,
		"analysis_result", "analysis_details", "reject_reason", "refund_transfer_key", "refunded_amount")
	if order.Status == med.Closed {
		order.Result = rest.Need(body, "analysis_result", rest.OneOf(med.Results...))
		order.Details = rest.Get(body, "analysis_details", rest.Text(maxDetails))
		order.RejectReason = rest.Get(body, "reject_reason", rest.OneOf(med.RejectReasons...))
		order.Refund = rest.Get(body, "refund_transfer_key", operation.ParseID)
		rejected, parse := order.Result == med.Rejected, pix.ParsePositiveAmount
		if rejected {
			parse = pix.ParseAmount // A rejection may say that it refunded 0.00.
		}
		order.Amount = rest.Get(body.Numbers(), "refunded_amount", parse)
		rest.RefuseUnless(rejected, body, "analysis_result", order.Result, "reject_reason")
		rest.RefuseUnless(!rejected, body, "analysis_result", order.Result, "refund_transfer_key")
		rest.RefuseUnless(!rejected || order.Amount == 0, body, "analysis_result", order.Result, "refunded_amount")
	}
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	answer, err := a.app.AnswerRequest(r.Ctx, order)
	return rest.OK(viewRequest(answer.Value), err)
}

func (a api) getRequest(r *rest.Request) (rest.Response, error) {
	return rest.Show(r, "refund_request_key", func(id operation.ID) (*med.Request, error) { return a.app.Request(r.Ctx, id) }, View)
}

func (a api) listRequests(r *rest.Request) (rest.Response, error) {
	kind := rest.Get(r.Query(), "refund_request_type", rest.OneOf(med.RequestTypes...))
	status := rest.Get(r.Query(), "refund_request_status", rest.OneOf(med.Open, med.Closed, med.Cancelled))
	return a.list(r, ports.Query{Kinds: []operation.Kind{operation.RefundRequest}, RequestType: kind}, status)
}

type requestView struct {
	Key             operation.ID      `json:"refund_request_key"`
	Transfer        operation.ID      `json:"pix_transfer_key"`
	EndToEndID      pix.EndToEndID    `json:"end_to_end_id"`
	Requested       json.Number       `json:"requested_amount"`
	Status          operation.Status  `json:"refund_request_status"`
	Type            med.RequestType   `json:"refund_request_type"`
	Report          *operation.ID     `json:"infraction_report_key"`
	Details         *string           `json:"refund_request_details"`
	Requesting      pix.ISPB          `json:"requesting_participant"`
	Contested       pix.ISPB          `json:"contested_participant"`
	Result          *med.Result       `json:"analysis_result"`
	AnalysisDetails *string           `json:"analysis_details"`
	RejectReason    *med.RejectReason `json:"reject_reason"`
	Refund          *operation.ID     `json:"refund_transfer_key"`
	Refunded        json.Number       `json:"refunded_amount"`
	Direction       med.Role          `json:"refund_request_direction"`
	CreatedAt       time.Time         `json:"created_at"`
	DueAt           time.Time         `json:"due_at"`
	Events          []eventView       `json:"refund_events"`
}

func viewRequest(s med.RequestState) requestView {
	o := s.Outcome
	return requestView{
		Key: s.ID, Transfer: s.Transfer, EndToEndID: s.EndToEnd, Requested: number(s.Amount), Status: s.Status, Type: s.Type,
		Report: rest.Nullable(s.Report), Details: rest.Nullable(s.Details), Requesting: s.Payer, Contested: s.Payee,
		Result: rest.Nullable(o.Result), AnalysisDetails: rest.Nullable(o.Details), RejectReason: rest.Nullable(o.RejectReason),
		Refund: rest.Nullable(o.Refund), Refunded: number(o.Refunded), Direction: direction(s.Case),
		CreatedAt: s.CreatedAt, DueAt: s.DueAt, Events: viewEvents(s.Case),
	}
}
