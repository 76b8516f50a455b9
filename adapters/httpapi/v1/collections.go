package v1

import (
	"cmp"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/collection"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

func (a api) openCollection(r *rest.Request) (rest.Response, error) {
	idempotency, body := readIdempotency(r), r.Body()
	order := application.CollectionOrder{
		Key:    rest.Need(body, "key", pix.ParseKey),
		Amount: rest.Need(body.Numbers(), "amount", pix.ParsePositiveAmount),
		Life:   cmp.Or(rest.Get(body.Numbers(), "expiresIn", rest.Seconds(365*24*time.Hour)), collection.UsualLife),
	}
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	answer, err := a.app.OpenCollection(r.Ctx, r.Caller, order, idempotency)
	return created(viewCollection(answer.Value, answer.Value.CreatedAt), answer.Value.ID, answer.Replayed, err)
}

func (a api) getCollection(r *rest.Request) (rest.Response, error) {
	return byID(r, func(id operation.ID) (rest.Response, error) {
		found, err := a.app.Collection(r.Ctx, r.Caller, id)
		if err != nil {
			return rest.Response{}, err
		}
		return rest.OK(viewCollection(found.State(), a.app.Now()), nil)
	})
}

func (a api) cancelCollection(r *rest.Request) (rest.Response, error) {
	reason := rest.Get(r.Header(), "X-Reason", rest.Text(maxDescription))
	return byID(r, func(id operation.ID) (rest.Response, error) {
		return rest.NoContent(a.app.WithdrawCollection(r.Ctx, r.Caller, id, reason))
	})
}

type collectionView struct {
	ID         operation.ID     `json:"id"`
	AccountID  ledger.AccountID `json:"accountId"`
	TxID       pix.TxID         `json:"txid"`
	EMV        string           `json:"emv"`
	Status     operation.Status `json:"status"`
	Key        pix.Key          `json:"key"`
	Amount     pix.Amount       `json:"amount"`
	TransferID *operation.ID    `json:"transferId"`
	ExpiresAt  time.Time        `json:"expiresAt"`
	CreatedAt  time.Time        `json:"createdAt"`
}

func viewCollection(s collection.State, now time.Time) collectionView {
	view := collectionView{
		ID: s.ID, AccountID: s.Payee.Account, TxID: s.TxID(), EMV: s.EMV(), Status: s.StatusAt(now),
		Key: s.Payee.Key, Amount: s.Amount, ExpiresAt: s.ExpiresAt, CreatedAt: s.CreatedAt,
	}
	if s.Status == operation.Completed {
		view.TransferID = &s.CashIn
	}
	return view
}
