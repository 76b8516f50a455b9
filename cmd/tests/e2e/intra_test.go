package e2e

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"

	"devolve/adapters/sandbox/btgsim"
	"devolve/domain/operation"
)

func TestAnIntraPSPTransferAndItsRefund(t *testing.T) {
	w := newWorld(t)
	payer, payee := w.customer(body{"balance": "100.00", "fee": "5.00"}), w.customer(body{"fee": "2.00"})
	initiation := payer.initiate(body{"type": "KEY", "key": payee.Text("pixKey")})
	accepted := payer.tryProcess(initiation, body{"amount": "100.00"})
	has(t, accepted, "status", "PROCESSING", "isIntraPSP", "true")
	sent := transfer{payer, accepted.Text("id"), accepted.Text("endToEndId")}
	got := sent.creditTo(payee)
	has(t, got.becomes("COMPLETED"), "type", "CASHIN", "isIntraPSP", "true", "source.owner.name", payer.Text("name"))
	payee.holds("98.00", "0.00")
	w.announced(sent.id, "cashout.completed")
	w.announced(got.id, "cashin.completed")
	sent.btgHas("trck.002 100.00 CONFIRMED")

	r := got.refundFor("MD06", body{"amount": "50.00", "operations": legs(payee.alias, "48.00", payee.feeAlias, "2.00")})
	has(t, r.becomes("COMPLETED"), "isIntraPSP", "true")
	payer.holds("50.00", "0.00")
	payee.holds("50.00", "0.00")
	w.holds(payee.feeAlias, "0.00", "0.00")
	back := transfer{payer, payer.api.ok(get, "/v1/transfers/"+r.returnID, nil).Text("id"), r.returnID}
	has(t, w.announced(back.id, "cashin.completed"), "flowType", "REFUND", "accountId", payer.id, "data.feeAmount", "0.00")
	w.announced(r.id, "refund.completed")
	refused(t, back.tryRefund("MD06", body{"amount": "1.00"}), 422, "TRANSFER_NOT_REFUNDABLE")
	sent.btgHas("trck.002 100.00 CONFIRMED", "trck.002 50.00 MD06 CONFIRMED")
	report := w.api.await("/v1/reports?return_identification="+r.returnID, "items.0.status", "CONFIRMED")
	has(t, w.api.ok(get, "/v1/reports/"+report.Text("items.0.id"), nil), "endToEndId", sent.e2e, "returnIdentification", r.returnID, "attempts", "1")
	has(t, payer.api.ok(get, "/v1/reports?end_to_end="+sent.e2e, nil), "total", "2")

	payer.set("closed")
	r = got.refund("10.00")
	has(t, r.becomes("FAILED"), "failedReason", "RECIPIENT_ACCOUNT_INVALID")
	w.announced(r.id, "refund.failed")
	payee.holds("50.00", "0.00")
	has(t, got.api.ok(get, got.path(), nil), "refundableAmount", "50.00")
}

func TestEachWayForAnIntraPSPTransferToFail(t *testing.T) {
	w := newWorld(t)
	payer := w.customer(body{"balance": "100.00"})
	byKey := func(payee customer) reply { return payer.initiate(body{"type": "KEY", "key": payee.Text("pixKey")}) }
	fails := func(reason string, initiation reply) transfer {
		t.Helper()
		p := payer.process(initiation, body{"amount": "10.00"})
		p.becomes("FAILED")
		has(t, w.announced(p.id, "cashout.failed"), "data.failedReason", reason)
		p.btgHas()
		return p
	}
	payee := w.customer(nil)
	fails("RECIPIENT_ACCOUNT_INVALID", payer.initiate(manual("12345678", "404", btgsim.PayerDocument)))
	payee.set("blocked")
	fails("RECIPIENT_ACCOUNT_INVALID", byKey(payee))
	payee.set("cannotReceive")
	fails("RECIPIENT_CANNOT_RECEIVE", byKey(payee))
	payee.set("open")

	collection, path := payee.collect("10.00")
	scanned := payer.initiate(body{"type": "QR_CODE", "emv": collection.Text("emv")})
	payee.api.expect(204, del, path, nil)
	fails("COLLECTION_INVALID", scanned)

	w.midaz(body{"fault": "refuse", "on": "create", "after": 1, "times": 1})
	fails("INTERNAL_CREDIT_FAILED", byKey(payee))
	payer.holds("100.00", "0.00")

	w.midaz(body{"fault": "refuse", "on": "create", "after": 1})
	unresolved := fails("INTERNAL_DEBIT_REVERT_FAILED", byKey(payee))
	w.asksAttention(unresolved.id, operation.RevertRefused)
	payer.holds("90.00", "0.00")
	w.midaz(body{"fault": "none"})
	retry := func() reply { return w.act(unresolved.id, "retry", nil) }
	assert.Contains(t, statuses(atOnce(retry, retry)), 303)
	w.asksAttention(unresolved.id)
	w.announced(unresolved.id, "cashout.failed")

	initiation := byKey(payee)
	payee.api.expect(204, del, "/v1/dict/entries/"+payee.Text("pixKey"), nil)
	fails("PIX_KEY_OWNERSHIP_INVALID", initiation)
	w.idle()
	payer.holds("100.00", "0.00")
	payee.holds("0.00", "0.00")
	has(t, payee.api.ok(get, "/v1/transfers", nil), "items.#", "0")
}

func TestTwoPayersOnOneCollection(t *testing.T) {
	w := newWorld(t)
	shop := w.customer(nil)
	collection, path := shop.collect("25.00")
	var calls []func() reply
	for range 2 {
		payer := w.customer(body{"balance": "25.00"})
		initiation := payer.initiate(body{"type": "QR_CODE", "emv": collection.Text("emv")})
		calls = append(calls, func() reply { return payer.tryProcess(initiation, nil) })
	}
	assert.Equal(t, []int{201, 201}, statuses(atOnce(calls...)))
	w.api.await("/v1/transfers?type=CASHOUT&status=FAILED", "items.#.failedReason", `["COLLECTION_INVALID"]`)
	w.api.await("/v1/transfers?type=CASHOUT&status=COMPLETED", "items.#", "1")
	has(t, shop.api.ok(get, path, nil), "status", "COMPLETED")
	shop.holds("25.00", "0.00")
}

func TestReportsNeverHoldUpTheMoney(t *testing.T) {
	w := newWorld(t)
	payer, payee := w.customer(body{"balance": "100.00"}), w.customer(nil)
	pay := func(onSend string) (p transfer, path string) {
		w.btg(onSend)
		p = payer.payKey(payee.Text("pixKey"), "10.00")
		p.becomes("COMPLETED")
		return p, "/v1/reports/" + w.api.ok(get, "/v1/reports?end_to_end="+p.e2e, nil).Text("items.0.id")
	}

	p, path := pay("down")
	payee.holds("10.00", "0.00")
	w.advance("2s")
	w.idle()
	pending := w.api.ok(get, path, nil)
	has(t, pending, "status", "PENDING", "pactualId", "")
	assert.GreaterOrEqual(t, pending.Get("attempts").Int(), int64(2))
	w.btg("confirm")
	w.advance("1m")
	w.api.await(path, "status", "CONFIRMED")
	p.btgHas("trck.002 10.00 CONFIRMED")

	_, path = pay("mute")
	assert.NotEmpty(t, w.api.await(path, "status", "PROCESSING").Text("pactualId"))
	w.advance("61s")
	w.api.await(path, "status", "CONFIRMED")

	p, path = pay("reject")
	id := w.api.await(path, "status", "ERROR").Text("id")
	w.asksAttention(id, operation.ReportRefused)
	w.btg("hold")
	w.mustAct(id, "refile", url.Values{})
	p.btgHas("trck.002 10.00 ERROR", "trck.002 10.00 PROCESSING")
	filings := w.BTG.Messages(p.e2e)
	w.resolve(filings[0].ID, body{"status": "ERROR"}) // A late duplicate about the first filing.
	w.resolve(filings[1].ID, body{"status": "CONFIRMED"})
	w.api.await(path, "status", "CONFIRMED")
	w.asksAttention(id)
	payee.holds("30.00", "0.00")
}
