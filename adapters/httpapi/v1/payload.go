package v1

import (
	"encoding/json"
	"fmt"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/webhook"
	"devolve/ports"
)

type payload struct {
	ID         operation.ID      `json:"id"`
	Type       webhook.EventType `json:"type"`
	FlowType   string            `json:"flowType"`
	EntityType string            `json:"entityType"`
	AccountID  ledger.AccountID  `json:"accountId"`
	OccurredAt time.Time         `json:"occurredAt"`
	Data       any               `json:"data"`
}

// blockView is for the customer, and so says nothing of the case or the victim.
type blockView struct {
	ID         operation.ID   `json:"id"`
	Transfer   operation.ID   `json:"transferId"`
	EndToEndID pix.EndToEndID `json:"endToEndId"`
	Blocked    pix.Amount     `json:"blockedAmount"`
}

// Payload writes the standard webhook, whose data is the resource as GET shows it. viewCase shows a MED case.
func Payload(viewCase func(operation.Operation) any) ports.Payload {
	return func(news ports.News, _ webhook.Endpoint) (json.RawMessage, error) {
		p, op := payload{ID: news.ID, Type: news.Type, AccountID: news.Account, OccurredAt: news.At}, news.Subject
		switch op.Head().Kind {
		case operation.CashIn:
			p.FlowType, p.EntityType, p.Data = "TRANSFER", "CASHIN", viewTransfer(op)
			if op.(*cashin.CashIn).State().Payment.IsReturn() {
				p.FlowType = "REFUND"
			}
		case operation.Cashout:
			p.FlowType, p.EntityType, p.Data = "TRANSFER", "CASHOUT", viewTransfer(op)
		case operation.Refund:
			p.FlowType, p.EntityType, p.Data = "REFUND", "CASHOUT", viewRefundOperation(op)
		case operation.Infraction:
			p.FlowType, p.EntityType, p.Data = "DICT", "INFRACTION_REPORT", viewCase(op)
		case operation.RefundRequest:
			p.FlowType, p.EntityType, p.Data = "DICT", "REFUND", viewCase(op)
		case operation.Recovery:
			p.FlowType, p.EntityType, p.Data = "DICT", "FUNDS_RECOVERY", viewRecoveryOperation(op)
		case operation.Block:
			s := op.(*med.Block).State()
			p.FlowType, p.EntityType, p.Data = "DICT", "BLOCK", blockView{s.ID, s.CashIn, s.EndToEnd, s.Held()}
		case operation.FraudMarker, operation.Initiation, operation.Collection, operation.Report, operation.Delivery, operation.StrayEvent, operation.Reconciliation,
			operation.ClearingBatch, operation.LedgerCheck, operation.Discrepancy:
			return nil, fmt.Errorf("a %s has no webhook", op.Head().Kind)
		}
		return json.Marshal(p)
	}
}
