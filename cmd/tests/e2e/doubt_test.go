package e2e

import (
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"devolve/adapters/sandbox/btgsim"
	"devolve/domain/operation"
)

var notApplied = url.Values{"reason": {"LEDGER_POSTING_UNKNOWN"}, "decision": {"not_applied"}, "note": {"the balance looked untouched"}}

// lostCredit is one that Midaz made. Its answer was lost, and its search is down.
func (c customer) lostCredit() transfer {
	w := c.w
	w.midaz(body{"fault": "loseAnswer", "on": "create", "times": 1, "searchDown": true})
	id, approval := c.offer(btgsim.Incoming{Amount: 100_00})
	p := transfer{c, w.tell(approval).Text("approvalId"), id}
	w.tell(w.BTG.Conclude(id, true))
	w.fails(p.id)
	w.advance("200h")
	w.asksAttention(p.id, operation.PostingUnknown)
	w.idle()
	c.holds("100.00", "0.00")
	return p
}

func TestNotAppliedIsRefusedUnlessASearchFindsNothing(t *testing.T) {
	w := newWorld(t)
	p := w.customer(nil).lostCredit()
	assert.Equal(t, 503, w.act(p.id, "resolve", notApplied).Status)
	w.midaz(body{"fault": "none"})
	r := w.act(p.id, "resolve", notApplied)
	assert.Equal(t, 422, r.Status)
	assert.Contains(t, r.Raw, w.Book.Entries()[0].ID)

	w.mustAct(p.id, "retry", nil)
	p.becomes("COMPLETED")
	p.holds("100.00", "0.00")
}

func TestAReplacedKeyIsStillLookedFor(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	p := w.customer(nil).lostCredit()
	w.MidazServer.SetFront(func(answer http.ResponseWriter, r *http.Request, server http.Handler) {
		if r.URL.Query().Has("metadata.devolveKey") || strings.HasSuffix(r.URL.Path, "/operations") {
			_, _ = io.WriteString(answer, `{"items": []}`)
			return
		}
		server.ServeHTTP(answer, r)
	})
	w.midaz(body{"fault": "none"})
	w.mustAct(p.id, "resolve", notApplied)
	p.becomes("COMPLETED")
	p.holds("200.00", "0.00") // No record showed the mistake.

	w.MidazServer.SetFront(nil)
	out, _ := run(t, 1, w.Info.Env, "reconcile")
	assert.Contains(t, out, "2 times")
}

func TestAGatewaysAnswerIsNotBTGs(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	stuck := p.stuckRefund("20.00")
	gateway := func(status int, page string) {
		w.BTGServer.SetFront(func(answer http.ResponseWriter, _ *http.Request, _ http.Handler) { http.Error(answer, page, status) })
	}
	gateway(404, `{"message": "no Route matched with those values"}`)
	refused(t, stuck.unblock(body{"allowNotFoundUnblock": true}), 502, "PROVIDER_UNAVAILABLE")
	assert.Equal(t, 502, w.api.try(del, "/v1/dict/entries/"+p.Text("pixKey"), nil).Status)

	gateway(403, "<html><h1>403 Forbidden</h1></html>")
	r := p.refund("10.00")
	w.idle()
	p.holds("70.00", "30.00")
	w.BTGServer.SetFront(nil)
	w.advance("30s")
	r.becomes("COMPLETED")
}

func TestAPayeeMayReturnACashoutBeforeWeHearThatItWasPaid(t *testing.T) {
	w := newWorld(t)
	c := w.customer(body{"balance": "100.00"})
	w.btg("mute")
	paid := c.payOtherBank("60.00")
	w.idle()
	has(t, w.control.ok(post, "/btg/refunds", body{"endToEndId": paid.e2e, "amount": "25.00"}), "status", "COMPLETED")
	assert.Contains(t, w.control.try(post, "/btg/refunds", body{"endToEndId": paid.e2e, "amount": "35.01"}).Raw, "REFUND_EXCEEDS_ORIGINAL")

	w.BTGServer.SetFront(func(answer http.ResponseWriter, _ *http.Request, _ http.Handler) {
		http.Error(answer, `{"errorCode": "NOT_FOUND"}`, http.StatusNotFound)
	})
	refused(t, c.api.try(post, paid.path()+"/unblock", body{"allowNotFoundUnblock": true}), 422, "NOT_UNBLOCKABLE")
	w.BTGServer.SetFront(nil)
	w.advance("61s")
	paid.becomes("COMPLETED")
	c.holds("65.00", "0.00")

	rejected := c.payOtherBank("10.00")
	w.idle()
	w.control.ok(post, "/btg/refunds", body{"endToEndId": rejected.e2e, "amount": "10.00"})
	w.resolve(rejected.e2e, body{"status": "ERROR"})
	w.asksAttention(rejected.id, operation.ProviderContradicts)
}

func TestAnAccountIsCheckedAgainWhenMoneyMovesLate(t *testing.T) {
	w := newWorld(t)
	lapsed, delayed, payer := w.customer(nil), w.customer(nil), w.pixOf100()
	id, approval := lapsed.offer(btgsim.Incoming{Amount: 10_00})
	lapsedID := w.tell(approval).Text("approvalId")
	w.advance("3m")
	w.idle()

	// Midaz answers reads, and lets no movement in.
	w.MidazServer.SetFront(func(answer http.ResponseWriter, r *http.Request, server http.Handler) {
		if strings.HasSuffix(r.URL.Path, "/transactions/json") {
			answer.WriteHeader(http.StatusForbidden)
			return
		}
		server.ServeHTTP(answer, r)
	})
	other, approval := delayed.offer(btgsim.Incoming{Amount: 10_00})
	delayedID := w.tell(approval).Text("approvalId")
	w.tell(w.BTG.Conclude(other, true))
	r := payer.refund("10.00")
	w.fails(delayedID)
	for _, c := range []customer{lapsed, delayed, payer.customer} {
		c.set("closed")
	}
	w.advance("3h")
	w.idle()
	w.MidazServer.SetFront(nil)
	w.tell(w.BTG.Conclude(id, true))
	w.advance("30s")
	w.idle()

	lapsed.holds("0.00", "0.00")
	delayed.holds("0.00", "0.00")
	w.asksAttention(lapsedID, operation.CannotCredit)
	w.asksAttention(delayedID, operation.CannotCredit)
	has(t, r.becomes("FAILED"), "failedReason", "ACCOUNT_CANNOT_SEND")
}
