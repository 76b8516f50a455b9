package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"devolve/domain/operation"
)

// These tests ask who gets the money of a contested Pix, and what the DICT is told of it.

var rejected = body{"analysis_result": "rejected", "reject_reason": "other"}

// closesWith waits until both we and the DICT have the request closed with that result and amount.
func (m medCase) closesWith(result, amount string) reply {
	m.w.t.Helper()
	closed := m.becomes("closed")
	has(m.w.t, closed, "analysis_result", result)
	eventually(m.w.t, "CLOSED "+amount+" "+amount, func() string {
		c := m.caseAtBTG()
		return c.Status + " " + orZero(string(c.RefundedAmount)) + " " + closed.Get("refunded_amount").Raw
	})
	return closed
}

func orZero(amount string) string {
	if amount == "" {
		return "0.00"
	}
	return amount
}

func TestEarlierRefundsAreSharedAmongRequests(t *testing.T) {
	for name, refunds := range map[string][]string{
		"one for each": {"40.00", "30.00"}, "in the other order": {"30.00", "40.00"}, "one for both": {"70.00"}, "split otherwise": {"55.00", "15.00"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			p := w.pixOf100()
			first, second := p.demanded("fraud", body{"amount": "40.00"}), p.demanded("fraud", body{"amount": "30.00"})
			for _, amount := range refunds {
				p.refundFor("FR01", body{"amount": amount}).becomes("COMPLETED")
			}
			w.advance("23h1m")
			first.closesWith("totally_accepted", "40.00")
			second.closesWith("totally_accepted", "30.00")
			p.holds("30.00", "0.00")
		})
	}
}

func TestACentavoCannotWinBackABlock(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	p.spend("10.00")
	p.reported(nil)
	request := p.demanded("fraud", nil)
	w.blocks("90.00")
	p.set("cannotSend")
	w.advance("2h") // Midaz obeys the flag once the balance has been idle.
	w.control.ok(post, "/accounts/"+p.customer.id+"/deposit", body{"amount": "0.01"})
	w.advance("21h1m")
	request.closesWith("partially_accepted", "90.00")
	w.blocks("0.00")
	p.holds("0.01", "0.00")
}

func TestAFailedRefundIsTriedAgainAndTheBlockStays(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	p.reported(nil)
	request := p.demanded("fraud", nil)
	w.btg("reject")
	request.move("closed", body{"analysis_result": "partially_accepted", "refunded_amount": 70})
	w.asksAttention(request.id, operation.CaseRefundFailed)
	w.advance("25h")
	w.asksAttention(request.id, operation.CaseRefundFailed, operation.CaseOverdue)
	p.btgHas("pacs.004 70.00 FR01 ERROR", "pacs.004 70.00 FR01 ERROR")
	w.blocks("100.00")

	w.idle()
	w.btg("confirm")
	w.advance("10m")
	request.closesWith("partially_accepted", "70.00")
	w.asksAttention(request.id)
	p.holds("30.00", "0.00")
}

func TestARequestReportsARefundMadeAfterItsOwnFailed(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	p.reported(nil)
	request := p.demanded("fraud", nil)
	w.btg("reject")
	request.move("closed", accepted)
	w.asksAttention(request.id, operation.CaseRefundFailed)
	w.btg("confirm")
	byHand := p.refundFor("BE08", body{"amount": "100.00"})
	byHand.becomes("COMPLETED")
	w.advance("24h")
	has(t, request.closesWith("totally_accepted", "100.00"), "refund_transfer_key", byHand.id)
}

func TestAnAnswerCannotHideMoneyThatMoved(t *testing.T) {
	w := newWorld(t)
	for _, answer := range []body{rejected, {"analysis_result": "partially_accepted", "refunded_amount": 10}} {
		p := w.pixOf100()
		request := p.demanded("fraud", nil)
		p.refundFor("FR01", body{"amount": "40.00"}).becomes("COMPLETED")
		request.move("closed", answer)
		has(t, request.closesWith("partially_accepted", "40.00"), "reject_reason", "")
		p.holds("60.00", "0.00")
	}

	p := w.pixOf100()
	request := p.demanded("fraud", nil)
	w.btg("hold")
	undecided := p.refundFor("FR01", body{"amount": "40.00"})
	w.idle()
	has(t, request.move("closed", rejected), "refund_request_status", "open")
	w.resolve(undecided.returnID, body{"status": "ERROR"})
	has(t, request.closesWith("rejected", "0.00"), "reject_reason", "other")
}

func TestTheBlockWaitsForEveryRequestOnItsReport(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	p.reported(nil)
	first, second := p.demanded("fraud", body{"amount": "40.00"}), p.demanded("fraud", body{"amount": "30.00"})
	first.move("closed", accepted)
	first.closesWith("totally_accepted", "40.00")
	w.idle()
	w.blocks("60.00")
	second.move("closed", accepted)
	w.blocks("0.00")
	p.holds("30.00", "0.00")
}

func TestAShortBlockStopsPayoutsOfWhatItLacks(t *testing.T) {
	w := worldWith(t, "MED_SWEEP_INTERVAL", "1h")
	c := w.customer(nil)
	p, other := c.receive("100.00"), c.receive("30.00")
	w.btg("hold")
	failing := c.payOtherBank("130.00")
	w.idle()
	w.btg("confirm")
	p.reported(nil)
	payOut := func(amount string) reply {
		return c.tryProcess(c.initiate(body{"type": "KEY", "key": w.control.ok(post, "/btg/keys", nil).Text("key")}), body{"amount": amount})
	}

	w.control.ok(post, "/accounts/"+c.id+"/deposit", body{"amount": "20.00"})
	refused(t, payOut("0.01"), 422, "INSUFFICIENT_FUNDS")
	refused(t, other.tryRefund("MD06", body{"amount": "20.00"}), 422, "INSUFFICIENT_FUNDS")
	refused(t, other.tryRefund("FR01", body{"amount": "20.00"}), 422, "INSUFFICIENT_FUNDS")
	w.blocks("20.00")

	w.resolve(failing.e2e, body{"status": "ERROR"})
	w.blocks("100.00") // With no sweep due for an hour.
	refused(t, payOut("50.01"), 422, "INSUFFICIENT_FUNDS")
	c.holds("50.00", "0.00")

	c.spend("50.00")
	other.reported(nil)
	w.idle()
	w.control.ok(post, "/accounts/"+c.id+"/deposit", body{"amount": "40.00"})
	spend := func() reply { return payOut("10.00") }
	assert.ElementsMatch(t, []int{201, 422, 422}, statuses(atOnce(spend, spend, spend)), "only what the blocks do not lack")
	w.blocks("130.00")
}

func TestOneBlocksReleaseFillsAnother(t *testing.T) {
	w := worldWith(t, "MED_SWEEP_INTERVAL", "1h")
	c := w.customer(nil)
	cleared, fraud := c.receive("100.00"), c.receive("100.00")
	c.spend("100.00")
	first := cleared.reported(nil)
	second := fraud.reported(nil)
	first.move("closed", body{"analysis_result": "disagreed"})
	w.api.await(second.path(), "blocked_amount", "100")
	c.holds("0.00", "0.00")
}
