package e2e

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/btgsim"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

const recoveries = "/v1/dict/funds-recoveries"

var contact = body{"email": "fraude@banco.example", "phone": "+5511987654321"}

type recovery struct {
	// transfer is the root.
	transfer
	id string
}

func (w *world) tryRecovery(root string, given body) reply {
	return w.api.try(post, recoveries, with(body{"rootTransactionId": root, "situationType": "SCAM", "contactInformation": contact}, given))
}

func (p transfer) recovered() recovery {
	p.w.t.Helper()
	opened := p.w.tryRecovery(p.e2e, nil)
	require.Equal(p.w.t, 201, opened.Status, opened.Raw)
	return recovery{p, opened.Text("id")}
}

// scammed is a customer who has paid all of their 900.00 to another bank. They pay a fee on what they receive.
func (w *world) scammed() transfer {
	p := w.customer(body{"balance": "900.00", "fee": "1.00"}).payOtherBank("900.00")
	p.becomes("COMPLETED")
	return p
}

func (r recovery) path() string { return recoveries + "/" + r.id }

func (r recovery) reaches(status string) reply {
	r.w.t.Helper()
	return r.w.api.await(r.path(), "status", status)
}

func (r recovery) do(move string) reply { return r.w.api.try(post, r.path()+"/"+move, nil) }

func hop(amount, pays string) body { return body{"amount": amount, "result": "agreed", "pays": pays} }

func (r recovery) analysed(more body, hops ...body) {
	r.w.t.Helper()
	r.w.control.ok(post, "/med/recoveries/"+r.id+"/hops", with(body{"hops": hops}, more))
}

// bringsBack plays the whole recovery.
func (r recovery) bringsBack(total string, hops ...body) {
	r.w.t.Helper()
	r.analysed(nil, hops...)
	has(r.w.t, r.do("refund"), "status", "REFUNDING")
	r.reaches("COMPLETED")
	r.w.api.await(r.path(), "recoveredAmount", total)
}

// sent lists all that BTG has taken from us, oldest first.
func (w *world) sent() (all []string) {
	for _, m := range w.BTG.Messages("") {
		all = append(all, strings.Join(strings.Fields(m.Kind+" "+m.Amount+" "+m.Reason+" "+m.Status), " "))
	}
	return all
}

func TestARecoveryBringsMoneyBackFromSeveralHops(t *testing.T) {
	w := newWorld(t)
	p := w.scammed()
	p.own().expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/victim"})
	opened := w.tryRecovery(p.e2e, body{"trackingGraphParameters": body{"hopWindow": "PT24H", "maxHops": 5, "minTransactionAmount": "50.00"}})
	has(t, opened, "status", "CREATED", "reporterParticipant", "12345678", "contactInformation.phone", "+5511987654321",
		"trackingGraph.parameters.maxHops", "5", "trackingGraph.transactions.#.id", `["`+p.e2e+`"]`)
	r := recovery{p, opened.Text("id")}
	refused(t, r.do("refund"), 409, "ILLEGAL_STATUS_CHANGE")
	refused(t, w.api.try(patch, r.path(), body{"situationType": "OTHER"}), 400, "PIX-0003")
	has(t, w.api.ok(patch, r.path(), body{"situationType": "OTHER", "reportDetails": "Falso leilão"}), "situationType", "OTHER")
	w.idle()

	r.analysed(nil, hop("900.00", "100.00"), hop("500.00", "500.00"), body{"amount": "70.00", "result": "disagreed"}, hop("400.00", "400.00"), hop("60.00", "60.00"))
	r.reaches("ANALYSED")
	refused(t, w.api.try(patch, r.path(), body{"reportDetails": "x"}), 409, "ILLEGAL_STATUS_CHANGE")
	refused(t, w.api.try(post, r.path()+"/refund", body{"amount": "1.00"}), 400, "PIX-0006")
	has(t, w.api.ok(get, r.path()+"/tracking-graph?min_transaction_amount=100", nil), "transactions.#.amount", "[900.00,500.00,400.00]")
	has(t, w.api.ok(get, r.path()+"/infraction-reports", nil), "infractionReports.#.transactionDepth", "[1,2,2,2,2]",
		"infractionReports.2.analysisResult", "DISAGREED", "infractionReports.0.situationType", "SCAM", "infractionReports.1.fundsRecoveryId", r.id)
	start := func() reply { return r.do("refund") }
	assert.ElementsMatch(t, []int{200, 409}, statuses(atOnce(start, start)))
	has(t, r.reaches("COMPLETED"), "recoveredAmount", "900.00")
	p.holds("900.00", "0.00")
	has(t, w.api.ok(get, r.path()+"/refunds", nil), "refunds.#.refundAmount", `["900.00","500.00","300.00"]`,
		"refunds.#.effectiveRefundedAmount", `["100.00","500.00","300.00"]`, "refunds.0.analysisResult", "PARTIALLY_ACCEPTED")
	for _, request := range w.api.ok(get, "/pix/refund_requests", nil).Get("data").Array() {
		has(t, p.api.ok(get, "/v1/transfers/"+request.Get("refund_transfer_key").String(), nil), "feeAmount", "0.00", "amount", request.Get("refunded_amount").Raw)
	}
	refused(t, p.tryRequest("fraud", body{"amount": 1}), 422, "REFUND_EXCEEDS_ORIGINAL")
	has(t, w.announced(r.id, "funds_recovery.created", "funds_recovery.tracked", "funds_recovery.awaiting_analysis", "funds_recovery.analysed",
		"funds_recovery.refunding", "funds_recovery.completed"), "flowType", "DICT", "entityType", "FUNDS_RECOVERY")
	for _, webhook := range w.receives("/receiver/victim", 3) {
		has(t, webhook, "type", "cashin.completed")
	}
	has(t, w.api.ok(get, recoveries+"?status=COMPLETED&situation_type=OTHER&root_transaction_id="+p.e2e, nil), "total", "1", "items.0.id", r.id)
	has(t, w.api.ok(get, recoveries+"?situation_type=SCAM", nil), "total", "0")
	w.advance("2h")
	w.idle()
	flagged, err := w.App.Search(t.Context(), ports.Query{Flagged: true})
	require.NoError(t, err)
	assert.Empty(t, flagged)
}

func TestWhatCanBeTheRootOfARecovery(t *testing.T) {
	w := newWorld(t)
	p, received := w.scammed(), w.pixOf100()
	refused(t, w.tryRecovery(received.e2e, nil), 422, "TRANSFER_NOT_CONTESTABLE")
	refused(t, w.tryRecovery(strings.Repeat("E", 32), nil), 404, "PIX-0407")
	refused(t, w.tryRecovery(p.e2e, body{"contactInformation": nil}), 400, "PIX-0003")
	refused(t, w.tryRecovery(p.e2e, body{"contactInformation": with(contact, body{"phone": "call me"})}), 400, "PIX-0004")
	refused(t, w.tryRecovery(p.e2e, body{"trackingGraphParameters": body{"hopWindow": "24h"}}), 400, "PIX-0004")
	refused(t, p.own().try(get, recoveries, nil), 403, "FORBIDDEN")
	open := func() reply { return w.tryRecovery(p.e2e, nil) }
	assert.ElementsMatch(t, []int{201, 409, 409}, statuses(atOnce(open, open, open)))
	refused(t, p.tryReport(nil), 409, "CASE_ALREADY_EXISTS")

	flaw, refund := received.refundFor("BE08", body{"amount": "10.00"}), received.refund("40.00")
	flaw.becomes("COMPLETED")
	refund.becomes("COMPLETED")
	refused(t, w.tryRecovery(flaw.returnID, nil), 422, "TRANSFER_NOT_CONTESTABLE")
	transfer{received.customer, refund.id, refund.returnID}.recovered().bringsBack("40.00", hop("40.00", "40.00"))
	received.holds("90.00", "0.00")

	forwarded, _ := w.laterHop(w.customer(nil))
	forwarded.demanded("fraud", nil).move("closed", accepted)
	payment := w.paysVictims("pacs.008 100.00 CONFIRMED")[0].Get("id").String()
	w.idle()
	refused(t, w.tryRecovery(payment, nil), 422, "TRANSFER_NOT_CONTESTABLE")
	old := w.scammed()
	w.advance("1945h")
	refused(t, w.tryRecovery(old.e2e, nil), 422, "CONTEST_WINDOW_EXPIRED")
}

func TestTheRefundStepStartsByItselfOnlyWhereItShould(t *testing.T) {
	w := newWorld(t)
	left, cancelled, rejected := w.scammed().recovered(), w.scammed().recovered(), w.scammed().recovered()
	p := w.scammed()
	report := w.opened(p.tryReport(nil))
	byHand := recovery{p, w.api.ok(get, "/v1/dict/infraction-reports/"+report.id, nil).Text("fundsRecoveryId")}
	w.advance("100h")
	for _, r := range []recovery{left, cancelled, byHand} {
		r.analysed(nil, hop("900.00", "900.00"))
	}
	rejected.analysed(nil, body{"amount": "900.00", "result": "disagreed"}, hop("900.00", "900.00"))
	assert.Contains(t, rejected.do("refund").Text("message"), "disagreed")
	has(t, cancelled.do("cancel"), "status", "CANCELLED")
	w.advance("70h58m")
	w.idle()
	left.reaches("ANALYSED")
	w.advance("3m")
	left.reaches("COMPLETED")
	left.holds("900.00", "0.00")
	byHand.reaches("ANALYSED")
	w.advance("2h")
	byHand.reaches("COMPLETED")
	for _, r := range []recovery{cancelled, rejected, byHand} {
		r.holds("0.00", "0.00")
	}
}

func TestARecoveryNeedsNoneOfBTGsEvents(t *testing.T) {
	w := newWorld(t)
	r := w.scammed().recovered()
	r.analysed(unheard, hop("900.00", "0.00"), hop("500.00", "500.00"), hop("400.00", "400.00"))
	w.advance("31m")
	r.reaches("ANALYSED")
	r.do("refund")
	r.holds("900.00", "0.00")
	w.advance("31m")
	has(t, r.reaches("COMPLETED"), "recoveredAmount", "900.00")
	has(t, w.api.ok(get, "/pix/refund_requests", nil), `data.#(refund_transfer_key%"*-*")#|#`, "2", "data.#.refunded_amount", "[400.00,500.00,0.00]")
}

func TestCancellingSendsEachAmountBackAsFarAsTheBalanceGoes(t *testing.T) {
	w := newWorld(t)
	r := w.scammed().recovered()
	r.bringsBack("900.00", hop("900.00", "100.00"), hop("500.00", "500.00"), hop("400.00", "300.00"))
	r.spend("450.00")
	cancel := func() reply { return r.do("cancel") }
	assert.Equal(t, []int{200, 200}, statuses(atOnce(cancel, cancel)))
	w.asksAttention(r.id, operation.SendBackShort)
	paid := "pacs.008 900.00 CONFIRMED"
	assert.Equal(t, []string{paid, "pacs.008 100.00 CONFIRMED", "pacs.004 350.00 MD06 CONFIRMED"}, w.sent())
	has(t, w.api.ok(get, r.path()+"/infraction-reports", nil), `infractionReports.#(status!="CANCELLED")#|#`, "0")
	r.holds("0.00", "0.00")

	r.receive("1001.00")
	cancel()
	w.idle()
	r.holds("1000.00", "0.00")
	w.btg("reject")
	w.mustAct(r.id, "send-rest", nil)
	w.idle()
	eventually(t, 5, func() int { return len(w.sent()) })
	r.holds("1000.00", "0.00")
	w.idle()
	w.btg("confirm")
	w.mustAct(r.id, "send-rest", nil)
	w.api.await(r.path(), "sentBackAmount", "900.00")
	w.asksAttention(r.id)
	r.holds("550.00", "0.00")
	assert.Equal(t, 422, w.act(r.id, "send-rest", nil).Status, "nothing is left to send")
}

func TestARefundThatCountedAsSentBackAndThenFailsLeavesAShortfall(t *testing.T) {
	w := newWorld(t)
	r := w.scammed().recovered()
	r.bringsBack("500.00", hop("900.00", "0.00"), hop("500.00", "500.00"))
	credit := w.api.ok(get, "/v1/transfers/"+w.api.ok(get, r.path()+"/refunds", nil).Text(`refunds.#(effectiveRefundedAmount=="500.00").refundTransactionId`), nil)
	own := transfer{r.customer, credit.Text("id"), credit.Text("endToEndId")}.stuckRefund("200.00")
	r.do("cancel")
	w.api.await(r.path(), "sentBackAmount", "300.00")
	w.asksAttention(r.id)

	w.resolve(own.returnID, body{"status": "ERROR"})
	w.asksAttention(r.id, operation.SendBackShort)
	assert.Contains(t, w.head(r.id).Flags[0].Detail, "200.00 of the recovered money")
	r.holds("200.00", "0.00")
	w.idle()
	w.mustAct(r.id, "send-rest", nil)
	w.api.await(r.path(), "sentBackAmount", "500.00")
	w.asksAttention(r.id)
	r.holds("0.00", "0.00")
}

func TestMoneyOnItsWayWhenARecoveryIsCancelledGoesBackToo(t *testing.T) {
	w := newWorld(t)
	r := w.scammed().recovered()
	root := w.api.ok(get, r.path()+"/infraction-reports", nil).Text("infractionReports.0.id")
	medCase{w, "infraction_report", root}.otherSideSays("agreed")
	r.do("refund")
	w.api.await(r.path()+"/refunds", "refunds.0.status", "OPEN")
	r.do("cancel")
	w.api.await(r.path()+"/refunds", "refunds.0.status", "CANCELLED")
	for _, late := range []btgsim.Incoming{{Amount: 300_00, Original: pix.EndToEndID(r.e2e), Reason: pix.Fraud}, {Amount: 200_00, Purpose: "IPRT", Payee: r.party()}} {
		_, err := w.Pay(t.Context(), late, 2)
		require.NoError(t, err)
	}
	w.api.await(r.path(), "sentBackAmount", "500.00")
	r.holds("0.00", "0.00")
}

func (c customer) party() pix.Party {
	return pix.Party{Branch: c.Text("branch"), Number: c.Text("number"), Document: pix.TaxID(c.Text("document"))}
}

func TestARequestClosedAsPaidWaitsAnHourForItsMoney(t *testing.T) {
	w := newWorld(t)
	p := w.scammed()
	report := w.opened(p.tryReport(nil))
	report.otherSideSays("agreed")
	request := w.opened(p.tryRequest("fraud", nil))
	request.atBTG("OPEN ")
	payment, approval, err := w.BTG.Offer(btgsim.Incoming{Amount: 900_00, Original: pix.EndToEndID(p.e2e), Reason: pix.Fraud})
	require.NoError(t, err)
	closed, err := w.BTG.Decide(request.id, btgsim.Verdict{Result: "TOTALLY_ACCEPTED", ReturnID: payment, Refunded: 900_00})
	require.NoError(t, err)
	deliver := func(event btgsim.Event) {
		_, err := w.BTG.Deliver(t.Context(), event, 2)
		require.NoError(t, err)
	}
	deliver(closed)
	w.advance("59m")
	w.idle()
	w.asksAttention(request.id)
	w.advance("1m")
	w.asksAttention(request.id, operation.CaseMoneyMissing)
	deliver(approval)
	deliver(w.BTG.Conclude(payment, true))
	w.asksAttention(request.id)
	assert.NotEmpty(t, request.becomes("closed").Text("refund_transfer_key"))
	p.holds("900.00", "0.00")
}

func TestCancellingThroughAReportMovesNoMoney(t *testing.T) {
	w := newWorld(t)
	p := w.scammed()
	report := w.opened(p.tryReport(nil))
	has(t, w.api.ok(get, recoveries, nil), "total", "1", "items.0.rootTransactionId", p.e2e, "items.0.status", "CREATED")
	has(t, report.move("cancelled", nil), "infraction_report_status", "cancelled")
	report.atBTG("CANCELLED ")
	has(t, w.api.ok(get, recoveries, nil), "items.0.status", "CANCELLED")

	p = w.scammed()
	w.opened(p.tryReport(nil)).otherSideSays("agreed")
	request := w.opened(p.tryRequest("fraud", nil))
	request.atBTG("OPEN ")
	_, err := w.Pay(t.Context(), btgsim.Incoming{Amount: 300_00, Original: pix.EndToEndID(p.e2e), Reason: pix.Fraud}, 1)
	require.NoError(t, err)
	request.move("cancelled", nil)
	request.atBTG("CANCELLED ")
	w.idle()
	has(t, w.api.ok(get, recoveries, nil), "items.1.status", "CANCELLED", "items.1.recoveredAmount", "300.00")
	p.holds("300.00", "0.00")
}

func TestARecoveryBetweenOurOwnCustomers(t *testing.T) {
	w := newWorld(t)
	suspect := w.customer(nil)
	p := w.customer(body{"balance": "100.00"}).payKey(suspect.Text("pixKey"), "100.00")
	p.becomes("COMPLETED")
	r := p.recovered()
	r.reaches("AWAITING_ANALYSIS")
	w.blocks("100.00")
	has(t, w.api.ok(get, r.path()+"/tracking-graph", nil), "transactions.#.amount", "[100.00]")
	root := w.api.ok(get, r.path()+"/infraction-reports", nil).Text("infractionReports.0.id")
	marker := w.api.ok(post, "/v1/dict/infraction-reports/"+root+"/close", body{"analysisResult": "AGREED"}).Text("fraudMarkerId")
	w.markerAtBTG(marker, "REGISTERED")
	has(t, r.do("refund"), "status", "REFUNDING")
	request := w.api.ok(get, r.path()+"/refunds", nil).Text("refunds.0.id")
	w.api.ok(post, "/v1/dict/refund-requests/"+request+"/close", body{"refundAnalysisResult": "TOTALLY_ACCEPTED"})
	has(t, r.reaches("COMPLETED"), "recoveredAmount", "100.00")
	p.holds("100.00", "0.00")

	r.do("cancel")
	suspect.holds("100.00", "0.00")
	p.holds("0.00", "0.00")
	w.markerAtBTG(marker, "CANCELLED")
	_, err := w.BTG.Case(root)
	assert.Error(t, err, "BTG hears nothing of the recovery")
}

// scammedInHouse is a payment of 100.00 between two customers, whose report is agreed.
func (w *world) scammedInHouse() (paid, received transfer, report medCase) {
	suspect := w.customer(nil)
	paid = w.customer(body{"balance": "100.00"}).payKey(suspect.Text("pixKey"), "100.00")
	received, report = paid.creditTo(suspect), w.opened(paid.tryReport(nil))
	w.blocks("100.00")
	has(w.t, report.move("closed", agreed), "analysis_result", "agreed")
	return paid, received, report
}

func TestARequestForTheRestDoesNotCountWhatItLeftOut(t *testing.T) {
	w := newWorld(t)
	paid, received, _ := w.scammedInHouse()
	received.refundFor("FR01", body{"amount": "50.00"}).becomes("COMPLETED")
	request := w.opened(paid.tryRequest("fraud", body{"amount": 50}))
	received.refundFor("FR01", body{"amount": "20.00"}).becomes("COMPLETED")
	request.move("closed", accepted)
	has(t, request.becomes("closed"), "analysis_result", "totally_accepted", "refunded_amount", "50")
	paid.holds("100.00", "0.00")
	received.holds("0.00", "0.00")
}

func TestCancellingAFraudRequestIsFinal(t *testing.T) {
	w := newWorld(t)
	paid, received, report := w.scammedInHouse()
	w.opened(paid.tryRequest("fraud", nil)).move("cancelled", nil)
	report.becomes("cancelled")
	assert.Equal(t, 422, paid.tryRequest("fraud", nil).Status)
	received.receive("1.00") // Its marker fell with the report.
	received.holds("101.00", "0.00")

	p := w.scammed()
	w.opened(p.tryReport(nil)).otherSideSays("agreed")
	w.opened(p.tryRequest("fraud", nil)).move("cancelled", nil)
	assert.Contains(t, []int{409, 422}, p.tryRequest("fraud", nil).Status)
}

func TestMoneyThatNoRequestNamesYetIsNotSentBackByMistake(t *testing.T) {
	w := newWorld(t)
	victim := w.customer(body{"balance": "80.00"})
	first, second := victim.payOtherBank("10.00"), victim.payOtherBank("70.00")
	first.becomes("COMPLETED")
	second.becomes("COMPLETED")
	undone := first.recovered()
	undone.bringsBack("10.00", hop("10.00", "10.00"))
	undone.do("cancel")
	w.api.await(undone.path(), "sentBackAmount", "10.00")

	mule, _ := w.laterHop(w.customer(nil))
	request := mule.demanded("fraud", body{"victimAccountId": victim.id})
	request.move("closed", accepted)
	request.becomes("closed")
	second.recovered().bringsBack("70.00", hop("70.00", "0.00"), hop("70.00", "70.00"))
	w.idle()
	victim.holds("170.00", "0.00")
	w.asksAttention(undone.id)
}

func TestARequestForMoneyAlreadySentBackIsAccepted(t *testing.T) {
	w := newWorld(t)
	r := w.scammed().recovered()
	r.bringsBack("900.00", hop("900.00", "900.00"))
	recovered := transfer{r.customer, "", w.api.ok(get, r.path()+"/refunds", nil).Text("refunds.0.refundTransactionId")}
	r.do("cancel")
	w.api.await(r.path(), "sentBackAmount", "900.00")
	request := recovered.demanded("fraud", nil)
	request.move("closed", accepted)
	request.closesWith("totally_accepted", "900.00")
	assert.Len(t, w.sent(), 2, "the scam, and the money's way back")
}
