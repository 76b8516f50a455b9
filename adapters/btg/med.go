package btg

import (
	"cmp"
	"context"
	"net/url"
	"strings"

	"devolve/adapters/remote"
	"devolve/domain/call"
	"devolve/domain/med"
	"devolve/domain/operation"
)

// noDetails stands in where the DICT requires a text and our client gave none.
const noDetails = "Sem detalhes adicionais."

// TellInfraction implements ports.Provider. The DICT makes reports itself, out of the funds recovery that we open.
func (c *Client) TellInfraction(ctx context.Context, s med.InfractionState, to operation.Status) call.Result[med.ProviderID] {
	body := writeCase(s.Case)
	switch to { //nolint:exhaustive // Those are the statuses of payments.
	case med.Open:
		body.SituationType, body.Contact = upper(s.Situation), &c.config.Contact
		return c.tell(ctx, routeRecoveries, body)
	case med.Cancelled:
		return c.tell(ctx, beneath(routeRecoveries, s.ProviderID, "cancel"), body)
	case med.Acknowledged:
		return c.tell(ctx, beneath(routeInfractions, s.ProviderID, "acknowledge"), body)
	case med.Closed:
		body.AnalysisResult, body.FraudType = upper(s.Analysis.Finding), upper(s.Analysis.FraudType)
		body.AnalysisDetails = text(cmp.Or(s.Analysis.Details, noDetails))
		return c.tell(ctx, beneath(routeInfractions, s.ProviderID, "close"), body)
	}
	return noSuchMove(to)
}

func noSuchMove(to operation.Status) call.Result[med.ProviderID] {
	return call.Result[med.ProviderID]{Outcome: call.NotSent, Detail: "BTG has no call that makes a case " + string(to)}
}

// TellRequest implements ports.Provider. A fraud request is the refund step of its report's funds recovery.
func (c *Client) TellRequest(ctx context.Context, s med.RequestState, to operation.Status) call.Result[med.ProviderID] {
	body := writeCase(s.Case)
	body.RefundReason, body.InfractionReportID = upper(s.Type), text(s.ReportProviderID)
	switch fraud := s.Type == med.Fraud; {
	case to == med.Open && fraud:
		return c.tell(ctx, beneath(routeRecoveries, s.ReportProviderID, "refund"), body)
	case to == med.Open:
		return c.tell(ctx, routeRequests, body)
	case to == med.Cancelled && fraud:
		return c.tell(ctx, beneath(routeRecoveries, s.ReportProviderID, "cancel"), body)
	case to == med.Cancelled:
		return c.tell(ctx, beneath(routeRequests, s.ProviderID, "cancel"), body)
	case to != med.Closed:
		return noSuchMove(to)
	}
	o := s.Outcome
	body.AnalysisResult, body.RejectionReason = upper(o.Result), upper(o.RejectReason)
	body.AnalysisDetails = text(cmp.Or(o.Details, noDetails))
	if o.Refunded > 0 {
		body.RefundTransactionID, body.RefundedAmount = text(o.ReturnID), writeAmount(o.Refunded)
	}
	return c.tell(ctx, beneath(routeRequests, s.ProviderID, "close"), body)
}

// TellMarker implements ports.MED.
func (c *Client) TellMarker(ctx context.Context, s med.MarkerState, to operation.Status) call.Result[med.ProviderID] {
	request := remote.Request{Name: "tell MED", URL: routeMarkers, Body: marker{text(s.ID), s.Document, upper(s.FraudType), s.Key, text(s.ReportProviderID)}}
	if to == med.Cancelled {
		request.URL = beneath(routeMarkers, med.ProviderID(s.ID), "cancel")
	}
	return change(ctx, c, request, func([]byte) (med.ProviderID, error) { return med.ProviderID(s.ID), nil })
}

func (c *Client) tell(ctx context.Context, route string, body medCase) call.Result[med.ProviderID] {
	return change(ctx, c, remote.Request{Name: "tell MED", URL: route, Body: body},
		func([]byte) (med.ProviderID, error) { return med.ProviderID(body.ID), nil })
}

func beneath(route string, id med.ProviderID, action string) string {
	return route + "/" + url.PathEscape(string(id)) + "/" + action
}

func writeCase(c med.Case) medCase {
	return medCase{
		ID: text(c.ProviderID), TransactionID: string(c.EndToEnd), Amount: writeAmount(c.Amount),
		Details: text(cmp.Or(c.Details, noDetails)),
	}
}

func upper[T ~string](value T) text { return text(strings.ToUpper(string(value))) }

func lower[T ~string](value text) T { return T(strings.ToLower(string(value))) }
