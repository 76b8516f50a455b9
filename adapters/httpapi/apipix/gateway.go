package apipix

import (
	"cmp"
	"encoding/json"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/cashin"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/domain/webhook"
	"devolve/ports"
)

type gatewayData struct {
	ID         int64                    `json:"id"`
	TxID       *pix.TxID                `json:"txId"`
	EndToEndID pix.EndToEndID           `json:"endToEndId"`
	Status     string                   `json:"status"`
	Payment    gatewayMoney[pix.Amount] `json:"payment"`
	Direction  string                   `json:"creditDebitType"`
	Refunds    []gatewayRefund          `json:"refunds"`
}

// gatewayMoney has a string for the original's amount, and a number for a refund's.
type gatewayMoney[Amount pix.Amount | json.Number] struct {
	Amount   Amount `json:"amount"`
	Currency string `json:"currency"`
}

type gatewayRefund struct {
	Status      string                    `json:"status"`
	Payment     gatewayMoney[json.Number] `json:"payment"`
	ReturnID    pix.EndToEndID            `json:"endToEndId"`
	EventDate   time.Time                 `json:"eventDate"`
	Information *string                   `json:"information"`
	ErrorCode   *payout.Cause             `json:"errorCode"`
}

// GatewayPayload writes the v2 REFUND webhook, when a refund ends in either direction.
func GatewayPayload(news ports.News, _ webhook.Endpoint) (json.RawMessage, error) {
	if news.Original == nil || news.Original == news.Subject {
		return nil, nil
	}
	original := paymentOf(news.Original)
	data := gatewayData{
		ID: news.Original.Head().Number, TxID: rest.Nullable(original.TxID), EndToEndID: original.ID, Status: "REFUNDED",
		Payment: gatewayMoney[pix.Amount]{original.Amount, "BRL"}, Direction: "DEBIT", Refunds: rest.Map(news.Refunds, viewGatewayRefund),
	}
	if news.Subject.Summary().Status == operation.Failed {
		data.Status = "ERROR"
	}
	if news.Subject.Head().Kind == operation.CashIn {
		data.Direction = "CREDIT"
	}
	return json.Marshal(struct {
		Type string      `json:"type"`
		Data gatewayData `json:"data"`
	}{"REFUND", data})
}

func viewGatewayRefund(op operation.Operation) gatewayRefund {
	p, statuses := paymentOf(op), map[operation.Status]string{operation.Completed: "LIQUIDATED", operation.Failed: "ERROR"}
	view := gatewayRefund{
		Status: cmp.Or(statuses[op.Summary().Status], "PENDING"), Payment: gatewayMoney[json.Number]{json.Number(p.Amount.String()), "BRL"},
		ReturnID: p.ID, EventDate: op.Head().CreatedAt, Information: rest.Nullable(p.Description),
	}
	if sent, ok := op.(application.Payer); ok && view.Status != "PENDING" {
		s := sent.Outgoing().Progress()
		view.EventDate, view.ErrorCode = s.FinishedAt, rest.Nullable(s.Cause)
	}
	return view
}

func paymentOf(op operation.Operation) pix.Payment {
	if received, ok := op.(*cashin.CashIn); ok {
		return received.State().Payment
	}
	return op.(application.Payer).Outgoing().Progress().Payment
}
