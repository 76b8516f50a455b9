package e2e

import (
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"devolve/adapters/sandbox/btgsim"
	"devolve/cmd/internal/service"
	"devolve/cmd/internal/testbed"
)

const (
	regulator, root = "/api/v2", ""
	errorTypes      = "https://pix.bcb.gov.br/api/v2/error/"
)

func (p transfer) devolucao(base, id string) string {
	return base + "/pix/" + p.e2e + "/devolucao/" + id
}

func (p transfer) put(base, id string, given any) reply {
	return p.api.try(put, p.devolucao(base, id), given)
}

func TestThirtyFiftyAndARefusedTwentyFive(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	p.api = p.own()
	has(t, p.put(regulator, "a", body{"valor": "30.00", "descricao": "troca"}),
		"id", "a", "valor", "30.00", "natureza", "ORIGINAL", "status", "EM_PROCESSAMENTO", "descricao", "troca", "descrição", "")
	accented := p.put(root, "pedido-2_b", body{"valor": "50.00", "descrição": "devolução"})
	has(t, accented, "descricao", "devolução", "descrição", "devolução", "horario.solicitação", accented.Text("horario.solicitacao"))

	has(t, p.put(regulator, "c", body{"valor": "25.00"}), "status", "400", "type", errorTypes+"PixDevolucaoInvalida", "violacoes.0.propriedade", "devolucao.valor")
	has(t, p.put(root, "c", body{"valor": "25.00"}),
		"statusCode", "400", "error", "Bad Request", "message", "a devolução de 25.00 excede os 20.00 que restam a devolver")
	assert.NotEmpty(t, p.api.await(p.devolucao(root, "pedido-2_b"), "status", "DEVOLVIDO").Text("horario.liquidacao"))

	w.btg("reject")
	p.refund("20.00").becomes("FAILED")
	listed := p.api.await(regulator+"/pix/"+p.e2e, "devolucoes.#.status", `["DEVOLVIDO","DEVOLVIDO","NAO_REALIZADO"]`)
	assert.Contains(t, listed.Text("devolucoes.2.motivo"), "AB03")
	for _, one := range listed.Get("devolucoes").Array() {
		assert.Equal(t, one.Raw, p.api.ok(get, p.devolucao(regulator, one.Get("id").String()), nil).Raw, "every listed id resolves")
	}
	has(t, p.put(regulator, listed.Text("devolucoes.2.id"), body{"valor": "1.00"}), "violacoes.0.propriedade", "devolucao.id")
	has(t, p.api.ok(get, "/v1/refunds", nil), "total", "3")
	p.holds("20.00", "0.00")
}

func TestARepeatedPutIsAlwaysTheSameRefund(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	repeat := func() reply { return p.put(regulator, "A1", body{"valor": "100.00"}) }
	replies := atOnce(repeat, repeat, repeat)
	p.api.await(p.devolucao(regulator, "A1"), "status", "DEVOLVIDO")
	replies = append(replies, repeat(), p.put(root, "A1", body{"valor": "100.00", "natureza": "ORIGINAL"}))
	w.advance("2400h")
	assert.NoError(t, w.App.KeepHouse(t.Context()))
	replies = append(replies, repeat())
	assert.Equal(t, slices.Repeat([]int{201}, 6), statuses(replies))
	for _, r := range replies {
		has(t, r, "rtrId", replies[0].Text("rtrId"))
	}
	has(t, replies[5], "status", "DEVOLVIDO")
	has(t, p.put(root, "A1", body{"valor": "99.00"}), "statusCode", "400", "message", "A1 já foi usado em uma requisição diferente")
	p.btgHas("pacs.004 100.00 MD06 CONFIRMED")
	p.holds("0.00", "0.00")
	has(t, p.receive("5.00").put(regulator, "A1", body{"valor": "5.00"}), "valor", "5.00")
}

func TestTwoInstancesAndTwoAPIsShareOneCap(t *testing.T) {
	w := newWorld(t)
	second := w.secondInstance(service.All)
	c := w.customer(body{"balance": "1000.00"})
	for range 10 {
		here := c.receive("100.00")
		there := here
		there.api.URL = second
		assert.Contains(t, [][]int{{201, 400}, {422, 201}}, statuses(atOnce(
			func() reply { return here.tryRefund("MD06", body{"amount": "60.00"}) },
			func() reply { return there.put(regulator, "x", body{"valor": "60.00"}) },
		)))
		here.btgHas("pacs.004 60.00 MD06 CONFIRMED")
	}
	c.holds("1400.00", "0.00")
}

func TestEachFlavourRefusesInItsOwnWay(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	old := p.receive("1.00", body{"settledAt": time.Now().AddDate(0, 0, -91)})
	unknown, sent := transfer{p.customer, "", "E12345678202009091221abcdef12345"}, p.payOtherBank("51.00")
	for _, row := range []struct {
		pix          transfer
		id           string
		sent         any
		atRoot       int
		status, says string
	}{
		{p, "a", body{"valor": "-1.00"}, 400, "400", "valor não pode ser negativo"},
		{p, "a", body{"valor": "0.00"}, 400, "400", "valor deve ser maior que zero"},
		{p, "a", body{"valor": "1.5"}, 400, "400", "exatamente duas casas"},
		{p, "a", body{"valor": "1,50"}, 400, "400", "vírgula"},
		{p, "a", body{"valor": 1.55}, 400, "400", "valor deve ser uma string"},
		{p, "a", `{"valor": `, 400, "400", "JSON"},
		{p, "a", body{"valor": "1.00", "natureza": "MED_FRAUDE"}, 400, "400", "natureza deve ser um destes"},
		{p, "a", body{"valor": "1.00", "natureza": "RETIRADA"}, 400, "400", "não se aplica"},
		{p, strings.Repeat("a", 36), body{"valor": "1.00"}, 400, "400", "id deve ter de 1 a 35"},
		{p, "a", body{"valor": "60.00"}, 422, "400", "saldo insuficiente"},
		{old, "a", body{"valor": "1.00"}, 422, "400", "prazo"},
		{unknown, "a", body{"valor": "1.00"}, 404, "404", "Pix não encontrado"},
		{sent, "a", body{"valor": "1.00"}, 404, "404", "Pix não encontrado"},
	} {
		atRoot, problem := row.pix.put(root, row.id, row.sent), row.pix.put(regulator, row.id, row.sent)
		assert.Equal(t, row.atRoot, atRoot.Status, atRoot.Raw)
		assert.Contains(t, atRoot.Text("message"), row.says)
		has(t, problem, "status", row.status, "type", errorTypes+map[string]string{"400": "PixDevolucaoInvalida", "404": "PixNaoEncontrado"}[row.status])
		assert.Contains(t, problem.Text("detail"), row.says)
	}
	has(t, p.put(regulator, "a-b", body{"valor": "1.00"}), "status", "400")
	has(t, p.put(regulator, "a", body{"valor": "1.00", "descrição": "x"}), "status", "400")
	has(t, p.api.try(get, p.devolucao(regulator, "a"), nil), "type", errorTypes+"PixDevolucaoNaoEncontrada")
	has(t, caller{t: t, Client: testbed.Client{URL: w.Info.API}}.try(get, regulator+"/pix/"+p.e2e, nil), "status", "401", "type", errorTypes+"AcessoNegado")
	has(t, p.put(regulator, "a", body{"valor": "50.00"}), "id", "a") // The refusals left the id free.
	for _, path := range []string{"/pix/refund_request", "/pix/infraction_report"} {
		refused(t, caller{t: t, Client: p.api.Client, unchecked: true}.try(get, path, nil), 405, "METHOD_NOT_ALLOWED")
	}
}

func TestListingReceivedPix(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	day := time.Now().UTC().Truncate(time.Hour).Add(-48 * time.Hour)
	c.receive("2.00", body{"settledAt": day.Add(time.Hour), "txid": "pedido7"}).refund("1.00")
	c.receive("1.00", body{"settledAt": day})
	c.receive("3.00", body{"settledAt": day.Add(2 * time.Hour)})
	w.customer(nil).receive("9.00", body{"settledAt": day})
	period := "/pix?" + url.Values{"inicio": {day.Format(time.RFC3339)}, "fim": {day.Add(time.Hour).Format(time.RFC3339)}}.Encode()
	for filter, want := range map[string]string{
		"": `["1.00","2.00"]`, "&txid=pedido7": `["2.00"]`, "&txIdPresente=false": `["1.00"]`, "&devolucaoPresente=true": `["2.00"]`,
		"&cpf=" + btgsim.PayerDocument: `["1.00","2.00"]`, "&cnpj=12ABC34501DE35": `[]`,
		"&paginacao.itensPorPagina=1&paginacao.paginaAtual=1": `["2.00"]`,
	} {
		for _, base := range []string{regulator, root} {
			has(t, c.api.ok(get, base+period+filter, nil), "pix.#.valor", want)
		}
	}
	has(t, c.api.ok(get, regulator+period+"&paginacao.itensPorPagina=1", nil), "parametros.paginacao.quantidadeDePaginas", "2", "parametros.paginacao.quantidadeTotalDeItens", "2")
	has(t, c.api.ok(get, regulator+period+"&txid=none", nil), "parametros.paginacao.quantidadeDePaginas", "1", "parametros.txid", "none")
	for _, wrong := range []string{
		"/pix", "/pix?inicio=2026-02-01T00:00:00Z&fim=2026-01-01T00:00:00Z", period + "&paginacao.paginaAtual=-1", period + "&cpf=52998224725&cnpj=12ABC34501DE35",
	} {
		has(t, c.api.try(get, regulator+wrong, nil), "status", "400", "type", errorTypes+"PixConsultaInvalida")
	}
}

func TestTheRegulatorsCallback(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	path := regulator + "/webhook/" + c.Text("pixKey")
	has(t, c.api.try(get, path, nil), "type", errorTypes+"WebhookNaoEncontrado")
	has(t, w.customer(nil).api.try(put, path, body{"webhookUrl": w.Info.Control}), "status", "400", "type", errorTypes+"WebhookOperacaoInvalida")
	has(t, c.api.try(put, path, body{"webhookUrl": "ftp://x"}), "violacoes.0.propriedade", "webhook.webhookUrl")

	var p transfer
	for _, row := range [][2]string{{"/a/cob", "/a/cob/pix"}, {"/b/cob/", "/b/cob/pix"}, {"/cob?x=1", "/cob/pix?x=1"}} {
		c.api.ok(put, path, body{"webhookUrl": w.Info.Control + "/receiver" + row[0]})
		c.receive("1.00").refund("1.00").becomes("COMPLETED") // Without a txid there is no callback.
		p = c.receive("100.00", body{"txid": "pedido7"})
		has(t, w.receives("/receiver"+row[1], 1)[0], "pix.0.endToEndId", p.e2e, "pix.0.txid", "pedido7", "pix.0.chave", c.Text("pixKey"))
	}
	p.put(regulator, "r1", body{"valor": "10.00"})
	has(t, w.receives("/receiver/cob/pix?x=1", 2)[1], "pix.0.devolucoes.0.id", "r1", "pix.0.devolucoes.0.status", "DEVOLVIDO")

	has(t, c.api.ok(get, regulator+"/webhook", nil), "webhooks.#", "1", "webhooks.0.chave", c.Text("pixKey"), "webhooks.0.secret", "")
	has(t, c.api.ok(get, "/v1/webhooks", nil), "items.#", "0")
	c.api.expect(204, del, path, nil)
	c.api.expect(404, del, path, nil)
}

func TestTheV2RefundWebhook(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	c.own().expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/v2", "format": "v2"})
	p := c.receive("100.00", body{"txid": "pedido7"})
	r := p.refundFor("MD06", body{"amount": "30.10", "description": "troca"})
	first := w.receives("/receiver/v2", 1)[0]
	has(t, first, "type", "REFUND", "data.status", "REFUNDED", "data.creditDebitType", "DEBIT", "data.txId", "pedido7", "data.endToEndId", p.e2e,
		"data.refunds.0.status", "LIQUIDATED", "data.refunds.0.endToEndId", r.returnID, "data.refunds.0.information", "troca")
	assert.Equal(t, `"100.00" 30.10`, first.Get("data.payment.amount").Raw+" "+first.Get("data.refunds.0.payment.amount").Raw)

	w.btg("reject")
	p.refund("1.00")
	has(t, w.receives("/receiver/v2", 2)[1], "data.id", first.Get("data.id").String(), "data.status", "ERROR",
		"data.refunds.#.status", `["LIQUIDATED","ERROR"]`, "data.refunds.1.errorCode", "AB03")

	w.btg("confirm")
	sent := c.payOtherBank("20.00")
	sent.becomes("COMPLETED")
	w.control.ok(post, "/btg/refunds", body{"endToEndId": sent.e2e, "amount": "5.00"})
	credit := w.receives("/receiver/v2", 3)[2]
	has(t, credit, "data.creditDebitType", "CREDIT", "data.endToEndId", sent.e2e, "data.payment.amount", "20.00", "data.refunds.0.status", "LIQUIDATED")
	assert.NotEqual(t, first.Get("data.id").Int(), credit.Get("data.id").Int())
}
