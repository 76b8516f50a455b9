package apipix

import (
	"cmp"
	"errors"
	"math"
	"net/http"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/collection"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

const (
	chargeActive, chargePaid     = "ATIVA", "CONCLUIDA"
	chargeRemoved, removedByBank = "REMOVIDA_PELO_USUARIO_RECEBEDOR", "REMOVIDA_PELO_PSP"
)

// chargeStatuses goes by the stored status: for the regulator, a charge that has expired is still active.
var chargeStatuses = map[operation.Status]string{collection.Active: chargeActive, operation.Completed: chargePaid, collection.Cancelled: chargeRemoved}

func chargeStatus(s collection.State) string {
	if s.Status == collection.Cancelled && s.KeyDeleted {
		return removedByBank
	}
	return chargeStatuses[s.Status]
}

func (a api) postCharge(r *rest.Request) (rest.Response, error) {
	terms := readNewTerms(r.Body())
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	answer, err := a.app.OpenCollection(r.Ctx, r.Caller, application.CollectionOrderOf(terms), application.Idempotency{})
	if _, unconfirmed := errors.AsType[*application.Unconfirmed](err); unconfirmed {
		err = ports.ErrCommitUnknown // Nobody has seen its code, so a repeat is safe.
	}
	return a.changedCharge(r, http.StatusCreated, answer.Value.ID, err)
}

func (a api) putCharge(r *rest.Request) (rest.Response, error) {
	terms := readNewTerms(r.Body())
	return rest.Serve(r, "txid", collection.ParseTxID, func(txid pix.TxID) (rest.Response, error) {
		terms.TxID = txid
		id, err := a.app.PutCollection(r.Ctx, r.Caller, terms)
		return a.changedCharge(r, http.StatusCreated, id, err)
	})
}

func (a api) patchCharge(r *rest.Request) (rest.Response, error) {
	body := r.Body()
	edit, removing := readTerms(body), rest.Get(body, "status", rest.OneOf(chargeRemoved)) != ""
	rest.RefuseUnless(!removing, body, "status", chargeRemoved, "calendario", "devedor", "valor", "chave", "solicitacaoPagador", "infoAdicionais")
	return a.byTxID(r, func(s collection.State) (rest.Response, error) {
		if removing {
			return a.changedCharge(r, http.StatusOK, s.ID, a.app.CancelCollection(r.Ctx, r.Caller, s.ID))
		}
		err := a.app.ReviseCollection(r.Ctx, r.Caller, s.ID, edit)
		if refusal := fault.From(err); refusal != nil && refusal.Field == "amount" {
			err = refusal.On("valor.original")
		}
		return a.changedCharge(r, http.StatusOK, s.ID, err)
	})
}

func (a api) byTxID(r *rest.Request, serve func(collection.State) (rest.Response, error)) (rest.Response, error) {
	return rest.Serve(r, "txid", pix.ParseTxID, func(txid pix.TxID) (rest.Response, error) {
		found, err := a.app.CollectionByTxID(r.Ctx, r.Caller, txid)
		if err != nil {
			return rest.Response{}, err
		}
		return serve(found.State())
	})
}

// changedCharge reads the charge again, for the number that only the store gives.
func (a api) changedCharge(r *rest.Request, status int, id operation.ID, err error) (rest.Response, error) {
	if err != nil {
		return rest.Response{}, err
	}
	found, err := a.app.Collection(r.Ctx, r.Caller, id)
	if err != nil {
		return rest.Response{}, err
	}
	return rest.Response{Status: status, Body: viewCharge(found.State()), About: id}, nil
}

func (a api) getCharge(r *rest.Request) (rest.Response, error) {
	asked := rest.Get(r.Query(), "revisao", func(text string) (*int, error) {
		number, err := rest.Between(0, math.MaxInt32)(text)
		return &number, err
	})
	return a.byTxID(r, func(s collection.State) (rest.Response, error) {
		s, exists := s.AsOf(*cmp.Or(asked, new(s.Revision())))
		if !exists {
			return rest.Response{}, fault.Invalid("must be a whole number from %d to %d", 0, s.Revision()).On("revisao")
		}
		views, err := a.withPix(r, s)
		if err != nil {
			return rest.Response{}, err
		}
		return rest.OK(views[0], nil)
	})
}

func (a api) listCharges(r *rest.Request) (rest.Response, error) {
	p := readParameters(r, rest.Need[time.Time])
	p.CPF, p.CNPJ = readTaxID(r.Query())
	p.HasLocation = rest.Get(r.Query(), "locationPresente", rest.Flag)
	p.Status = rest.Get(r.Query(), "status", rest.OneOf(chargeActive, chargePaid, chargeRemoved, removedByBank))
	query := ports.Query{
		Kinds: []operation.Kind{operation.Collection}, Created: p.period(), Debtor: cmp.Or(p.CPF, p.CNPJ), Offset: p.Paging.Page * p.Paging.Size, Limit: p.Paging.Size,
	}
	for status, name := range chargeStatuses {
		if name == p.Status {
			query.Statuses = []operation.Status{status}
		}
	}
	if p.Status == chargeRemoved || p.Status == removedByBank {
		query.Statuses, query.Charge.KeyDeleted = []operation.Status{collection.Cancelled}, new(p.Status == removedByBank)
	}
	page, err := application.Page{}, r.Err()
	if err == nil && (p.HasLocation == nil || *p.HasLocation) { // Each has a location.
		page, err = a.app.Page(r.Ctx, r.Caller, query)
	}
	if err != nil {
		return rest.Response{}, err
	}
	views, err := a.withPix(r, rest.Map(page.Items, func(op operation.Operation) collection.State { return op.(*collection.Collection).State() })...)
	p.Paging.count(page.Total)
	return rest.OK(struct {
		Parameters parameters   `json:"parametros"`
		Charges    []chargeView `json:"cobs"`
	}{p, views}, err)
}

// withPix shows charges, each with the Pix that paid it.
func (a api) withPix(r *rest.Request, charges ...collection.State) ([]chargeView, error) {
	views := rest.Map(charges, viewCharge)
	var cashIns []operation.Operation
	var paid []*chargeView
	for i, s := range charges {
		if s.Status != operation.Completed {
			continue
		}
		received, err := a.app.Transfer(r.Ctx, r.Caller, application.TransferRef{ID: s.CashIn})
		if err != nil {
			return nil, err
		}
		cashIns, paid = append(cashIns, received), append(paid, &views[i])
	}
	payments, err := a.withRefunds(r, cashIns)
	for i, view := range paid {
		view.Pix = payments[i : i+1]
	}
	return views, err
}

type chargeView struct {
	Calendar struct {
		CreatedAt time.Time `json:"criacao"`
		Seconds   int64     `json:"expiracao"`
	} `json:"calendario"`
	TxID     pix.TxID     `json:"txid"`
	Revision int          `json:"revisao"`
	Loc      locationView `json:"loc"`
	Location pix.Location `json:"location"`
	Status   string       `json:"status"`
	Debtor   struct {
		CPF  pix.TaxID `json:"cpf,omitzero"`
		CNPJ pix.TaxID `json:"cnpj,omitzero"`
		Name string    `json:"nome"`
	} `json:"devedor,omitzero"`
	Value struct {
		Original pix.Amount `json:"original"`
		Open     int        `json:"modalidadeAlteracao"`
	} `json:"valor"`
	Key   pix.Key    `json:"chave"`
	Note  string     `json:"solicitacaoPagador,omitzero"`
	Items []itemView `json:"infoAdicionais,omitempty"`
	EMV   string     `json:"pixCopiaECola"`
	Pix   []pixView  `json:"pix,omitempty"`
}

type locationView struct {
	ID        int64        `json:"id"`
	TxID      pix.TxID     `json:"txid"`
	Location  pix.Location `json:"location"`
	Kind      string       `json:"tipoCob"`
	CreatedAt time.Time    `json:"criacao"`
}

type itemView struct {
	Name  string `json:"nome"`
	Value string `json:"valor"`
}

func viewCharge(s collection.State) chargeView {
	t := s.Terms()
	view := chargeView{
		TxID: s.TxID(), Revision: s.Revision(), Loc: locationView{s.Number, s.TxID(), s.Location, "cob", s.CreatedAt}, Location: s.Location, Status: chargeStatus(s),
		Key: t.Key, Note: t.Note, Items: rest.Map(t.Items, func(item pix.Item) itemView { return itemView(item) }), EMV: s.EMV(),
	}
	view.Calendar.CreatedAt, view.Calendar.Seconds, view.Value.Original = s.CreatedAt, int64(t.Life.Seconds()), t.Amount
	rest.SetIf(t.AmountOpen, &view.Value.Open, 1)
	if view.Debtor.Name = t.Debtor.Name; t.Debtor.Document.IsCompany() {
		view.Debtor.CNPJ = t.Debtor.Document
	} else {
		view.Debtor.CPF = t.Debtor.Document
	}
	return view
}
