package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/btgsim"
)

const markers = "/v1/dict/fraud-markers"

func (w *world) markerAtBTG(id, status string) {
	w.t.Helper()
	eventually(w.t, status, func() string {
		marker, _ := w.BTG.Marker(id) // It may not have been told yet.
		return marker.Status
	})
}

func (c customer) isBanned() {
	w, t := c.w, c.w.t
	t.Helper()
	assert.Contains(t, w.control.expect(422, post, "/cashins", body{"accountId": c.id, "amount": "1.00"}).Text("error"), "RECIPIENT_CANNOT_RECEIVE")
	cashout := c.tryProcess(c.initiate(body{"type": "KEY", "key": w.control.ok(post, "/btg/keys", nil).Text("key")}), body{"amount": "1.00"})
	refused(t, cashout, 422, "ACCOUNT_CANNOT_SEND")
	assert.Contains(t, cashout.Text("message"), "fraud marker")
}

func TestAMarkerRefusesEveryPixButMoneyGivenBack(t *testing.T) {
	w := newWorld(t)
	c := w.customer(body{"balance": "50.00"})
	received, paid := c.receive("100.00"), c.payOtherBank("20.00")
	paid.becomes("COMPLETED")
	order := body{"taxIdNumber": c.Text("document"), "fraudType": "MULE_ACCOUNT", "key": c.Text("pixKey")}
	marker := w.api.with("X-Idempotency", "once").expect(201, post, markers, order).Text("id")
	has(t, w.api.with("X-Idempotency", "once").expect(201, post, markers, order), "id", marker, "status", "REGISTERED", "document", c.Text("document"))
	w.markerAtBTG(marker, "REGISTERED")
	c.isBanned()
	neighbour := w.customer(body{"balance": "10.00"})
	has(t, neighbour.payKey(c.Text("pixKey"), "10.00").becomes("FAILED"), "failedReason", "RECIPIENT_CANNOT_RECEIVE")
	neighbour.holds("10.00", "0.00")

	received.refund("30.00").becomes("COMPLETED")
	w.control.ok(post, "/btg/refunds", body{"endToEndId": paid.e2e, "amount": "20.00"})
	_, err := w.Pay(t.Context(), btgsim.Incoming{Amount: 5_00, Purpose: "IPRT", Payee: c.party()}, 1)
	require.NoError(t, err)
	id, approval, err := w.BTG.Offer(btgsim.Incoming{Amount: 7_00, Payee: c.party()})
	require.NoError(t, err)
	for _, event := range []btgsim.Event{approval, w.BTG.Conclude(id, true)} { // It is denied, and settles all the same.
		_, err = w.BTG.Deliver(t.Context(), event, 1)
		require.NoError(t, err)
	}
	c.holds("132.00", "0.00")

	has(t, w.api.ok(post, markers+"/"+marker+"/cancel", nil), "status", "CANCELLED")
	w.markerAtBTG(marker, "CANCELLED")
	c.receive("1.00")
	c.payOtherBank("1.00").becomes("COMPLETED")
}

func TestAnAgreedReportMarksItsCustomerUntilEitherIsCancelled(t *testing.T) {
	w := newWorld(t)
	analysed, forgotten, cleared := w.pixOf100(), w.pixOf100(), w.pixOf100()
	byHand, _ := analysed.reported(nil), forgotten.reported(nil)
	byHand.move("closed", agreed)
	cleared.reported(nil).move("closed", body{"analysis_result": "disagreed"})
	w.advance("145h")
	listed := w.api.await(markers, "items.#", "2")
	has(t, listed, "items.#.fraudType", `["MULE_ACCOUNT","OTHER"]`, "items.#.automatic", "[false,true]", "items.0.infractionId", byHand.id, "hasMoreElements", "false")
	analysed.isBanned()
	forgotten.isBanned()
	cleared.receive("1.00")
	assert.Contains(t, w.operator.ok(get, "/metrics", nil).Raw, "devolve_med_automatic_markers 1\n")

	first := w.api.ok(get, markers+"?limit=1", nil)
	has(t, first, "items.#", "1", "hasMoreElements", "true")
	has(t, w.api.ok(get, markers+"?limit=1&modified_after="+first.Text("items.0.updatedAt"), nil), "items.#.id", `["`+listed.Text("items.1.id")+`"]`, "hasMoreElements", "false")
	has(t, w.api.ok(get, markers+"?tax_id="+forgotten.Text("document"), nil), "items.#", "1")

	byHand.recoveryEnds("cancelled", nil)
	w.mustAct(listed.Text("items.1.id"), "lift", nil)
	w.markerAtBTG(listed.Text("items.1.id"), "CANCELLED")
	analysed.receive("1.00")
	forgotten.receive("1.00")
	w.blocks("100.00")
}

func TestTheCustomerHearsOfABlockOnlyByAskingForIt(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	p.spend("40.00")
	p.own().expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/asked", "eventTypes": []string{"block.placed", "block.changed", "block.released"}})
	p.own().expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/all"})
	w.customer(nil).own().expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/other", "eventTypes": []string{"block.*"}})
	report := p.reported(body{"depth": 2})
	w.receives("/receiver/asked", 1)
	p.receive("55.00")
	w.receives("/receiver/asked", 2)
	report.move("closed", body{"analysis_result": "disagreed"})
	for i, webhook := range w.receives("/receiver/asked", 3) {
		has(t, webhook, "type", []string{"block.placed", "block.changed", "block.released"}[i], "data.blockedAmount", []string{"60.00", "100.00", "0.00"}[i],
			"flowType", "DICT", "entityType", "BLOCK", "data.transferId", p.id, "data.endToEndId", p.e2e, "data.@keys.#", "4")
	}
	w.idle()
	has(t, w.receives("/receiver/all", 1)[0], "type", "cashin.completed")
	assert.Empty(t, w.received("/receiver/other"))
	for _, webhook := range w.received("/receiver") {
		assert.NotEqual(t, "BLOCK", webhook.Get("entityType").String())
	}
}

func TestLeriansRoutesShowAndCloseTheSameCases(t *testing.T) {
	const reports, requests = "/v1/dict/infraction-reports", "/v1/dict/refund-requests"
	w := newWorld(t)
	p, report := w.laterHop(w.customer(nil))
	root := w.pixOf100()
	root.reported(nil)
	has(t, w.api.ok(post, reports+"/"+report.id+"/acknowledge", nil), "status", "ACKNOWLEDGED", "transactionDepth", "2", "infractionAmount", "100.00",
		"fundsRecoveryId", report.caseAtBTG().RecoveryID)
	refused(t, w.api.try(post, reports+"/"+report.id+"/close", body{"analysisResult": "DISAGREED", "fraudType": "OTHER"}), 400, "PIX-0004")
	has(t, w.api.ok(post, reports+"/"+report.id+"/close", body{"analysisResult": "AGREED"}), "status", "CLOSED", "fraudType", "OTHER")
	refused(t, w.api.try(post, reports+"/"+report.id+"/acknowledge", nil), 409, "ILLEGAL_STATUS_CHANGE")
	has(t, report.becomes("closed"), "analysis_result", "agreed")
	for filter, total := range map[string]string{
		"": "2", "status=CLOSED": "1", "analysis_result=DISAGREED": "0", "transaction_id=" + p.e2e: "1", "reporter_participant=99999A04": "2", "counterparty_participant=99999A04": "0",
	} {
		has(t, w.api.ok(get, reports+"?"+filter, nil), "total", total)
	}
	has(t, w.api.ok(get, reports+"?limit=1", nil), "items.0.id", report.id)

	request := p.demanded("fraud", nil)
	has(t, w.api.ok(get, requests+"/"+request.id, nil), "refundAccount.taxIdNumber", btgsim.PayerDocument, "infractionId", report.id, "amount", "100.00")
	has(t, w.api.try(post, requests+"/"+request.id+"/close", body{"refundAnalysisResult": "REJECTED"}), "message", "refundRejectionReason is required")
	w.api.ok(post, requests+"/"+request.id+"/close", body{"refundAnalysisResult": "PARTIALLY_ACCEPTED", "effectiveRefundedAmount": "60.00"})
	request.closesWith("partially_accepted", "60.00")

	other, refund := root.demanded("fraud", nil), root.refund("25.00")
	refund.becomes("COMPLETED")
	has(t, w.api.ok(post, requests+"/"+other.id+"/close", body{"refundAnalysisResult": "PARTIALLY_ACCEPTED", "refundTransactionId": refund.returnID}),
		"status", "CLOSED", "effectiveRefundedAmount", "25.00")
	for filter, total := range map[string]string{
		"analysis_result=PARTIALLY_ACCEPTED": "2", "infraction_id=" + report.id: "1", "refund_transaction_id=" + refund.returnID: "1", "status=OPEN": "0", "contested_participant=12345678": "2",
	} {
		has(t, w.api.ok(get, requests+"?"+filter, nil), "total", total)
	}
}
