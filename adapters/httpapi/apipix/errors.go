package apipix

import (
	"cmp"
	"net/http"
	"strings"

	"devolve/adapters/httpapi/rest"
	"devolve/domain/fault"
)

func refuseAtRoot(refusal *fault.Error, _ *rest.Request) rest.Response {
	status := rest.Status(refusal.Code)
	switch refusal.Code {
	case fault.ExceedsOriginal, fault.IdempotencyKeyReused, fault.ReasonNotApplicable:
		status = http.StatusBadRequest
	}
	return rest.Response{Status: status, Body: struct {
		StatusCode int    `json:"statusCode"`
		Message    string `json:"message"`
		Error      string `json:"error"`
	}{status, rest.InPortuguese(refusal), http.StatusText(status)}}
}

type problem struct {
	Type          string      `json:"type"`
	Title         string      `json:"title"`
	Status        int         `json:"status"`
	Detail        string      `json:"detail"`
	CorrelationID string      `json:"correlationId"`
	Violations    []violation `json:"violacoes,omitempty"`
}

type violation struct {
	Reason   string `json:"razao"`
	Property string `json:"propriedade,omitempty"`
}

// errorKind is a TipoErro of the regulator's, with its title.
type errorKind struct{ name, title string }

// routeErrors is what the regulator calls a route's 400 and its 404. A route with no 400 calls a malformed id not found.
type routeErrors struct {
	invalid, missing errorKind
	// object prefixes the name of a violated property.
	object string
}

var (
	badRequest = errorKind{"RequisicaoInvalida", "Requisição inválida."}
	notFound   = errorKind{"NaoEncontrado", "Não encontrado."}
	noPix      = errorKind{"PixNaoEncontrado", "Pix não encontrado."}
	noCallback = errorKind{"WebhookNaoEncontrado", "Webhook não encontrado."}
	noCharge   = errorKind{"CobNaoEncontrado", "Cobrança não encontrada."}
	badCharge  = routeErrors{errorKind{"CobOperacaoInvalida", "Cobrança inválida."}, noCharge, "cob."}
	badSearch  = routeErrors{invalid: errorKind{"CobConsultaInvalida", "Consulta inválida."}, missing: noCharge}

	byRoute = map[string]routeErrors{
		"POST /cob": badCharge, "PUT /cob/:txid": badCharge, "PATCH /cob/:txid": badCharge, "GET /cob": badSearch, "GET /cob/:txid": badSearch,

		"PUT /pix/:e2eid/devolucao/:id": {errorKind{"PixDevolucaoInvalida", "Devolução inválida."}, noPix, "devolucao."},
		"GET /pix/:e2eid/devolucao/:id": {missing: errorKind{"PixDevolucaoNaoEncontrada", "Devolução não encontrada."}},
		"GET /pix/:e2eid":               {missing: noPix},
		"GET /pix":                      {invalid: errorKind{"PixConsultaInvalida", "Consulta inválida."}},
		"PUT /webhook/+":                {invalid: errorKind{"WebhookOperacaoInvalida", "Webhook inválido."}, object: "webhook."},
		"GET /webhook/+":                {missing: noCallback},
		"DELETE /webhook/+":             {missing: noCallback},
		"GET /webhook":                  {invalid: errorKind{"WebhookConsultaInvalida", "Consulta inválida."}},
	}
	byStatus = map[int]errorKind{
		http.StatusUnauthorized:        {"AcessoNegado", "Acesso negado."},
		http.StatusForbidden:           {"AcessoNegado", "Acesso negado."},
		http.StatusInternalServerError: {"ErroInternoDoServidor", "Erro interno do servidor."},
		http.StatusServiceUnavailable:  {"ServicoIndisponivel", "Serviço indisponível."},
		http.StatusGatewayTimeout:      {"IndisponibilidadePorTempoEsgotado", "Tempo esgotado."},
	}
	// blamed is the property behind refusals that name none.
	blamed = map[fault.Code]string{
		fault.ExceedsOriginal: "valor", fault.InsufficientFunds: "valor", fault.ReasonNotApplicable: "natureza",
		fault.IdempotencyKeyReused: "id", fault.KeyNotFound: "chave",
	}
)

func problemsUnder(base string) func(*fault.Error, *rest.Request) rest.Response {
	return func(refusal *fault.Error, r *rest.Request) rest.Response {
		return byRoute[r.HTTP.Method()+" "+strings.TrimPrefix(r.HTTP.Route().Path, base)].refuse(refusal, r)
	}
}

// refuse answers as RFC 7807 and the regulator's catalogue say. That has no 409 and no 422.
func (route routeErrors) refuse(refusal *fault.Error, r *rest.Request) rest.Response {
	status, message := rest.Status(refusal.Code), rest.InPortuguese(refusal)
	inHeader := refusal.Code == fault.MissingHeader || refusal.Code == fault.BadHeader
	switch {
	case refusal.Code == fault.InProgress:
		status = http.StatusServiceUnavailable
	case status == http.StatusBadGateway:
		status = http.StatusServiceUnavailable
	case status == http.StatusUnprocessableEntity, status == http.StatusConflict, refusal.Code == fault.KeyNotFound:
		status = http.StatusBadRequest
	case status == http.StatusBadRequest && route.invalid.name == "" && route.missing.name != "" && !inHeader:
		status = http.StatusNotFound
	}
	kind := cmp.Or(byStatus[status], badRequest)
	var violations []violation
	switch {
	case status == http.StatusNotFound:
		kind = cmp.Or(route.missing, notFound)
	case status == http.StatusBadRequest && !inHeader:
		kind, violations = cmp.Or(route.invalid, badRequest), []violation{{Reason: message}}
		if field := cmp.Or(refusal.Field, blamed[refusal.Code]); field != "" {
			violations[0].Property = route.object + field
		}
	}
	return rest.Response{Status: status, ContentType: "application/problem+json", Body: problem{
		Type: "https://pix.bcb.gov.br/api/v2/error/" + kind.name, Title: kind.title, Status: status,
		Detail: message, CorrelationID: r.ID, Violations: violations,
	}}
}
