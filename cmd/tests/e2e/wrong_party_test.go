package e2e

import (
	"bytes"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/btgsim"
	"devolve/domain/operation"
)

func TestWhatOneVictimSendsBackGoesToTheNext(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	first := p.reported(body{"depth": 2})
	require.Equal(t, 200, first.move("closed", agreed).Status)
	p.demanded("fraud", nil).move("closed", accepted)
	payment := w.paysVictims("pacs.008 100.00 CONFIRMED")[0]
	require.Equal(t, 200, p.reported(body{"depth": 2}).move("closed", agreed).Status)
	w.idle()

	w.control.ok(post, "/btg/refunds", body{"endToEndId": payment.Get("id").String(), "amount": "100.00"})
	w.blocks("100.00")
	p.holds("0.00", "0.00")
	second := p.demanded("fraud", nil)
	second.move("closed", accepted)
	second.closesWith("totally_accepted", "100.00")
	w.paysVictims("pacs.008 100.00 CONFIRMED", "pacs.008 100.00 CONFIRMED")
	p.holds("0.00", "0.00")
}

func TestVictimsNeverGetMoreThanThePixInAll(t *testing.T) {
	t.Parallel()
	for name, traced := range map[string][]bool{"the root first": {false, true}, "the later hop first": {true, false}} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			p := w.customer(body{"balance": "500.00"}).receive("100.00")
			p.reported(nil)
			first := p.demanded("fraud", body{"traced": traced[0], "amount": "70.00"})
			first.move("closed", accepted)
			first.closesWith("totally_accepted", "70.00")
			p.reported(nil)
			second := p.demanded("fraud", body{"traced": traced[1]})
			w.blocks("30.00")
			second.move("closed", accepted)
			second.closesWith("partially_accepted", "30.00")
			p.holds("500.00", "0.00")
		})
	}
}

func TestACancelledRecoveryTakesBackOnlyWhatItBrought(t *testing.T) {
	w := newWorld(t)
	payee := w.customer(nil)
	paid := w.customer(body{"balance": "100.00"}).payKey(payee.Text("pixKey"), "100.00")
	received := paid.creditTo(payee)
	received.refundFor("BE08", body{"amount": "30.00"}).becomes("COMPLETED")
	received.spend("20.00")
	r := paid.recovered()
	report := medCase{w, "infraction_report", w.api.ok(get, "/pix/infraction_reports", nil).Text("data.0.infraction_report_key")}
	require.Equal(t, 200, report.move("closed", agreed).Status)
	w.blocks("50.00")
	has(t, r.do("refund"), "status", "REFUNDING")
	w.advance("24h")
	w.api.await(r.path(), "recoveredAmount", "50.00")
	r.do("cancel")
	payee.holds("50.00", "0.00")
	w.idle()
	paid.holds("30.00", "0.00")
}

func TestAnAgreedInHouseRecoveryWarnsBeforeItsMoneyIsFreed(t *testing.T) {
	w := newWorld(t)
	paid, received, _ := w.scammedInHouse()
	id := paid.api.ok(get, recoveries, nil).Text("items.0.id")
	assert.Contains(t, w.operator.ok(get, "/admin/cases", nil).Raw, id)
	w.advance("47h")
	w.idle()
	w.asksAttention(id)
	w.advance("2h")
	w.asksAttention(id, operation.CaseRefundStepDue)
	w.blocks("100.00")
	w.advance("24h")
	received.holds("100.00", "0.00")
	w.asksAttention(id, operation.CaseOverdue)
}

func TestAConfirmationThatNamesAnotherAccountCreditsNeither(t *testing.T) {
	w := newWorld(t)
	approved, other := w.customer(nil), w.customer(nil)
	id, approval := approved.offer(btgsim.Incoming{Amount: 10_00})
	credit := w.tell(approval).Text("approvalId")
	confirmation := w.BTG.Conclude(id, true)
	w.tell(w.BTG.Sign(bytes.ReplaceAll(confirmation.Body, []byte(approved.Text("number")), []byte(other.Text("number")))))
	w.asksAttention(credit, operation.ProviderContradicts, operation.CannotCredit)
	w.idle()
	assert.Empty(t, w.Book.Entries())
	w.mustAct(credit, "resume", nil)
	approved.holds("10.00", "0.00")
}

func TestOnlyOurOwnCustomerIsMarked(t *testing.T) {
	w := newWorld(t)
	refused(t, w.api.try(post, markers, body{"taxIdNumber": btgsim.PayerDocument, "fraudType": "MULE_ACCOUNT"}), 422, "RECIPIENT_ACCOUNT_INVALID")
	has(t, w.api.ok(get, markers, nil), "items.#", "0")
}

func TestARequestOnAPixThatWentBackIsACase(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	id, _ := c.offer(btgsim.Incoming{Amount: 10_00})
	c.set("closed")
	p := transfer{c, w.tell(w.BTG.Conclude(id, true)).Text("id"), id}
	w.asksAttention(p.id, operation.CannotCredit)
	w.mustAct(p.id, "return", form("confirm", "yes"))
	p.btgHas("pacs.004 10.00 BE08 CONFIRMED")
	w.asksAttention(p.id)
	request := p.demanded("operational_flaw", nil)
	require.Equal(t, 200, request.move("closed", accepted).Status)
	request.closesWith("totally_accepted", "10.00")
	p.btgHas("pacs.004 10.00 BE08 CONFIRMED")
}

func TestPollsThatKeepFailingAskForAttention(t *testing.T) {
	w := newWorld(t)
	report := w.pixOf100().reported(nil)
	w.idle()
	w.BTGServer.SetFront(func(answer http.ResponseWriter, _ *http.Request, _ http.Handler) {
		answer.WriteHeader(http.StatusBadGateway)
	})
	for range 5 {
		w.advance("1h")
	}
	w.asksAttention(report.id, operation.StepFailing)
	w.BTGServer.SetFront(nil)
	w.advance("1h")
	w.asksAttention(report.id)
}

func TestEachFlagOfOneCommitIsLoggedWithItsOwnReason(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	id, approval := c.offer(btgsim.Incoming{Amount: 10_00})
	w.tell(approval)
	w.tell(w.BTG.Sign(bytes.ReplaceAll(w.BTG.Conclude(id, true).Body, []byte(c.Text("number")), []byte("7"))))
	for _, reason := range []string{"PROVIDER_CONTRADICTS", "CANNOT_CREDIT"} {
		assert.Equal(t, 1, strings.Count(w.log.String(), `"reason":"`+reason), reason)
	}
}

func TestTheDatabaseCountsACashoutThatGivesAPixBack(t *testing.T) {
	w := newWorld(t)
	r := w.scammed().recovered()
	r.bringsBack("900.00", hop("900.00", "900.00"))
	r.do("cancel")
	eventually(t, 1, func() int { return w.count("refund_totals WHERE refunded = 90000") })
	_, err := w.sql().Exec("UPDATE operations SET amount = amount + 1 WHERE kind = 'cashout' AND parent_id IS NOT NULL")
	assert.ErrorContains(t, err, "refunds_within_pix")
}

func TestARefundThatFailsLeavesRoomForOneThatWasPaid(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	w.btg("hold")
	failing := p.refundFor("BE08", body{"amount": "40.00"})
	w.idle()
	w.btg("confirm")
	p.refundFor("FR01", body{"amount": "15.00"}).becomes("COMPLETED")
	request := p.demanded("operational_flaw", body{"amount": "20.00"})
	require.Equal(t, 200, request.move("closed", rejected).Status)
	w.resolve(failing.returnID, body{"status": "ERROR"})
	has(t, request.becomes("closed"), "analysis_result", "partially_accepted", "refunded_amount", "15")
}
