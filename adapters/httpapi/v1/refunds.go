package v1

import (
	"strings"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/domain/refund"
	"devolve/ports"
)

func (a api) requestRefund(r *rest.Request) (rest.Response, error) {
	const maxOperations = 50
	order := application.RefundOrder{Transfer: readTransferRef(r)}
	order.Reason = rest.Need(r.Header(), "X-Reason", rest.OneOf(pix.Reasons...))
	idempotency, body := readIdempotency(r), r.Body()
	order.Amount = rest.Need(body.Numbers(), "amount", pix.ParsePositiveAmount)
	order.Description = rest.Get(body, "description", rest.Text(maxDescription))
	order.Metadata = body.Metadata("metadata")
	order.Operations = rest.List(body, "operations", maxOperations, readLeg)
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	answer, err := a.app.RequestRefund(r.Ctx, r.Caller, order, idempotency)
	return created(viewRefund(answer.Value), answer.Value.ID, answer.Replayed, err)
}

// Any alias is well formed here: whether the Pix credited it is the refund's rule.
func readLeg(list *rest.Object, item string) ledger.Leg {
	leg := list.Object(item)
	return ledger.Leg{
		Alias:  ledger.Alias(strings.TrimSpace(rest.Need(leg, "accountAlias", rest.Text(100)))),
		Amount: rest.Need(leg.Numbers(), "amount", pix.ParsePositiveAmount),
	}
}

func (a api) getRefund(r *rest.Request) (rest.Response, error) {
	return rest.Show(r, "id", func(id operation.ID) (*refund.Refund, error) { return a.app.Refund(r.Ctx, r.Caller, id) }, viewRefundOperation)
}

func (a api) getRefundOfTransfer(r *rest.Request) (rest.Response, error) {
	ref := readTransferRef(r)
	return rest.Show(r, "refund_id", func(id operation.ID) (*refund.Refund, error) {
		transfer, err := a.app.Transfer(r.Ctx, r.Caller, ref)
		if err != nil {
			return nil, err
		}
		found, err := a.app.Refund(r.Ctx, r.Caller, id)
		if err == nil && found.State().CashIn != transfer.Head().ID {
			err = application.ErrNoRefund
		}
		return found, err
	}, viewRefundOperation)
}

func (a api) listRefunds(r *rest.Request) (rest.Response, error) {
	return servePage(a, r, readRefundList(r), viewRefundOperation)
}

func (a api) listRefundsOfTransfer(r *rest.Request) (rest.Response, error) {
	ref, query := readTransferRef(r), readRefundList(r)
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	transfer, err := a.app.Transfer(r.Ctx, r.Caller, ref)
	if err != nil {
		return rest.Response{}, err
	}
	query.Parents = []operation.ID{transfer.Head().ID}
	return servePage(a, r, query, viewRefundOperation)
}

func readRefundList(r *rest.Request) ports.Query {
	query := readList(r, moneyStatuses, operation.Refund)
	if id := rest.Get(r.Query(), "end_to_end", pix.ParseEndToEndID); strings.HasPrefix(string(id), "D") {
		query.ExternalID = string(id)
	} else {
		query.EndToEnd = id
	}
	if readTransferType(r) == operation.CashIn { // Our refunds are all money going out.
		query.Kinds = nil
	}
	return query
}

type refundView struct {
	ID           operation.ID       `json:"id"`
	TransferID   operation.ID       `json:"transferId"`
	AccountID    ledger.AccountID   `json:"accountId"`
	Original     pix.EndToEndID     `json:"originalEndToEndId"`
	ReturnID     pix.EndToEndID     `json:"returnEndToEndId"`
	Amount       pix.Amount         `json:"amount"`
	Status       operation.Status   `json:"status"`
	Reason       pix.Reason         `json:"reason"`
	Description  string             `json:"description"`
	Metadata     operation.Metadata `json:"metadata"`
	Operations   []legView          `json:"operations"`
	IsIntraPSP   bool               `json:"isIntraPSP"`
	FailedReason *payout.Cause      `json:"failedReason"`
	CreatedAt    time.Time          `json:"createdAt"`
	UpdatedAt    time.Time          `json:"updatedAt"`
}

type legView struct {
	Alias  ledger.Alias `json:"accountAlias"`
	Amount pix.Amount   `json:"amount"`
}

func viewRefund(s refund.State) refundView {
	return refundView{
		ID: s.ID, TransferID: s.CashIn, AccountID: s.Account, Original: s.Payment.Original, ReturnID: s.Payment.ID,
		Amount: s.Payment.Amount, Status: s.Status, Reason: s.Payment.Reason, Description: s.Payment.Description,
		Metadata: viewMetadata(s.Metadata), Operations: rest.Map(s.Operations(), func(leg ledger.Leg) legView { return legView(leg) }),
		IsIntraPSP: s.Internal, FailedReason: failedReason(s.State), CreatedAt: s.CreatedAt, UpdatedAt: s.UpdatedAt,
	}
}

func viewRefundOperation(op operation.Operation) refundView {
	return viewRefund(op.(*refund.Refund).State())
}

func viewMetadata(metadata operation.Metadata) operation.Metadata {
	if metadata == nil {
		return operation.Metadata{}
	}
	return metadata
}

func failedReason(s payout.State) *payout.Cause {
	if s.Status != operation.Failed {
		return nil
	}
	return &s.Cause
}
