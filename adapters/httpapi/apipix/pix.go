package apipix

import (
	"cmp"
	"strings"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/refund"
	"devolve/ports"
)

func (a api) getPix(r *rest.Request) (rest.Response, error) {
	id := rest.Need(r.Path(), "e2eid", pix.ParseEndToEndID)
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	received, err := a.app.ReceivedPix(r.Ctx, r.Caller, id)
	if err != nil {
		return rest.Response{}, err
	}
	refunds, err := a.app.List(r.Ctx, r.Caller, refundsOf(received.ID))
	return rest.OK(a.viewPix(received, refunds), err)
}

// parameters echoes a list's filters.
type parameters struct {
	From        time.Time `json:"inicio,omitzero"`
	To          time.Time `json:"fim,omitzero"`
	TxID        pix.TxID  `json:"txid,omitzero"`
	HasTxID     *bool     `json:"txIdPresente,omitzero"`
	HasRefunds  *bool     `json:"devolucaoPresente,omitzero"`
	CPF         pix.TaxID `json:"cpf,omitzero"`
	CNPJ        pix.TaxID `json:"cnpj,omitzero"`
	HasLocation *bool     `json:"locationPresente,omitzero"`
	Status      string    `json:"status,omitzero"`
	Paging      paging    `json:"paginacao"`
}

type paging struct {
	Page  int `json:"paginaAtual"`
	Size  int `json:"itensPorPagina"`
	Pages int `json:"quantidadeDePaginas"`
	Total int `json:"quantidadeTotalDeItens"`
}

func (p *paging) count(total int) { p.Total, p.Pages = total, max(1, (total+p.Size-1)/p.Size) }

type timeReader func(rest.Source, string, func(string) (time.Time, error)) time.Time

func readParameters(r *rest.Request, readTime timeReader) (p parameters) {
	const usualSize, maxSize = 100, 1000
	p.From, p.To = readTime(r.Query(), "inicio", rest.Instant), readTime(r.Query(), "fim", rest.Instant)
	if !p.To.IsZero() && p.To.Before(p.From) {
		r.Query().Refuse("fim", fault.Invalid("must not be before %s", "inicio"))
	}
	p.Paging.Size = cmp.Or(rest.Get(r.Query(), "paginacao.itensPorPagina", rest.Between(1, maxSize)), usualSize)
	p.Paging.Page = rest.Get(r.Query(), "paginacao.paginaAtual", rest.Between(0, rest.MaxOffset/p.Paging.Size))
	return p
}

func readTaxID(from rest.Source) (cpf, cnpj pix.TaxID) {
	cpf, cnpj = rest.Get(from, "cpf", pix.ParseTaxID), rest.Get(from, "cnpj", pix.ParseTaxID)
	if cpf != "" && cnpj != "" {
		from.Refuse("cnpj", fault.Invalid("cannot be given together with %s", "cpf"))
	}
	return cpf, cnpj
}

// period includes both of its ends.
func (p parameters) period() ports.Period {
	return ports.Period{From: p.From, To: p.To.Add(time.Microsecond)}
}

func (a api) listPix(r *rest.Request) (rest.Response, error) {
	p := readParameters(r, rest.Need[time.Time])
	p.TxID = rest.Get(r.Query(), "txid", pix.ParseTxID)
	p.HasTxID, p.HasRefunds = rest.Get(r.Query(), "txIdPresente", rest.Flag), rest.Get(r.Query(), "devolucaoPresente", rest.Flag)
	p.CPF, p.CNPJ = readTaxID(r.Query())
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	page, err := a.app.Page(r.Ctx, r.Caller, ports.Query{
		Kinds: []operation.Kind{operation.CashIn}, Order: ports.ByReceipt,
		Received: p.period(),
		TxID:     p.TxID, HasTxID: p.HasTxID, HasRefunds: p.HasRefunds, PayerDocument: cmp.Or(p.CPF, p.CNPJ),
		Offset: p.Paging.Page * p.Paging.Size, Limit: p.Paging.Size,
	})
	if err != nil {
		return rest.Response{}, err
	}
	views, err := a.withRefunds(r, page.Items)
	p.Paging.count(page.Total)
	return rest.OK(struct {
		Parameters parameters `json:"parametros"`
		Pix        []pixView  `json:"pix"`
	}{p, views}, err)
}

// withRefunds shows cash-ins, and reads the refunds of them all at once.
func (a api) withRefunds(r *rest.Request, cashIns []operation.Operation) (_ []pixView, err error) {
	var refunds []operation.Operation
	if len(cashIns) > 0 {
		refunds, err = a.app.List(r.Ctx, r.Caller, refundsOf(rest.Map(cashIns, func(op operation.Operation) operation.ID { return op.Head().ID })...))
	}
	byPix := map[operation.ID][]operation.Operation{}
	for _, op := range refunds {
		byPix[op.Summary().Parent] = append(byPix[op.Summary().Parent], op)
	}
	return rest.Map(cashIns, func(op operation.Operation) pixView {
		return a.viewPix(op.(*cashin.CashIn).State(), byPix[op.Head().ID])
	}), err
}

type pixView struct {
	EndToEndID pix.EndToEndID       `json:"endToEndId"`
	TxID       pix.TxID             `json:"txid,omitzero"`
	Amount     pix.Amount           `json:"valor"`
	Components map[string]component `json:"componentesValor,omitempty"`
	Key        pix.Key              `json:"chave,omitzero"`
	SettledAt  time.Time            `json:"horario"`
	PayerInfo  string               `json:"infoPagador,omitzero"`
	Refunds    []refundView         `json:"devolucoes"`
}

type component struct {
	Amount      pix.Amount `json:"valor"`
	Agent       string     `json:"modalidadeAgente,omitzero"`
	Facilitator pix.ISPB   `json:"prestadorDoServicoDeSaque,omitzero"`
}

func (a api) viewPix(s cashin.State, refunds []operation.Operation) pixView {
	p := s.Payment
	view := pixView{
		EndToEndID: p.ID, TxID: p.TxID, Amount: p.Amount, Key: p.Key, SettledAt: s.SettledAt, PayerInfo: p.Description,
		Refunds: rest.Map(refunds, func(op operation.Operation) refundView { return a.viewRefund(op.(*refund.Refund).State()) }),
	}
	if cash := p.Cash; cash.Kind != "" {
		view.Components = map[string]component{
			"original":                         {Amount: p.Amount - cash.Amount},
			strings.ToLower(string(cash.Kind)): {cash.Amount, cash.Agent, cash.Facilitator},
		}
	}
	return view
}
