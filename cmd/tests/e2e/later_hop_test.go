package e2e

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"

	"devolve/adapters/sandbox/btgsim"
	"devolve/domain/operation"
)

// laterHop is a Pix of 100.00 that carried a fraud's money on, and is blocked for it.
func (w *world) laterHop(c customer) (transfer, medCase) {
	p := c.receive("100.00")
	return p, p.reported(body{"depth": 2})
}

// paysVictims waits until BTG has exactly those IPRT payments, each as its kind, amount and status, and gives them.
func (w *world) paysVictims(want ...string) (sent []gjson.Result) {
	w.t.Helper()
	eventually(w.t, want, func() (got []string) {
		sent = w.control.ok(get, "/btg/messages?purpose=IPRT", nil).Get("items").Array()
		for _, m := range sent {
			got = append(got, fmt.Sprint(m.Get("kind"), " ", m.Get("amount"), " ", m.Get("status")))
		}
		return got
	})
	return sent
}

func TestALaterHopIsPaidToTheVictimInTheInstitutionsName(t *testing.T) {
	w := newWorld(t)
	p, _ := w.laterHop(w.customer(body{"balance": "20.00", "fee": "1.00"}))
	p.own().expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/suspect"})
	request := p.demanded("fraud", body{"amount": "70.00"})
	p.set("blocked")
	w.advance("23h1m")
	payment := request.closesWith("totally_accepted", "70.00").Text("refund_transfer_key")
	sent := w.paysVictims("pacs.008 70.00 CONFIRMED")[0]
	has(t, sent, "payerDocument", w.Info.Env["PIX_INSTITUTION_DOCUMENT"], "payeeDocument", btgsim.PayerDocument, "id", request.caseAtBTG().RefundTransactionID)
	w.blocks("0.00")
	p.holds("49.00", "0.00")
	p.btgHas()
	has(t, p.api.ok(get, p.path(), nil), "refundableAmount", "100.00")

	for _, seen := range []string{p.own().ok(get, "/v1/transfers/"+payment, nil).Raw, w.receives("/receiver/suspect", 1)[0].Raw} {
		assert.Contains(t, seen, "IPRT")
		assert.NotContains(t, seen, btgsim.PayerDocument, "the customer must not learn who the victim is")
	}

	p.set("open")
	back := w.control.ok(post, "/btg/refunds", body{"endToEndId": sent.Get("id").String(), "amount": "70.00"})
	p.holds("119.00", "0.00")
	assert.NotContains(t, p.own().ok(get, "/v1/transfers/"+back.Text("transferId"), nil).Raw, btgsim.PayerDocument)
}

func TestALaterHopsBlockIsForTheVictimAlone(t *testing.T) {
	w := newWorld(t)
	p, report := w.laterHop(w.customer(body{"balance": "60.00"}))
	refused(t, p.tryRefund("MD06", body{"amount": "60.01"}), 422, "INSUFFICIENT_FUNDS")
	p.refund("30.00").becomes("COMPLETED")
	toThePayer := p.refundFor("FR01", body{"amount": "30.00"})
	toThePayer.becomes("COMPLETED")
	w.idle()
	w.blocks("100.00")
	has(t, w.api.ok(get, report.path(), nil), "blocked_amount", "100")

	request := p.demanded("fraud", nil)
	refused(t, request.move("closed", body{"analysis_result": "partially_accepted", "refund_transfer_key": toThePayer.id}), 422, "REFUND_DOES_NOT_MATCH_REQUEST")
	answer := func() reply { return request.move("closed", accepted) }
	assert.ElementsMatch(t, []int{200, 409}, statuses(atOnce(answer, answer)))
	request.closesWith("totally_accepted", "100.00")
	w.paysVictims("pacs.008 100.00 CONFIRMED")
	p.holds("0.00", "0.00")

	p.receive("50.00")
	p.demanded("fraud", nil).move("closed", accepted)
	w.idle()
	w.paysVictims("pacs.008 100.00 CONFIRMED") // The Pix has been paid on in full.
	p.holds("50.00", "0.00")
}

func TestARequestCanShowThatAPixIsALaterHop(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	p.reported(nil)
	request := p.demanded("fraud", body{"traced": true})
	refused(t, p.tryRefund("MD06", body{"amount": "100.00"}), 422, "INSUFFICIENT_FUNDS")
	w.btg("reject")
	request.move("closed", accepted)
	w.asksAttention(request.id, operation.CaseRefundFailed)
	w.blocks("100.00")
	w.btg("confirm")
	w.advance("10m")
	request.closesWith("totally_accepted", "100.00")
	w.paysVictims("pacs.008 100.00 ERROR", "pacs.008 100.00 CONFIRMED")
}

func TestALaterHopWhoseVictimIsOurCustomerSettlesInHouse(t *testing.T) {
	w := newWorld(t)
	victim := w.customer(body{"fee": "1.00"})
	p, _ := w.laterHop(w.customer(nil))
	request := p.demanded("fraud", body{"victimAccountId": victim.id})
	request.move("closed", accepted)
	request.closesWith("totally_accepted", "100.00")
	w.paysVictims("trck.002 100.00 CONFIRMED")
	victim.holds("100.00", "0.00")
	w.blocks("0.00")
}

func TestARequestOnARefundIsPaidWithThePartiesSwapped(t *testing.T) {
	w := newWorld(t)
	c := w.customer(body{"balance": "100.00"})
	paid := c.payOtherBank("100.00")
	paid.becomes("COMPLETED")
	credit := w.control.ok(post, "/btg/refunds", body{"endToEndId": paid.e2e, "amount": "80.00"})
	refund := transfer{c, credit.Text("transferId"), credit.Text("endToEndId")}
	refund.reported(nil)
	w.blocks("80.00")
	request := refund.demanded("fraud", nil)
	request.move("closed", accepted)
	request.closesWith("totally_accepted", "80.00")
	sent := w.control.ok(get, "/btg/messages?endToEndId="+request.caseAtBTG().RefundTransactionID, nil).Get("items.0")
	has(t, sent, "kind", "pacs.008", "purpose", "", "payerDocument", c.Text("document"), "payeeDocument", btgsim.PayerDocument)
	w.blocks("0.00")

	c.receive("80.00")
	again := refund.demanded("fraud", nil)
	w.advance("23h1m")
	again.closesWith("rejected", "0.00")
	c.holds("80.00", "0.00")
}

func TestPayingAtOnceWaitsOnlyForAgreement(t *testing.T) {
	w := worldWith(t, "MED_PAY_AT_ONCE", "true")
	first, report := w.laterHop(w.customer(nil))
	report.move("closed", agreed)
	first.demanded("fraud", nil).closesWith("totally_accepted", "100.00")

	second := w.pixOf100()
	report = second.reported(nil)
	request, flaw := second.demanded("fraud", body{"amount": "60.00"}), second.demanded("operational_flaw", body{"amount": "10.00"})
	w.idle()
	second.btgHas()
	report.move("closed", agreed)
	request.closesWith("totally_accepted", "60.00")
	w.idle()
	flaw.becomes("open")
}
