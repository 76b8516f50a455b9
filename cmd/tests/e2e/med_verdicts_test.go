package e2e

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/btgsim"
	"devolve/domain/operation"
)

// These tests ask what comes of a case when BTG says that it is over, says otherwise than we do, or says nothing.

var unheard = body{"notify": false}

func (m medCase) recoveryEnds(result string, more body) {
	m.w.control.ok(post, "/med/recoveries/"+m.id+"/end", with(body{"result": result}, more))
}

func TestNothingIsPaidOnceTheRecoveryIsOver(t *testing.T) {
	for name, end := range map[string]func(report, request medCase){
		"BTG says so of the report":   func(report, _ medCase) { report.otherSideSays("completed") },
		"BTG says so of the request":  func(_, request medCase) { request.otherSideSays("completed") },
		"BTG says so of the recovery": func(report, _ medCase) { report.recoveryEnds("completed", nil) },
		"it is cancelled":             func(report, _ medCase) { report.recoveryEnds("cancelled", nil) },
		"BTG's event is lost":         func(report, _ medCase) { report.recoveryEnds("completed", unheard) },
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			p, other := w.pixOf100(), w.pixOf100()
			report := p.reported(nil)
			sibling := other.reported(body{"depth": 2, "sameRecoveryAs": report.id})
			report.move("closed", agreed)
			request := p.demanded("fraud", nil)
			w.blocks("200.00")
			end(report, request)
			w.advance("25h")
			request.becomes("cancelled")
			sibling.becomes("cancelled")
			w.blocks("0.00")
			p.demanded("fraud", nil).becomes("cancelled")
			p.holds("100.00", "0.00")
			other.holds("100.00", "0.00")
			p.btgHas()
		})
	}
}

func TestTheEndOfARecoveryCallsOffWhatHasNotLeft(t *testing.T) {
	w := newWorld(t)
	unsent, sent := w.pixOf100(), w.pixOf100()
	var requests []medCase
	for _, p := range []transfer{unsent, sent} {
		p.reported(nil)
		requests = append(requests, p.demanded("fraud", nil))
	}
	w.btg("hold")
	requests[1].move("closed", accepted)
	sent.btgHas("pacs.004 100.00 FR01 PROCESSING")
	w.idle()
	w.btg("down")
	requests[0].move("closed", accepted)
	w.fails(unsent.api.await(unsent.path()+"/refunds", "items.0.status", "PROCESSING").Text("items.0.id"))
	for _, request := range requests {
		request.recoveryEnds("cancelled", nil)
	}
	w.btg("confirm")
	unsent.holds("100.00", "0.00")
	unsent.btgHas()
	w.asksAttention(requests[0].id)
	w.asksAttention(requests[1].id, operation.ProviderContradicts)
}

func TestBTGsVerdictOnAReportIsFollowedOrFlagged(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	open := p.reported(nil)
	open.otherSideSays("disagreed")
	has(t, open.becomes("closed"), "analysis_result", "disagreed")
	w.blocks("0.00")
	request := p.demanded("fraud", nil)
	w.asksAttention(request.id, operation.ProviderContradicts)

	closed := w.pixOf100().reported(nil)
	closed.move("closed", agreed)
	closed.atBTG("CLOSED AGREED")
	closed.otherSideSays("disagreed")
	w.asksAttention(closed.id, operation.ProviderContradicts)
	w.mustAct(closed.id, "resolve", url.Values{"reason": {"PROVIDER_CONTRADICTS"}, "decision": {"noted"}, "note": {"asked BTG"}})
	w.advance("145h")
	w.idle()
	w.asksAttention(closed.id)
	has(t, open.becomes("closed"), "analysis_result", "disagreed")
	p.holds("100.00", "0.00")
}

func TestAnInHouseClaimEndsWhenNoRequestCanFollow(t *testing.T) {
	w := newWorld(t)
	suspect := w.customer(nil)
	p := w.customer(body{"balance": "100.00"}).payKey(suspect.Text("pixKey"), "100.00")
	p.becomes("COMPLETED")
	w.opened(p.tryReport(nil)).move("closed", agreed)
	w.advance("71h")
	w.idle()
	w.blocks("100.00")
	w.advance("1h")
	w.blocks("0.00")
	suspect.holds("100.00", "0.00")
	refused(t, p.tryRequest("fraud", nil), 422, "CONTEST_WINDOW_EXPIRED")
}

func TestAPollFindsWhatWasLostAndOtherwiseChangesNothing(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	report := p.reported(nil)
	w.idle()
	before, version, webhooks := w.api.ok(get, report.path(), nil).Raw, w.head(report.id).Version, len(w.Receiver.Got())
	for _, btg := range []string{"confirm", "down"} {
		w.btg(btg)
		w.advance("31m")
		w.idle()
		assert.Greater(t, w.head(report.id).Version, version, "it was polled")
		version = w.head(report.id).Version
		assert.Equal(t, before, w.api.ok(get, report.path(), nil).Raw)
	}
	assert.Len(t, w.Receiver.Got(), webhooks)

	w.btg("confirm")
	_, _, err := w.BTG.Contest(btgsim.Contest{EndToEndID: p.e2e, Reason: "FRAUD"})
	require.NoError(t, err)
	w.advance("31m")
	w.api.await("/pix/refund_requests", "data.0.infraction_report_key", report.id)
	report.otherSideSays("cancelled", unheard)
	w.advance("31m")
	w.blocks("0.00")
}
