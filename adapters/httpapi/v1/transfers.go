package v1

import (
	"strings"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

func readTransferRef(r *rest.Request) application.TransferRef {
	return rest.Need(r.Path(), "transfer_id", func(text string) (application.TransferRef, error) {
		if id, err := operation.ParseID(text); err == nil {
			return application.TransferRef{ID: id}, nil
		}
		if id, err := pix.ParseEndToEndID(text); err == nil {
			return application.TransferRef{EndToEnd: id}, nil
		}
		return application.TransferRef{}, fault.Invalid("must be a UUID or an end-to-end id")
	})
}

func readTransferType(r *rest.Request) operation.Kind {
	return operation.Kind(strings.ToLower(rest.Get(r.Query(), "type", rest.OneOf("CASHIN", "CASHOUT"))))
}

func (a api) getTransfer(r *rest.Request) (rest.Response, error) {
	ref := readTransferRef(r)
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	transfer, err := a.app.Transfer(r.Ctx, r.Caller, ref)
	if err != nil {
		return rest.Response{}, err
	}
	return rest.OK(viewerOf(r).transfer(transfer), nil)
}

func (a api) listTransfers(r *rest.Request) (rest.Response, error) {
	query := readList(r, moneyStatuses, operation.CashIn, operation.Cashout)
	readPlace(r, &query)
	query.ExternalID = string(rest.Get(r.Query(), "end_to_end", pix.ParseEndToEndID))
	if kind := readTransferType(r); kind != "" {
		query.Kinds = []operation.Kind{kind}
	}
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	page, err := a.app.Window(r.Ctx, r.Caller, query)
	return rest.OK(offsetList[transferView]{rest.Map(page.Items, viewerOf(r).transfer), query.Limit, query.Offset, query.Offset/query.Limit + 1, viewCursor(page.Next)}, err)
}

type transferView struct {
	ID           operation.ID       `json:"id"`
	AccountID    *ledger.AccountID  `json:"accountId"`
	EndToEndID   pix.EndToEndID     `json:"endToEndId"`
	Original     *pix.EndToEndID    `json:"originalEndToEndId"`
	Type         string             `json:"type"`
	Amount       pix.Amount         `json:"amount"`
	Fee          pix.Amount         `json:"feeAmount"`
	Refundable   pix.Amount         `json:"refundableAmount"`
	Status       operation.Status   `json:"status"`
	IsIntraPSP   bool               `json:"isIntraPSP"`
	FailedReason *payout.Cause      `json:"failedReason"`
	Description  string             `json:"description"`
	Metadata     operation.Metadata `json:"metadata"`
	Key          *pix.Key           `json:"key"`
	TxID         *pix.TxID          `json:"txid"`
	Purpose      *pix.Purpose       `json:"purpose"`
	Source       partyView          `json:"source"`
	Destination  partyView          `json:"destination"`
	SettledAt    *time.Time         `json:"settledAt"`
	CreatedAt    time.Time          `json:"createdAt"`
	UpdatedAt    time.Time          `json:"updatedAt"`
}

type partyView struct {
	ISPB    pix.ISPB `json:"ispb"`
	Account struct {
		Branch      string          `json:"branch"`
		Number      string          `json:"number"`
		Type        pix.AccountType `json:"type"`
		Participant pix.ISPB        `json:"participant"`
	} `json:"account"`
	Owner struct {
		Document pix.TaxID `json:"document"`
		Name     string    `json:"name"`
	} `json:"owner"`
}

func viewParty(p pix.Party) (view partyView) {
	view.ISPB, view.Account.Participant = p.ISPB, p.ISPB
	view.Account.Branch, view.Account.Number, view.Account.Type = p.Branch, p.Number, p.Type
	view.Owner.Document, view.Owner.Name = p.Document, p.Name
	return view
}

// viewer is true for the institution. A customer is not told the whole CPF and the account behind a key.
type viewer bool

const customer viewer = false

func viewerOf(r *rest.Request) viewer { return viewer(r.Caller.Institution) }

func (v viewer) payee(p pix.Payment) partyView {
	if v == customer && p.Key != "" {
		return viewParty(p.Payee.Masked())
	}
	return viewParty(p.Payee)
}

func (v viewer) transfer(op operation.Operation) transferView {
	if received, ok := op.(*cashin.CashIn); ok {
		return v.cashIn(received.State())
	}
	return v.cashout(op.(*cashout.Cashout).State())
}

func viewPayment(head operation.Head, account ledger.AccountID, status operation.Status, p pix.Payment) transferView {
	return transferView{
		ID: head.ID, Type: strings.ToUpper(string(head.Kind)), CreatedAt: head.CreatedAt, UpdatedAt: head.UpdatedAt,
		AccountID: rest.Nullable(account), Status: status, Metadata: operation.Metadata{},
		EndToEndID: p.ID, Original: rest.Nullable(p.Original), Amount: p.Amount, Description: p.Description,
		Key: rest.Nullable(p.Key), TxID: rest.Nullable(p.TxID), Purpose: rest.Nullable(p.Purpose),
		Source: viewParty(p.Payer), Destination: viewParty(p.Payee),
	}
}

func (v viewer) cashIn(s cashin.State) transferView {
	view := viewPayment(s.Head, s.Recipient.Account, s.Status, s.Payment)
	view.IsIntraPSP, view.SettledAt = s.Internal(), rest.Nullable(s.SettledAt)
	view.Fee, view.Refundable = s.Legs.Of(s.FeeLeft().Alias), s.Refundable()
	if v == customer && s.Payment.IsReturn() { // It comes from the payee of a cashout.
		view.Source = viewParty(s.Payment.Payer.Masked())
	}
	if s.Status == operation.Failed {
		view.FailedReason = rest.Nullable(payout.Cause(s.Refusal))
	}
	return view
}

func (v viewer) cashout(s cashout.State) transferView {
	view := viewPayment(s.Head, s.Account, s.Status, s.Payment)
	view.IsIntraPSP, view.Metadata, view.FailedReason = s.Internal, viewMetadata(s.Metadata), failedReason(s.State)
	if view.Destination = v.payee(s.Payment); s.Payment.Purpose == pix.LaterHopPayment { // The customer sees this too, and must not learn who the victim is.
		view.Destination = partyView{}
	}
	if s.Status == operation.Completed {
		view.SettledAt = &s.FinishedAt
	}
	return view
}
