package btg

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"devolve/adapters/remote"
	"devolve/domain/call"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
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

func readNotice(kind operation.Kind, envelope message) (n med.Notice, err error) {
	const maxIDLength = 100
	var c medCase
	if json.Unmarshal(envelope.Body, &c) != nil || c.ID == "" || len(c.ID) > maxIDLength {
		return n, errors.New("its body is not a MED case")
	}
	n = med.Notice{
		Kind: kind, ProviderID: med.ProviderID(c.ID), Status: lower[operation.Status](envelope.Status),
		Ended: envelope.Status == statusCompleted, Details: string(c.Details), OpenedAt: readTime(c.CreatedAt),
		Situation: cmp.Or(lower[med.Situation](c.SituationType), "other"),
		Type:      lower[med.RequestType](c.RefundReason), Report: med.ProviderID(c.InfractionReportID),
		Recovery: med.ProviderID(c.RecoveryID), Depth: max(0, c.Depth), Contesting: pix.ISPB(c.Contesting), Contested: pix.ISPB(c.Contested),
	}
	if n.Traced = c.RefundAccount != nil; n.Traced {
		n.RefundAccount = c.RefundAccount.read()
	}
	if n.EndToEnd, err = pix.ParseEndToEndID(c.TransactionID); err != nil {
		return n, fmt.Errorf("its transactionId %w", err)
	}
	if n.Amount, err = readAmount(c.Amount); err != nil {
		return n, err
	}
	known := n.Ended || slices.Contains([]operation.Status{med.Open, med.Acknowledged, med.Closed, med.Cancelled}, n.Status)
	if kind == operation.Infraction {
		n.Analysis = med.Analysis{Finding: lower[med.Finding](c.AnalysisResult), FraudType: lower[med.FraudType](c.FraudType), Details: string(c.AnalysisDetails)}
		known = known && (n.Status != med.Closed || slices.Contains(med.Findings, n.Analysis.Finding))
	} else {
		n.Outcome = med.Outcome{
			Result: lower[med.Result](c.AnalysisResult), RejectReason: lower[med.RejectReason](c.RejectionReason),
			Details: string(c.AnalysisDetails), ReturnID: pix.EndToEndID(c.RefundTransactionID),
		}
		n.Outcome.Refunded, err = readAmount(c.RefundedAmount)
		known = known && slices.Contains(med.RequestTypes, n.Type) && (n.Status != med.Closed || slices.Contains(med.Results, n.Outcome.Result))
	}
	if err == nil && !known {
		err = errors.New("its status, reason or result is not one that we know")
	}
	return n, err
}
