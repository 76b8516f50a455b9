package apipix

import (
	"cmp"
	"net/http"
	"regexp"
	"time"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/domain/refund"
	"devolve/ports"
)

var (
	strictID   = regexp.MustCompile(`^[a-zA-Z0-9]{1,35}$`)
	gatewayID  = regexp.MustCompile(`^[a-zA-Z0-9_-]{1,35}$`)
	twoDecimal = regexp.MustCompile(`^\d{1,10}\.\d{2}$`)

	natures = map[pix.Reason]string{
		pix.CustomerAsked: "ORIGINAL", pix.CashReturned: "RETIRADA", pix.BankError: "MED_OPERACIONAL", pix.Fraud: "MED_FRAUDE",
	}
)

func (a api) parseID(text string) (string, error) {
	switch {
	case a.root && !gatewayID.MatchString(text):
		return "", fault.Invalid("must have 1 to 35 letters, digits, - and _")
	case !a.root && !strictID.MatchString(text):
		return "", fault.Invalid("must have 1 to 35 letters and digits")
	}
	return text, nil
}

func parseValor(text string) (pix.Amount, error) {
	amount, err := pix.ParsePositiveAmount(text)
	if err == nil && !twoDecimal.MatchString(text) {
		return 0, fault.Invalid("must have exactly two decimals, as in 1234.50")
	}
	return amount, err
}

func (a api) putRefund(r *rest.Request) (rest.Response, error) {
	var order application.RefundOrder
	order.Transfer.EndToEnd = rest.Need(r.Path(), "e2eid", pix.ParseEndToEndID)
	order.Reference = rest.Need(r.Path(), "id", a.parseID)
	body := r.Body()
	order.Amount, order.Reason = rest.Need(body, "valor", parseValor), pix.CustomerAsked
	if rest.Get(body, "natureza", rest.OneOf("ORIGINAL", "RETIRADA")) == "RETIRADA" {
		order.Reason = pix.CashReturned
	}
	order.Description = a.readDescription(body)
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	if _, err := a.app.ReceivedPix(r.Ctx, r.Caller, order.Transfer.EndToEnd); err != nil {
		return rest.Response{}, err
	}
	answer, err := a.app.RequestRefund(r.Ctx, r.Caller, order, application.Idempotency{})
	if err != nil {
		return rest.Response{}, err
	}
	if answer.Replayed { // A repeated PUT shows the refund as it is now.
		current, err := a.app.Refund(r.Ctx, r.Caller, answer.Value.ID)
		if err != nil {
			return rest.Response{}, err
		}
		answer.Value = current.State()
	}
	return rest.Response{Status: http.StatusCreated, Body: a.viewRefund(answer.Value), About: answer.Value.ID}, nil
}

func (a api) readDescription(body *rest.Object) string {
	plain := rest.Get(body, "descricao", rest.Text(140))
	if !a.root {
		return plain
	}
	accented := rest.Get(body, "descrição", rest.Text(140))
	if plain != "" && accented != "" && plain != accented {
		body.Refuse("descrição", fault.Invalid("cannot be given together with %s", "descricao"))
	}
	return cmp.Or(plain, accented)
}

func (a api) getRefund(r *rest.Request) (rest.Response, error) {
	e2e, id := rest.Need(r.Path(), "e2eid", pix.ParseEndToEndID), rest.Need(r.Path(), "id", a.parseID)
	if err := r.Err(); err != nil {
		return rest.Response{}, err
	}
	received, err := a.app.ReceivedPix(r.Ctx, r.Caller, e2e)
	if err != nil {
		return rest.Response{}, err
	}
	query := refundsOf(received.ID)
	query.Reference = id
	found, err := a.app.List(r.Ctx, r.Caller, query)
	if err == nil && len(found) == 0 { // It may be one that this flavour lists by our id.
		if own, ok := operation.ParseCompactID(id); ok {
			query.Reference, query.Identifier = "", string(own)
			found, err = a.app.List(r.Ctx, r.Caller, query)
		}
	}
	if err != nil || len(found) == 0 {
		return rest.Response{}, cmp.Or[error](err, application.ErrNoRefund)
	}
	return rest.OK(a.viewRefund(found[0].(*refund.Refund).State()), nil)
}

func refundsOf(cashIns ...operation.ID) ports.Query {
	return ports.Query{Kinds: []operation.Kind{operation.Refund}, Parents: cashIns}
}

type refundView struct {
	ID                  string         `json:"id"`
	ReturnID            pix.EndToEndID `json:"rtrId"`
	Amount              pix.Amount     `json:"valor"`
	Nature              string         `json:"natureza"`
	Description         string         `json:"descricao,omitzero"`
	AccentedDescription string         `json:"descrição,omitzero"`
	Times               struct {
		Requested         time.Time `json:"solicitacao"`
		AccentedRequested time.Time `json:"solicitação,omitzero"`
		Settled           time.Time `json:"liquidacao,omitzero"`
	} `json:"horario"`
	Status string `json:"status"`
	Why    string `json:"motivo,omitzero"`
}

func (a api) viewRefund(s refund.State) refundView {
	view := refundView{
		ID: s.Reference, ReturnID: s.Payment.ID, Amount: s.Payment.Amount, Nature: natures[s.Payment.Reason],
		Description: s.Payment.Description,
	}
	view.Times.Requested = s.CreatedAt
	if a.root {
		view.AccentedDescription, view.Times.AccentedRequested = view.Description, s.CreatedAt
	} else if !strictID.MatchString(view.ID) { // It was made at the root, with - or _.
		view.ID = s.ID.Compact()
	}
	view.Status = "EM_PROCESSAMENTO"
	switch s.Status {
	case operation.Pending, operation.Processing:
	case operation.Completed:
		view.Status, view.Times.Settled = "DEVOLVIDO", s.FinishedAt
	case operation.Failed:
		view.Status, view.Why = "NAO_REALIZADO", cmp.Or(failures[s.Cause], "Devolução rejeitada")+" ("+string(s.Cause)+")"
	}
	return view
}

var failures = map[payout.Cause]string{
	payout.Cause(fault.InsufficientFunds): "Saldo insuficiente",
	payout.Cause(fault.AccountCannotSend): "A conta não pode enviar",
	payout.ForcedRelease:                  "A devolução não chegou ao participante liquidante",
	"AB03":                                "Tempo esgotado no SPI",
	"AC06":                                "A conta do pagador original está bloqueada",
	"AC07":                                "A conta do pagador original está encerrada",
	"AM09":                                "As devoluções excederiam o valor original",
	"DT05":                                "O prazo de devolução terminou",
}
