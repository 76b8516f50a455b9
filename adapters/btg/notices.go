package btg

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"

	"devolve/adapters/remote"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

var (
	caseKinds  = map[text]operation.Kind{entityInfraction: operation.Infraction, entityRequest: operation.RefundRequest, entityRecovery: operation.Recovery}
	caseRoutes = map[operation.Kind]string{operation.Infraction: routeInfractions, operation.RefundRequest: routeRequests, operation.Recovery: routeRecoveries}

	errNoCase      = errors.New("its body is not a MED case")
	errUnknownWord = errors.New("its status, reason or result is not one that we know")
)

// QueryCase implements ports.MED.
func (c *Client) QueryCase(ctx context.Context, kind operation.Kind, id med.ProviderID) ([]med.Notice, error) {
	request := remote.Request{Name: "query MED", URL: caseRoutes[kind] + "/" + url.PathEscape(string(id))}
	return read(ctx, c, request, func(body []byte) (news []med.Notice, err error) {
		var found standing
		if json.Unmarshal(body, &found) != nil {
			return nil, errNoCase
		}
		add := func(kind operation.Kind, cases ...medCase) {
			for _, one := range cases {
				n, unread := one.notice(kind)
				news, err = append(news, n), cmp.Or(err, unread)
			}
		}
		add(operation.Infraction, found.Reports...)
		add(operation.RefundRequest, found.Requests...)
		if found.Recovery != nil {
			add(operation.Recovery, *found.Recovery)
		}
		if err != nil {
			return nil, err
		}
		return news, nil
	})
}

func (c medCase) notice(kind operation.Kind) (n med.Notice, err error) {
	const maxIDLength = 100
	if c.ID == "" || max(len(c.ID), len(c.RecoveryID)) > maxIDLength {
		return n, errNoCase
	}
	n = med.Notice{
		Kind: kind, ProviderID: med.ProviderID(c.ID), Status: lower[operation.Status](c.Status),
		Ended: c.Status == statusCompleted, Details: string(c.Details), OpenedAt: readTime(c.CreatedAt),
		Situation: cmp.Or(lower[med.Situation](c.SituationType), "other"),
		Type:      lower[med.RequestType](c.RefundReason), Report: med.ProviderID(c.InfractionReportID),
		Recovery: med.ProviderID(c.RecoveryID), Depth: max(0, c.Depth), Contesting: pix.ISPB(c.Contesting), Contested: pix.ISPB(c.Contested),
	}
	if kind == operation.Recovery {
		if n.Ended, n.AnalysedAt = n.Ended || n.Status == med.Cancelled, readTime(c.AnalysedAt); !slices.Contains(med.RecoveryStatuses, n.Status) {
			err = errUnknownWord
		}
		return n, err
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
	if !n.Ended && !slices.Contains([]operation.Status{med.Open, med.Acknowledged, med.Closed, med.Cancelled}, n.Status) {
		return n, errUnknownWord
	}
	if kind == operation.Infraction {
		n.Analysis, err = c.analysis(n)
	} else {
		n.Outcome, err = c.outcome(n)
	}
	return n, err
}

func (c medCase) analysis(n med.Notice) (med.Analysis, error) {
	analysis := med.Analysis{Finding: lower[med.Finding](c.AnalysisResult), FraudType: lower[med.FraudType](c.FraudType), Details: string(c.AnalysisDetails)}
	if n.Status == med.Closed && !slices.Contains(med.Findings, analysis.Finding) {
		return analysis, errUnknownWord
	}
	return analysis, nil
}

func (c medCase) outcome(n med.Notice) (outcome med.Outcome, err error) {
	outcome = med.Outcome{
		Result: lower[med.Result](c.AnalysisResult), RejectReason: lower[med.RejectReason](c.RejectionReason),
		Details: string(c.AnalysisDetails), ReturnID: pix.EndToEndID(c.RefundTransactionID),
	}
	if !slices.Contains(med.RequestTypes, n.Type) || n.Status == med.Closed && !slices.Contains(med.Results, outcome.Result) {
		return outcome, errUnknownWord
	}
	outcome.Refunded, err = readAmount(c.RefundedAmount)
	return outcome, err
}
