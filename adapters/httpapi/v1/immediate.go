package v1

import (
	"cmp"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/collection"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Lerian's immediate collections are our collections under other names.

// readImmediate gives an edit that sets each field that the body has.
func readImmediate(body *rest.Object) func(*collection.Terms) {
	const mostTags, longestTag = 50, 100
	var given collection.Terms
	given.Key, given.Amount = rest.Get(body, "receiverKey", pix.ParseKey), rest.Get(body.Numbers(), "amount", pix.ParsePositiveAmount)
	given.Life = rest.Get(body.Numbers(), "expirationSeconds", rest.Seconds(collection.LongestLife))
	given.Note, given.Metadata = rest.Get(body, "description", rest.Text(collection.LongestNote)), body.Metadata("metadata")
	given.Debtor = pix.Debtor{Document: rest.Get(body, "debtorDocument", pix.ParseTaxID), Name: rest.Get(body, "debtorName", rest.Text(collection.LongestDebtorName))}
	if (given.Debtor.Document == "") != (given.Debtor.Name == "") {
		body.Refuse("debtorDocument", fault.New(fault.MissingField, "and debtorName go together"))
	}
	for _, pair := range body.Pairs("additionalInfo", collection.MostItems, rest.Text(collection.LongestItemName), rest.Text(collection.LongestItemValue)) {
		given.Items = append(given.Items, pix.Item(pair))
	}
	given.Tags = rest.ListOrNone(body, "tags", mostTags, func(list *rest.Object, item string) string { return rest.Need(list, item, rest.Text(longestTag)) })
	return func(t *collection.Terms) {
		t.Key, t.Amount, t.Life = cmp.Or(given.Key, t.Key), cmp.Or(given.Amount, t.Amount), cmp.Or(given.Life, t.Life)
		rest.SetIf(body.Has("description"), &t.Note, given.Note)
		rest.SetIf(body.Has("debtorDocument"), &t.Debtor, given.Debtor)
		rest.SetIf(body.Has("additionalInfo"), &t.Items, given.Items)
		rest.SetIf(body.Has("tags"), &t.Tags, given.Tags)
		rest.SetIf(body.Has("metadata"), &t.Metadata, given.Metadata)
	}
}

func (a api) openImmediate(r *rest.Request) (rest.Response, error) {
	idempotency, body := readIdempotency(r), r.Body()
	terms := collection.Terms{Life: collection.UsualLife}
	readImmediate(body)(&terms)
	terms.TxID = rest.Get(body, "txId", collection.ParseTxID)
	rest.Need(body, "receiverKey", pix.ParseKey)
	rest.Need(body.Numbers(), "amount", pix.ParsePositiveAmount)
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	answer, err := a.app.OpenCollection(r.Ctx, r.Caller, application.CollectionOrderOf(terms), idempotency)
	return created(viewImmediate(answer.Value, answer.Value.CreatedAt), answer.Value.ID, answer.Replayed, err)
}

func (a api) reviseImmediate(r *rest.Request) (rest.Response, error) {
	edit := readImmediate(r.Body())
	return rest.Show(r, "id", func(id operation.ID) (*collection.Collection, error) {
		if err := a.app.ReviseCollection(r.Ctx, r.Caller, id, edit); err != nil {
			return nil, err
		}
		return a.app.Collection(r.Ctx, r.Caller, id)
	}, a.viewImmediate)
}

func (a api) getImmediate(r *rest.Request) (rest.Response, error) {
	return rest.Show(r, "id", func(id operation.ID) (*collection.Collection, error) { return a.app.Collection(r.Ctx, r.Caller, id) }, a.viewImmediate)
}

func (a api) getImmediateByTxID(r *rest.Request) (rest.Response, error) {
	return rest.Serve(r, "txid", collection.ParseTxID, func(txid pix.TxID) (rest.Response, error) {
		found, err := a.app.CollectionByTxID(r.Ctx, r.Caller, txid)
		if err != nil {
			return rest.Response{}, err
		}
		return rest.OK(a.viewImmediate(found), nil)
	})
}

func (a api) listImmediate(r *rest.Request) (rest.Response, error) {
	query := readList(r, []operation.Status{collection.Active, collection.Expired, operation.Completed}, operation.Collection)
	if len(query.Statuses) > 0 && query.Statuses[0] == collection.Expired {
		query.Statuses[0], query.Expires.To = collection.Active, a.app.Now()
	} else if len(query.Statuses) > 0 && query.Statuses[0] == collection.Active {
		query.Expires.From = a.app.Now()
	}
	return servePage(a, r, query, a.viewImmediate)
}

type immediateView struct {
	ID             operation.ID       `json:"id"`
	AccountID      ledger.AccountID   `json:"accountId"`
	TxID           pix.TxID           `json:"txId"`
	Key            pix.Key            `json:"receiverKey"`
	Amount         pix.Amount         `json:"amount"`
	Seconds        int64              `json:"expirationSeconds"`
	Description    string             `json:"description"`
	DebtorDocument *pix.TaxID         `json:"debtorDocument"`
	DebtorName     *string            `json:"debtorName"`
	Items          map[string]string  `json:"additionalInfo"`
	Metadata       operation.Metadata `json:"metadata"`
	Tags           []string           `json:"tags"`
	EMV            string             `json:"emv"`
	Location       pix.Location       `json:"locationUrl"`
	Status         operation.Status   `json:"status"`
	TransferID     *operation.ID      `json:"transferId"`
	CreatedAt      time.Time          `json:"createdAt"`
	UpdatedAt      time.Time          `json:"updatedAt"`
}

func (a api) viewImmediate(op operation.Operation) immediateView {
	return viewImmediate(op.(*collection.Collection).State(), a.app.Now())
}

func viewImmediate(s collection.State, now time.Time) immediateView {
	plain, t := viewCollection(s, now), s.Terms()
	view := immediateView{
		ID: s.ID, AccountID: plain.AccountID, TxID: plain.TxID, Key: t.Key, Amount: t.Amount, Seconds: int64(t.Life.Seconds()), Description: t.Note,
		DebtorDocument: rest.Nullable(t.Debtor.Document), DebtorName: rest.Nullable(t.Debtor.Name), Items: map[string]string{},
		Metadata: viewMetadata(t.Metadata), Tags: append([]string{}, t.Tags...), EMV: plain.EMV, Location: s.Location, Status: plain.Status,
		TransferID: plain.TransferID, CreatedAt: s.CreatedAt, UpdatedAt: s.UpdatedAt,
	}
	for _, item := range t.Items {
		view.Items[item.Name] = item.Value
	}
	return view
}
