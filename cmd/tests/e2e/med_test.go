package e2e

import (
	"net/url"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/domain/med"
	"devolve/domain/operation"
)

type medCase struct {
	w        *world
	kind, id string
}

func (m medCase) path() string { return "/pix/" + m.kind + "/" + m.id }

func (m medCase) becomes(status string) reply {
	m.w.t.Helper()
	return m.w.api.await(m.path(), m.kind+"_status", status)
}

func (m medCase) move(status string, given body) reply {
	return m.w.api.try(patch, m.path(), controlled(with(body{m.kind + "_status": status}, given)))
}

func (m medCase) otherSideSays(result string, more ...body) {
	given := body{"key": m.id, "result": result}
	for _, extra := range more {
		given = with(given, extra)
	}
	m.w.control.ok(post, "/med/answers", given)
}

func (m medCase) caseAtBTG() btgsim.Case {
	dossier, err := m.w.App.Investigate(m.w.t.Context(), operation.ID(m.id))
	require.NoError(m.w.t, err)
	c, _ := m.w.BTG.Case(dossier.Operation.Summary().ExternalID) // It may not have been told yet.
	return c
}

// atBTG waits until BTG has heard the case's present status and result.
func (m medCase) atBTG(want string) {
	m.w.t.Helper()
	eventually(m.w.t, want, func() string {
		c := m.caseAtBTG()
		return c.Status + " " + c.AnalysisResult
	})
}

func (p transfer) reported(given body) medCase {
	return medCase{p.w, "infraction_report", p.w.control.ok(post, "/med/infraction-reports", with(body{"endToEndId": p.e2e}, given)).Text("key")}
}

func (p transfer) demanded(kind string, given body) medCase {
	return medCase{p.w, "refund_request", p.w.control.ok(post, "/med/refund-requests", with(body{"endToEndId": p.e2e, "type": kind}, given)).Text("key")}
}

func (w *world) blocks(amount string) {
	w.t.Helper()
	w.holds(sandbox.BlockAlias, amount, "0.00")
}

var (
	agreed   = body{"analysis_result": "agreed", "fraud_type": "mule_account"}
	accepted = body{"analysis_result": "totally_accepted"}
)

func TestAFraudFromReportToAutomaticRefund(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	p.own().expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/suspect"})
	report := p.reported(nil)
	w.blocks("100.00")
	p.holds("0.00", "0.00")
	has(t, w.api.await(report.path(), "blocked_amount", "100"), "infraction_report_status", "acknowledged", "infraction_report_direction", "incoming",
		"pix_transfer_key", p.id, "debited_participant", "99999A04", "credited_participant", "12345678")
	report.atBTG("ACKNOWLEDGED ")
	p.set("blocked")

	w.advance("143h")
	w.idle()
	report.becomes("acknowledged")
	w.advance("1h")
	has(t, report.becomes("closed"), "analysis_result", "agreed")
	report.atBTG("CLOSED AGREED")
	w.blocks("100.00")

	request := p.demanded("fraud", nil)
	has(t, request.becomes("open"), "infraction_report_key", report.id, "requested_amount", "100", "refunded_amount", "0")
	w.advance("25h")
	closed := request.becomes("closed")
	has(t, closed, "analysis_result", "totally_accepted", "refunded_amount", "100", "refund_events.#.event_type", `["open","closed"]`)
	has(t, w.api.ok(get, "/v1/refunds/"+closed.Text("refund_transfer_key"), nil), "status", "COMPLETED", "reason", "FR01")
	request.atBTG("CLOSED TOTALLY_ACCEPTED")
	p.btgHas("pacs.004 100.00 FR01 CONFIRMED")
	w.blocks("0.00")
	p.holds("0.00", "0.00")
	w.asksAttention(request.id)
	has(t, w.announced(request.id, "refund_request.open", "refund_request.closed"), "flowType", "DICT", "entityType", "REFUND")
	w.announced(report.id, "infraction_report.open", "infraction_report.acknowledged", "infraction_report.closed")
	has(t, w.receives("/receiver/suspect", 1)[0], "type", "refund.completed")
}

func TestABlockIsToppedUpAndGivenBack(t *testing.T) {
	w := newWorld(t)
	c := w.customer(body{"fee": "1.00"})
	p := c.receive("100.00")
	c.spend("49.00")
	report := p.reported(nil)
	w.blocks("50.00")

	later := c.receive("31.00")
	credit := w.Book.Entries()[3]
	for _, leg := range credit.To {
		assert.NotEqual(t, c.alias, leg.Alias, "the credit never touches the customer's balance")
	}
	w.blocks("80.00")
	w.control.ok(post, "/accounts/"+c.id+"/deposit", body{"amount": "45.00"})
	w.blocks("100.00")
	c.holds("25.00", "0.00")
	w.api.await(report.path(), "blocked_amount", "100")
	refused(t, later.tryRefund("MD06", body{"amount": "5.00", "operations": legs(sandbox.BlockAlias, "5.00")}), 422, "ACCOUNT_ALIAS_NOT_IN_ORIGINAL_TRANSACTION")
	later.refundFor("MD06", body{"amount": "5.00", "operations": legs(c.alias, "5.00")}).becomes("COMPLETED")

	second := p.reported(body{"amount": "40.00"})
	w.idle()
	w.blocks("100.00")
	has(t, report.move("closed", body{"analysis_result": "disagreed"}), "infraction_report_status", "closed", "blocked_amount", "0")
	w.blocks("40.00")
	second.otherSideSays("cancelled")
	second.becomes("cancelled")
	w.blocks("0.00")
	c.holds("120.00", "0.00")
}

func TestAnyRefundTakesFromTheBlockFirst(t *testing.T) {
	w := newWorld(t)
	p := w.customer(body{"balance": "500.00"}).receive("100.00")
	report := p.reported(nil)
	w.blocks("100.00")
	w.btg("reject")
	p.refund("30.00").becomes("FAILED")
	w.blocks("100.00")

	stuck := p.stuckRefund("30.00")
	w.holds(sandbox.BlockAlias, "70.00", "30.00")
	report.move("closed", agreed)
	report.otherSideSays("completed")
	w.idle()
	w.holds(sandbox.BlockAlias, "70.00", "30.00") // Nothing is released while a refund is in flight.
	w.resolve(stuck.returnID, body{"status": "CONFIRMED"})
	w.blocks("0.00")
	p.holds("570.00", "0.00")
}

func TestTheDeadlineReportsOnlyMoneyThatMoved(t *testing.T) {
	w := newWorld(t)
	half, empty, closed := w.pixOf100(), w.pixOf100(), w.pixOf100()
	withFee := w.customer(body{"fee": "2.00"}).receive("100.00")
	half.spend("50.00")
	empty.spend("100.00")
	closed.spend("100.00")
	closed.set("closed")
	var requests []medCase
	for _, p := range []transfer{half, empty, closed, withFee} {
		p.reported(nil)
		requests = append(requests, p.demanded("fraud", nil))
	}
	w.advance("23h1m")
	has(t, requests[0].becomes("closed"), "analysis_result", "partially_accepted", "refunded_amount", "50")
	has(t, requests[1].becomes("closed"), "analysis_result", "rejected", "reject_reason", "no_balance", "refund_transfer_key", "")
	has(t, requests[2].becomes("closed"), "reject_reason", "account_closure")
	has(t, requests[3].becomes("closed"), "analysis_result", "totally_accepted")
	w.holds(withFee.feeAlias, "0.00", "0.00")
	w.blocks("0.00")
	empty.receive("10.00")
	empty.holds("10.00", "0.00")
}

func TestTheOperatorRacesTheDeadline(t *testing.T) {
	w := newWorld(t)
	c := w.customer(body{"balance": "1000.00"})
	for range 5 {
		p := c.receive("100.00")
		p.reported(nil)
		request := p.demanded("fraud", body{"amount": "40.00"})
		w.advance("23h")
		replies := atOnce(
			func() reply { return request.move("closed", accepted) },
			func() reply {
				if err := w.App.Advance(t.Context(), operation.ID(request.id), ""); err != nil {
					assert.ErrorContains(t, err, operation.ErrBusy.Error(), "the deadline may lose, and is then tried again")
				}
				return reply{}
			},
		)
		assert.Contains(t, []int{200, 409}, replies[0].Status)
		has(t, request.becomes("closed"), "analysis_result", "totally_accepted")
		w.blocks("0.00")
		p.btgHas("pacs.004 40.00 FR01 CONFIRMED")
	}
	c.holds("1300.00", "0.00")
}

func TestARefundAlreadyMadeCountsTowardTheRequest(t *testing.T) {
	w := newWorld(t)
	c := w.customer(body{"fee": "1000.00"})
	p := c.receive("50000.00")
	c.spend("48999.18")
	p.reported(nil)
	request := p.demanded("fraud", nil)
	w.blocks("0.82")
	r := p.refundFor("FR01", body{"amount": "1000.82", "operations": legs(c.alias, "0.82", c.feeAlias, "1000.00")})
	r.becomes("COMPLETED")
	w.advance("25h")
	has(t, request.becomes("closed"), "analysis_result", "partially_accepted", "refunded_amount", "1000.82", "refund_transfer_key", r.id)
	p.btgHas("pacs.004 1000.82 FR01 CONFIRMED")
	w.blocks("0.00")
}

func TestAnsweringAnIncomingRequest(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	request := p.demanded("operational_flaw", body{"amount": "80.00"})
	partly := func(amount any) body { return body{"analysis_result": "partially_accepted", "refunded_amount": amount} }
	refused(t, request.move("cancelled", nil), 409, "ILLEGAL_STATUS_CHANGE")
	refused(t, request.move("closed", body{"analysis_result": "rejected"}), 400, "PIX-0003")
	refused(t, request.move("closed", partly(nil)), 400, "PIX-0003")
	refused(t, request.move("closed", partly(80)), 400, "PIX-0004")
	p.spend("25.00")
	has(t, request.move("closed", accepted), "code", "INSUFFICIENT_FUNDS", "translation", "apenas 75.00 de 80.00 podem ser devolvidos agora")

	w.btg("hold")
	has(t, request.move("closed", partly(70)), "refund_request_status", "open")
	refused(t, request.move("closed", body{"analysis_result": "rejected", "reject_reason": "other"}), 409, "ILLEGAL_STATUS_CHANGE")
	p.btgHas("pacs.004 70.00 BE08 PROCESSING")
	w.resolve(w.BTG.Messages(p.e2e)[0].ID, body{"status": "CONFIRMED"})
	made := request.becomes("closed").Text("refund_transfer_key")
	refused(t, request.move("closed", accepted), 409, "ILLEGAL_STATUS_CHANGE")

	w.btg("confirm")
	another := p.demanded("operational_flaw", body{"amount": "70.00"})
	refused(t, another.move("closed", with(accepted, body{"refund_transfer_key": made})), 422, "REFUND_DOES_NOT_MATCH_REQUEST")
	byHand := p.refund("5.00")
	byHand.becomes("COMPLETED")
	refused(t, another.move("closed", with(accepted, body{"refund_transfer_key": byHand.id})), 422, "REFUND_DOES_NOT_MATCH_REQUEST")
	has(t, another.move("closed", with(partly(5), body{"refund_transfer_key": byHand.id})), "refund_request_status", "closed", "refunded_amount", "5")
}

func TestAMEDRefundShowsInAPIPixAndSharesItsCap(t *testing.T) {
	w := newWorld(t)
	p := w.customer(body{"balance": "500.00"}).receive("100.00")
	request := p.demanded("fraud", body{"amount": "70.00"})
	request.move("closed", accepted)
	request.becomes("closed")
	has(t, p.api.ok(get, regulator+"/pix/"+p.e2e, nil), "devolucoes.0.natureza", "MED_FRAUDE", "devolucoes.0.valor", "70.00")
	has(t, p.put(regulator, "a", body{"valor": "40.00"}), "status", "400")
}

func TestWhatMEDLeavesToAPerson(t *testing.T) {
	w := worldWith(t, "MED_PAYER_ACCOUNT", "")
	traced, forgotten := w.pixOf100(), w.pixOf100()
	request := traced.demanded("fraud", body{"traced": true})
	w.asksAttention(request.id, operation.CaseNeedsTransfer)
	w.blocks("100.00")
	refused(t, request.move("closed", accepted), 409, "ILLEGAL_STATUS_CHANGE")
	w.advance("25h")
	w.idle()
	traced.btgHas()
	request.move("closed", body{"analysis_result": "rejected", "reject_reason": "other"})
	w.blocks("0.00")

	report := forgotten.reported(nil)
	w.advance("265h")
	dossier, err := w.App.Investigate(t.Context(), operation.ID(report.id))
	require.NoError(t, err)
	var block string
	for _, related := range dossier.Related {
		if _, ok := related.(*med.Block); ok {
			block = string(related.Head().ID)
		}
	}
	w.asksAttention(block, operation.BlockOverdue)
	w.mustAct(block, "resolve", url.Values{"reason": {"MED_BLOCK_OVERDUE"}, "decision": {"release"}, "note": {"BTG says it is over"}})
	w.blocks("0.00")
	has(t, report.becomes("closed"), "blocked_amount", "0")
}

func (p transfer) tryReport(given body) reply {
	return p.w.api.try(post, "/pix/infraction_report", with(controlled(body{
		"pix_transfer_key": p.id, "infraction_report_type": "refund_request", "infraction_report_situation": "scam",
	}), given))
}

func (p transfer) tryRequest(kind string, given body) reply {
	return p.w.api.try(post, "/pix/refund_request", with(controlled(body{"pix_transfer_key": p.id, "refund_request_type": kind}), given))
}

func (w *world) opened(r reply) medCase {
	w.t.Helper()
	require.Equal(w.t, 200, r.Status, r.Raw)
	if key := r.Text("refund_request_key"); key != "" {
		return medCase{w, "refund_request", key}
	}
	return medCase{w, "infraction_report", r.Text("infraction_report_key")}
}

func TestWeContestAPaymentAndItsRefundIsLinked(t *testing.T) {
	w := newWorld(t)
	c := w.customer(body{"balance": "100.00"})
	p := c.payOtherBank("100.00")
	p.becomes("COMPLETED")
	refused(t, p.tryRequest("fraud", nil), 422, "INFRACTION_REPORT_REQUIRED")
	refused(t, c.receive("1.00").tryReport(nil), 422, "TRANSFER_NOT_CONTESTABLE")
	has(t, p.tryReport(body{"request_control_key": uuid.Must(uuid.NewV7())}), "code", "PIX-0004", "extra_fields.field", "request_control_key")

	key := body{"request_control_key": uuid.NewString()}
	report := w.opened(p.tryReport(key))
	has(t, p.tryReport(key), "infraction_report_key", report.id, "infraction_report_direction", "outgoing")
	refused(t, p.tryReport(with(key, body{"infraction_report_situation": "other"})), 422, "IDEMPOTENCY_KEY_REUSED")
	refused(t, p.tryReport(nil), 409, "CASE_ALREADY_EXISTS")
	refused(t, report.move("closed", agreed), 409, "ILLEGAL_STATUS_CHANGE")
	report.otherSideSays("agreed")
	refused(t, report.move("cancelled", nil), 409, "ILLEGAL_STATUS_CHANGE")

	refused(t, p.tryRequest("fraud", body{"amount": 100.01}), 422, "REFUND_EXCEEDS_ORIGINAL")
	open := func() reply { return p.tryRequest("fraud", nil) }
	assert.ElementsMatch(t, []int{200, 409}, statuses(atOnce(open, open)))
	listed := w.api.ok(get, "/pix/refund_requests?refund_request_status=open&refund_request_type=fraud", nil)
	has(t, listed, "data.#", "1", "data.0.infraction_report_key", report.id)
	request := medCase{w, "refund_request", listed.Text("data.0.refund_request_key")}
	refused(t, request.move("closed", accepted), 409, "ILLEGAL_STATUS_CHANGE")
	request.otherSideSays("partially_accepted", body{"amount": "60.00"})
	closed := request.becomes("closed")
	has(t, closed, "analysis_result", "partially_accepted", "refunded_amount", "60")
	has(t, c.api.ok(get, "/v1/transfers/"+closed.Text("refund_transfer_key"), nil), "amount", "60.00", "originalEndToEndId", p.e2e)
	c.holds("61.00", "0.00")

	flaw := w.opened(p.tryRequest("operational_flaw", body{"amount": 40}))
	has(t, flaw.move("cancelled", nil), "refund_request_status", "cancelled")
	flaw.atBTG("CANCELLED ")
	has(t, w.api.ok(get, "/pix/infraction_reports?request_control_key="+key["request_control_key"].(string), nil), "data.#", "1")
	has(t, w.api.ok(get, "/pix/refund_requests?page_size=1&page_number=2", nil), "data.0.refund_request_key", request.id, "pagination.total_rows", "2")
	has(t, w.api.ok(get, "/pix/refund_requests?initial_date=2020-01-01&final_date=2020-01-02", nil), "data.#", "0")
	w.advance("73h")
	refused(t, p.tryRequest("fraud", body{"amount": 1}), 422, "CONTEST_WINDOW_EXPIRED")
	w.advance("2160h")
	refused(t, p.tryRequest("operational_flaw", body{"amount": 1}), 422, "CONTEST_WINDOW_EXPIRED")
}

func TestACaseBetweenOurOwnCustomers(t *testing.T) {
	w := newWorld(t)
	victim, suspect := w.customer(body{"balance": "100.00"}), w.customer(nil)
	p := victim.payKey(suspect.Text("pixKey"), "100.00")
	p.becomes("COMPLETED")
	report := w.opened(p.tryReport(nil))
	w.blocks("100.00")
	has(t, report.move("closed", agreed), "infraction_report_direction", "outgoing", "infraction_report_status", "closed")
	request := w.opened(p.tryRequest("fraud", body{"amount": 70}))
	w.mustAct(request.id, "answer", url.Values{"kind": {"refund_request"}, "key": {uuid.NewString()}, "result": {"totally_accepted"}})
	has(t, request.becomes("closed"), "analysis_result", "totally_accepted", "refund_request_direction", "outgoing")
	w.blocks("0.00")
	victim.holds("70.00", "0.00")
	suspect.holds("30.00", "0.00")
	p.btgHas("trck.002 100.00 CONFIRMED", "trck.002 70.00 FR01 CONFIRMED")
	_, err := w.BTG.Case(report.id)
	assert.Error(t, err, "BTG hears nothing of the case")
}

func TestPayingOneCaseKeepsAnothersMoneyBlocked(t *testing.T) {
	w := newWorld(t)
	p := w.customer(nil).receive("1000.00")
	first := p.reported(body{"amount": "300.00"})
	p.reported(body{"amount": "300.00"})
	request := p.demanded("fraud", body{"amount": "300.00"})
	p.refundFor("FR01", body{"amount": "100.00"}).becomes("COMPLETED")
	w.idle()
	w.blocks("500.00")
	request.move("closed", accepted)
	request.becomes("closed")
	p.refund("50.00").becomes("COMPLETED") // The customer's own refund meets no claim.
	w.idle()
	w.blocks("300.00")
	has(t, w.api.ok(get, first.path(), nil), "blocked_amount", "300")
}

func TestACustomersRefundInFlightCannotDefeatARequest(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	p.reported(nil)
	request := p.demanded("fraud", nil)
	decoy := p.stuckRefund("100.00")
	w.advance("23h1m")
	w.fails(request.id)
	w.resolve(decoy.returnID, body{"status": "ERROR"})
	has(t, request.becomes("closed"), "analysis_result", "totally_accepted")
	p.holds("0.00", "0.00")
}

func TestARefundPaidAfterItsReleaseIsNeitherGivenBackNorRepeated(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	p := w.customer(nil).receive("1000.00")
	p.reported(body{"amount": "300.00"})
	request := p.demanded("fraud", body{"amount": "300.00"})
	w.btg("lose")
	r := p.refundFor("FR01", body{"amount": "300.00"})
	w.fails(r.id)
	r.unblock(optIn)
	w.btg("confirm")
	w.resolve(r.returnID, body{"status": "CONFIRMED"})
	w.advance("25h")
	has(t, request.becomes("closed"), "analysis_result", "totally_accepted", "refund_transfer_key", r.id)
	w.idle()
	w.blocks("300.00")

	w.control.ok(post, "/accounts/"+sandbox.BlockAlias+"/spend", body{"amount": "300.00"})
	w.mustAct(r.id, "resolve", url.Values{"reason": {"CONFIRMED_AFTER_RELEASE"}, "decision": {"noted"}, "note": {"booked from the block"}})
	w.idle()
	p.holds("700.00", "0.00")
	p.btgHas("pacs.004 300.00 FR01 CONFIRMED")
}

func TestNothingIsRefundedForACaseThatIsOver(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	report, request := p.reported(nil), p.demanded("fraud", nil)
	report.otherSideSays("cancelled")
	request.becomes("cancelled")
	closedElsewhere := p.demanded("operational_flaw", nil)
	closedElsewhere.otherSideSays("rejected")
	w.asksAttention(closedElsewhere.id, operation.ProviderContradicts)
	w.advance("25h")
	w.idle()
	p.holds("100.00", "0.00")
}

func TestAReportThatComesBeforeTheCreditBlocksItWhenItLands(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	w.midaz(body{"fault": "refuse"})
	credit := w.control.ok(post, "/cashins", body{"accountId": c.id, "amount": "100.00"})
	report := transfer{c, credit.Text("transferId"), credit.Text("endToEndId")}.reported(nil)
	report.becomes("acknowledged")
	w.midaz(body{"fault": "none"})
	w.blocks("100.00")
}
