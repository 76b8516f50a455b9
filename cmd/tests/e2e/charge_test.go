package e2e

import (
	"net/url"
	"testing"

	"devolve/cmd/internal/testbed"

	"github.com/stretchr/testify/assert"
)

const orderTxID, orderCharge = "pedido8841aaaaaaaaaaaaaaaaaaaaaa", regulator + "/cob/" + orderTxID

func (c customer) charge(amount string) body {
	return body{"chave": c.Text("pixKey"), "calendario": body{"expiracao": 3600}, "valor": body{"original": amount}}
}

func (c customer) tryPayCharge(txid, amount string) reply {
	return c.w.control.try(post, "/cashins", body{"accountId": c.id, "amount": amount, "txid": txid})
}

func (c customer) tryScan(emv string) reply {
	return c.api.try(post, "/v1/transfers/cashout/initiate", body{"type": "QR_CODE", "emv": emv})
}

func TestAChargeFromItsMakingToItsRefund(t *testing.T) {
	w := newWorld(t)
	shop, other := w.customer(nil), w.customer(nil)
	shop.api.ok(put, "/v2/webhook/"+shop.Text("pixKey"), body{"webhookUrl": w.Info.Control + "/receiver/shop"})
	terms := with(shop.charge("25.00"), body{
		"devedor": body{"cpf": "52998224725", "nome": "Ana"}, "solicitacaoPagador": "Pedido 8841", "infoAdicionais": []body{{"nome": "Mesa", "valor": "7"}},
	})
	twice := func() reply { return shop.api.try(put, orderCharge, terms) }
	for _, made := range atOnce(twice, twice, twice) {
		has(t, made, "txid", orderTxID, "status", "ATIVA", "revisao", "0", "devedor.nome", "Ana", "infoAdicionais.0.valor", "7", "calendario.expiracao", "3600")
	}
	other.api.expect(201, put, orderCharge, other.charge("1.00")) // A txid is each account's own.

	assert.Equal(t, 422, shop.tryPayCharge(orderTxID, "1.00").Status)
	p := shop.receive("25.00", body{"txid": orderTxID})
	assert.Equal(t, 422, shop.tryPayCharge(orderTxID, "25.00").Status)
	has(t, w.receives("/receiver/shop/pix", 1)[0], "pix.0.txid", orderTxID)
	p.refund("5.00").becomes("COMPLETED")
	has(t, shop.api.ok(get, "/v2/cob/"+orderTxID, nil), "status", "CONCLUIDA", "pix.0.endToEndId", p.e2e, "pix.0.devolucoes.0.status", "DEVOLVIDO")
	has(t, twice(), "status", "CONCLUIDA")
	has(t, shop.api.expect(400, put, orderCharge, shop.charge("26.00")), "type", "https://pix.bcb.gov.br/api/v2/error/CobOperacaoInvalida")

	plain := shop.api.expect(201, post, regulator+"/cob", shop.charge("2.00")).Text("txid")
	has(t, shop.api.expect(201, put, regulator+"/cob/"+plain, shop.charge("3.00")), "revisao", "1")
	for filter, want := range map[string]string{
		"": `["` + orderTxID + `","` + plain + `"]`, "&status=ATIVA": `["` + plain + `"]`, "&cpf=52998224725": `["` + orderTxID + `"]`,
		"&locationPresente=0": "[]", "&status=REMOVIDA_PELO_PSP": "[]", "&paginacao.itensPorPagina=1&paginacao.paginaAtual=1": `["` + plain + `"]`,
	} {
		has(t, shop.api.ok(get, regulator+"/cob?inicio=2000-01-01T00:00:00Z&fim=2100-01-01T00:00:00Z"+filter, nil), "cobs.#.txid", want)
	}
}

func TestARevisedChargeIsPaidOnItsNewTerms(t *testing.T) {
	w := newWorld(t)
	shop, payer := w.customer(nil), w.customer(body{"balance": "100.00"})
	made := shop.api.expect(201, put, orderCharge, with(shop.charge("25.00"), body{"solicitacaoPagador": "Pedido"}))
	emv := made.Text("pixCopiaECola")
	stale := payer.tryScan(emv)
	w.btg("down")
	has(t, shop.api.ok(patch, orderCharge, body{"valor": body{"original": "30.00"}}), "revisao", "1", "solicitacaoPagador", "Pedido", "pixCopiaECola", emv)
	has(t, shop.api.ok(get, orderCharge+"?revisao=0", nil), "valor.original", "25.00")
	shop.api.expect(400, get, orderCharge+"?revisao=2", nil)
	has(t, payer.process(stale, nil).becomes("FAILED"), "failedReason", "COLLECTION_INVALID")

	w.btg("confirm")
	w.advance("1m")
	btg := caller{t: t, unchecked: true, Client: testbed.Client{URL: w.BTGServer.URL()}}
	token := btg.with("Content-Type", "application/x-www-form-urlencoded").ok(post, "/cm/authentication/token", "grant_type=client_credentials&client_secret="+w.Info.Env["BTG_CLIENT_SECRET"])
	btg.with("Authorization", "Bearer "+token.Text("access_token")).await("/pc/pix/qrcodes?location="+url.QueryEscape(made.Text("location")), "amount", "30")

	shop.api.ok(patch, orderCharge, body{"valor": body{"modalidadeAlteracao": 1}})
	open := payer.tryScan(emv)
	has(t, open, "amount", "", "suggestedAmount", "30.00", "note", "Pedido", "txid", orderTxID)
	payer.process(open, body{"amount": "12.00"}).becomes("COMPLETED")
	shop.holds("12.00", "0.00")
	refused(t, payer.tryScan(emv), 422, "COLLECTION_INVALID")
}

func TestWhatAChargeCannotAskForIsRefusedByName(t *testing.T) {
	w := newWorld(t)
	shop := w.customer(nil)
	for property, extra := range map[string]body{
		"cob.valor.retirada":              {"valor": body{"original": "0.00", "retirada": body{"saque": body{"valor": "5.00"}}}},
		"cob.calendario.dataDeVencimento": {"calendario": body{"dataDeVencimento": "2099-01-01"}},
		"cob.loc":                         {"loc": body{"id": 7}},
		"cob.valor.original":              {"valor": body{"original": "0.00"}},
		"cob.calendario.expiracao":        {"calendario": body{"expiracao": 0}},
		"cob.devedor.nome":                {"devedor": body{"cpf": "52998224725"}},
		"cob.chave":                       {"chave": "ana@example.com"},
	} {
		r := shop.api.expect(400, put, orderCharge, with(shop.charge("1.00"), extra))
		has(t, r, "violacoes.0.propriedade", property)
		assert.NotContains(t, r.Text("detail"), "Requisição recusada", "it is in Portuguese")
	}
	shop.api.expect(404, get, orderCharge, nil)
	shop.api.unchecked = true
	assert.Contains(t, shop.api.expect(400, put, "/v2/cobv/"+orderTxID, body{}).Text("detail"), "vencimento")
	assert.Contains(t, shop.api.expect(400, put, "/v2/lotecobv/1", body{}).Text("detail"), "lotes")

	shop.api.expect(201, put, orderCharge, shop.charge("1.00"))
	removed := body{"status": "REMOVIDA_PELO_USUARIO_RECEBEDOR"}
	shop.api.expect(400, patch, orderCharge, with(removed, body{"solicitacaoPagador": "x"}))
	has(t, shop.api.ok(patch, orderCharge, removed), "status", "REMOVIDA_PELO_USUARIO_RECEBEDOR")
	assert.Equal(t, 422, shop.tryPayCharge(orderTxID, "1.00").Status)
}

func TestLeriansImmediateCollections(t *testing.T) {
	w := newWorld(t)
	const immediate = "/v1/collections/immediate"
	shop := w.customer(nil)
	order := body{
		"txId": orderTxID, "receiverKey": shop.Text("pixKey"), "amount": 25.5, "expirationSeconds": 60, "description": "Pedido", "debtorDocument": "529.982.247-25",
		"debtorName": "Ana", "additionalInfo": body{"Mesa": "7"}, "metadata": body{"vu": 1}, "tags": []string{"loja"},
	}
	keyed := shop.api.with("X-Idempotency", "once")
	made := keyed.expect(201, post, immediate, order)
	has(t, made, "txId", orderTxID, "amount", "25.50", "debtorDocument", "52998224725", "additionalInfo.Mesa", "7", "metadata.vu", "1", "tags.0", "loja", "status", "ACTIVE")
	assert.Equal(t, made.Raw, keyed.expect(201, post, immediate, order).Raw)
	refused(t, shop.api.try(post, immediate, order), 409, "TXID_ALREADY_USED")
	path := immediate + "/" + made.Text("id")
	has(t, shop.api.ok(put, path, body{"amount": "26.00"}), "amount", "26.00", "description", "Pedido")
	has(t, shop.api.ok(get, immediate+"/txid/"+orderTxID, nil), "id", made.Text("id"))
	has(t, shop.api.ok(get, orderCharge, nil), "infoAdicionais.0.nome", "Mesa")

	has(t, shop.api.ok(get, immediate+"?status=ACTIVE", nil), "total", "1")
	w.advance("61s")
	has(t, shop.api.ok(get, immediate+"?status=ACTIVE", nil), "total", "0")
	has(t, shop.api.ok(get, immediate+"?status=EXPIRED", nil), "items.0.status", "EXPIRED")
	refused(t, w.customer(nil).tryScan(made.Text("emv")), 422, "COLLECTION_INVALID")
	shop.api.with("X-Reason", "DELETED_BY_USER").expect(204, del, path, nil)
	has(t, shop.api.ok(get, path, nil), "status", "CANCELLED")
}
