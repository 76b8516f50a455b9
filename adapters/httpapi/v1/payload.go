package v1

import (
	"encoding/json"
	"fmt"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/refund"
	"devolve/domain/webhook"
	"devolve/ports"
)

type payload struct {
	ID   operation.ID      `json:"id"`
	Type webhook.EventType `json:"type"`
	webhook.Flow
	AccountID  ledger.AccountID `json:"accountId"`
	OccurredAt time.Time        `json:"occurredAt"`
	Data       any              `json:"data"`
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
	return func(news ports.News, endpoint webhook.Endpoint) (json.RawMessage, error) {
		p := payload{ID: news.ID, Type: news.Type, Flow: news.Flow(), AccountID: news.Account, OccurredAt: news.At}
		switch op := news.Subject.(type) {
		case *cashin.CashIn, *cashout.Cashout:
			p.Data = viewer(endpoint.Owner == "").transfer(op)
		case *refund.Refund:
			p.Data = viewRefund(op.State())
		case *med.Infraction, *med.Request:
			p.Data = viewCase(op)
		case *med.Recovery:
			p.Data = viewRecoveryOperation(op)
		case *med.Block:
			s := op.State()
			p.Data = blockView{s.ID, s.CashIn, s.EndToEnd, s.Held()}
		default:
			return nil, fmt.Errorf("a %s has no webhook", op.Head().Kind)
		}
		return json.Marshal(p)
	}
}
