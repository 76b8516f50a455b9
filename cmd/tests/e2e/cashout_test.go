package e2e

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"

	"devolve/adapters/sandbox/btgsim"
	"devolve/domain/pix"
)

func manual(ispb, number, document string) body {
	return body{"type": "MANUAL", "destination": body{
		"ispb": ispb, "account": body{"branch": "1", "number": number, "type": "CACC"}, "owner": body{"document": document, "name": "Loja"},
	}}
}

func TestEachWayToNameADestination(t *testing.T) {
	w := newWorld(t)
	c := w.customer(body{"balance": "1000.00"})
	foreign := func(given body) reply { return w.control.ok(post, "/btg/keys", given) }
	pays := func(amount string, initiation reply, given body) {
		t.Helper()
		has(t, initiation, "status", "PENDING", "initiationId", initiation.Text("id"), "isIntraPSP", "false", "destination.ispb", "99999A04")
		p := c.process(initiation, given)
		has(t, p.becomes("COMPLETED"), "type", "CASHOUT", "amount", amount, "endToEndId", initiation.Text("endToEndId"), "source.owner.document", c.Text("document"))
		p.btgHas("pacs.008 " + amount + " CONFIRMED")
		has(t, w.announced(p.id, "cashout.completed"), "flowType", "TRANSFER", "entityType", "CASHOUT")
	}
	pays("1.00", c.initiate(body{"initiationType": "KEY", "key": foreign(nil).Text("key"), "amount": 1}), nil)
	pays("2.00", c.initiate(body{"type": "QR_CODE", "emv": foreign(nil).Text("emv")}), body{"amount": "2.00"})
	pays("198.00", c.initiate(body{"type": "QR_CODE", "emv": foreign(body{"amount": "198.00"}).Text("emv")}), nil)
	pays("4.00", c.initiate(body{"type": "QR_CODE", "emv": foreign(body{"amount": "4.00", "dynamic": true}).Text("emv")}), body{"amount": "4"})
	byHand := c.initiate(manual("99999a04", "12345-6", "12.abc.345/01de-35"))
	has(t, byHand, "destination.owner.document", "12ABC34501DE35", "destination.account.number", "123456", "destination.account.branch", "0001")
	pays("5.00", byHand, body{"amount": "5.00"})
	c.holds("790.00", "0.00")

	w.btg("reject")
	p := c.payOtherBank("790.00")
	has(t, p.becomes("FAILED"), "failedReason", "AB03")
	w.announced(p.id, "cashout.failed")
	c.holds("790.00", "0.00")
}

func TestABadDestinationIsNamed(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	priced := w.control.ok(post, "/btg/keys", body{"amount": "10.00"}).Text("emv")
	for _, row := range []struct {
		sent       body
		status     int
		code, says string
	}{
		{body{"key": "a@b.co"}, 400, "PIX-0003", "type is required"},
		{body{"type": "KEY", "key": "529.982.247-24"}, 400, "PIX-0004", "key is not a valid CPF"},
		{body{"type": "KEY", "key": "(11) 98765-4321"}, 400, "PIX-0004", "country code"},
		{body{"type": "KEY", "key": "a@b.co", "emv": priced}, 400, "PIX-0004", "emv does not apply"},
		{body{"type": "QR_CODE", "emv": "1" + priced[1:]}, 400, "PIX-0004", "wrong CRC"},
		{body{"type": "QR_CODE", "emv": priced, "amount": "11.00"}, 400, "PIX-0004", "this payment is for 10.00"},
		{manual("99999A04", "1", "12ABC34501DE36"), 400, "PIX-0004", "destination.owner.document is not a valid CNPJ"},
		{manual("123", "1", btgsim.PayerDocument), 400, "PIX-0004", "destination.ispb"},
		{body{"type": "KEY", "key": "Nobody@Example.com"}, 404, "PIX_KEY_NOT_FOUND", "no such"},
		{body{"type": "KEY", "key": c.Text("pixKey")}, 422, "PIX-0114", "itself"},
		{manual("12345678", c.Text("number"), c.Text("document")), 422, "PIX-0114", "itself"},
	} {
		r := c.api.try(post, "/v1/transfers/cashout/initiate", row.sent)
		refused(t, r, row.status, row.code)
		assert.Contains(t, r.Text("message"), row.says)
	}
}

func TestAnInitiationIsUsedOnceAndInTime(t *testing.T) {
	w := newWorld(t)
	c := w.customer(body{"balance": "100.00"})
	start := func() reply { return c.initiate(manual("99999A04", "1", btgsim.PayerDocument)) }
	initiation, ten := start(), body{"amount": "10.00"}
	refused(t, c.tryProcess(initiation, nil), 400, "PIX-0003")
	refused(t, w.customer(nil).tryProcess(initiation, ten), 404, "INITIATION_NOT_FOUND")
	refused(t, c.tryProcess(initiation, body{"amount": "100.01"}), 422, "INSUFFICIENT_FUNDS")
	c.set("blocked")
	refused(t, c.tryProcess(initiation, ten), 422, "ACCOUNT_CANNOT_SEND")
	c.set("open")
	process := func() reply { return c.tryProcess(initiation, ten) }
	assert.ElementsMatch(t, []int{201, 409, 409}, statuses(atOnce(process, process, process)))
	refused(t, process(), 409, "INITIATION_ALREADY_USED")

	initiation = start()
	w.advance("5m")
	refused(t, process(), 400, "INITIATION_EXPIRED")
	c.holds("90.00", "0.00")
	has(t, c.api.ok(get, "/v1/transfers", nil), "items.#", "1")
}

func TestAnotherBankRefundsOurCashout(t *testing.T) {
	w := newWorld(t)
	c := w.customer(body{"balance": "100.00", "fee": "1.00"})
	p := c.payOtherBank("100.00")
	p.becomes("COMPLETED")
	r := w.control.ok(post, "/btg/refunds", body{"endToEndId": p.e2e, "amount": "70.00"})
	back := transfer{c, r.Text("transferId"), r.Text("endToEndId")}
	has(t, back.becomes("COMPLETED"), "type", "CASHIN", "originalEndToEndId", p.e2e, "refundableAmount", "0.00", "feeAmount", "0.00")
	has(t, w.announced(back.id, "cashin.completed"), "flowType", "REFUND", "entityType", "CASHIN")
	assert.Contains(t, w.control.expect(422, post, "/btg/refunds", body{"endToEndId": p.e2e, "amount": "30.01"}).Raw, "REFUND_EXCEEDS_ORIGINAL")

	refused(t, transfer{c, back.e2e, ""}.tryRefund("MD06", body{"amount": "1.00"}), 422, "TRANSFER_NOT_REFUNDABLE")
	assert.Equal(t, 404, back.put("/api/v2", "x", body{"valor": "1.00"}).Status)
	p.btgHas("pacs.008 100.00 CONFIRMED")
	c.holds("70.00", "0.00")
}

func TestKeys(t *testing.T) {
	w := newWorld(t)
	c, other := w.customer(nil), w.customer(nil)
	const path = "/v1/dict/entries"
	has(t, c.api.expect(201, post, path, body{"key": " A+b/c@Example.com"}), "key", "a+b/c@example.com", "keyType", "EMAIL", "accountId", c.id)
	has(t, c.api.expect(201, post, path, body{"key": c.Text("document"), "keyType": "CPF"}), "owner.name", c.Text("name"))
	has(t, c.api.expect(201, post, path, body{"keyType": "EVP"}), "keyType", "EVP")
	refused(t, other.api.try(post, path, body{"key": "a+b/c@example.com"}), 409, "PIX_KEY_ALREADY_REGISTERED")
	refused(t, other.api.try(post, path, body{"key": c.Text("document")}), 400, "PIX-0004")
	has(t, c.api.ok(get, path, nil), "items.#", "4")
	has(t, other.initiate(body{"type": "KEY", "key": "A+B/C@example.com"}), "isIntraPSP", "true", "destination.account.number", c.Text("number"))

	escaped := path + "/" + url.PathEscape("a+b/c@example.com")
	refused(t, other.api.try(del, escaped, nil), 404, "PIX_KEY_NOT_FOUND")
	c.api.expect(204, del, escaped, nil)
	other.api.expect(201, post, path, body{"key": "a+b/c@example.com"})
}

func (c customer) collect(amount string) (collection reply, path string) {
	collection = c.api.expect(201, post, "/v1/collections", body{"key": c.Text("pixKey"), "amount": amount, "expiresIn": 600})
	return collection, "/v1/collections/" + collection.Text("id")
}

func TestApprovalReservesACollectionUntilAnErrorOrATimeout(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	collection, path := c.collect("25.00")
	ask := func(amount pix.Amount, want string) string {
		t.Helper()
		id, approval := c.offer(btgsim.Incoming{Amount: amount, TxID: pix.TxID(collection.Text("txid"))})
		has(t, w.tell(approval), "status", want)
		return id
	}
	ask(24_99, "DENIED")
	first := ask(25_00, "ACCEPTED")
	ask(25_00, "DENIED")
	refused(t, c.api.try(del, path, nil), 409, "ILLEGAL_STATUS_CHANGE")
	w.tell(w.BTG.Conclude(first, false))
	ask(25_00, "ACCEPTED")
	w.advance("3m")
	w.idle()
	paid := c.receive("25.00", body{"txid": collection.Text("txid")})
	has(t, c.api.ok(get, path, nil), "status", "COMPLETED", "transferId", paid.id)
	ask(25_00, "DENIED")

	collection, path = c.collect("25.00")
	w.advance("10m")
	has(t, c.api.ok(get, path, nil), "status", "EXPIRED")
	ask(25_00, "DENIED")
}
