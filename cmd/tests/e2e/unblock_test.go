package e2e

import (
	"context"
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"

	"devolve/application"
	"devolve/cmd/internal/testbed"
	"devolve/domain/call"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

var optIn = body{"allowNotFoundUnblock": true}

func TestUnblockSettlesAsTheWebhookWould(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	confirmed, rejected := p.stuckRefund("60.00"), p.stuckRefund("40.00")
	has(t, confirmed.unblock(optIn), "btgStatus", "PROCESSING", "refund.status", "PROCESSING")

	w.btg("down")
	refused(t, confirmed.unblock(optIn), 502, "PROVIDER_UNAVAILABLE")
	w.btg("confirm")
	w.resolve(confirmed.returnID, body{"status": "CONFIRMED", "notify": false, "mismatch": true})
	refused(t, confirmed.unblock(nil), 409, "PROVIDER_RECORD_MISMATCH")
	w.asksAttention(confirmed.id, operation.ProviderContradicts)
	p.holds("0.00", "100.00")

	w.resolve(confirmed.returnID, body{"status": "CONFIRMED", "notify": false})
	w.resolve(rejected.returnID, body{"status": "ERROR", "notify": false})
	has(t, confirmed.unblock(body{}), "btgStatus", "CONFIRMED", "refund.status", "COMPLETED")
	has(t, rejected.unblock(nil), "btgStatus", "ERROR", "refund.status", "FAILED", "refund.failedReason", "AB03")
	p.holds("40.00", "0.00")
	w.announced(confirmed.id, "refund.completed")
	w.announced(rejected.id, "refund.failed")
}

func TestAForcedReleaseStopsResendsAndDistrustsALateConfirmation(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	p := w.customer(body{"balance": "100.00"}).receive("100.00")
	r := p.lostRefund("60.00")
	refused(t, r.unblock(nil), 404, "PIX-1012")
	refused(t, r.unblock(body{"allowNotFoundUnblock": "true"}), 400, "PIX-0005")
	p.holds("140.00", "60.00")

	has(t, r.unblock(optIn), "btgStatus", "NOT_FOUND", "refund.status", "FAILED", "refund.failedReason", "BTG_NOT_FOUND")
	refused(t, r.unblock(optIn), 422, "NOT_UNBLOCKABLE")
	w.btg("confirm")
	w.advance("1m")
	w.idle()
	p.btgHas()
	p.holds("200.00", "0.00")
	w.asksAttention(r.id)
	w.announced(r.id, "refund.failed")

	w.resolve(r.returnID, body{"status": "CONFIRMED", "notify": false})
	w.advance("2m")
	w.asksAttention(r.id, operation.PaidAfterRelease)
	r.becomes("FAILED")
	refused(t, p.tryRefund("MD06", body{"amount": "1.00"}), 422, "TRANSFER_NOT_REFUNDABLE")
	w.mustAct(r.id, "resolve", url.Values{"reason": {"CONFIRMED_AFTER_RELEASE"}, "decision": {"noted"}, "note": {"debited by hand"}})
	w.resolve(r.returnID, body{"status": "CONFIRMED"})
	refused(t, p.tryRefund("MD06", body{"amount": "40.01"}), 422, "REFUND_EXCEEDS_ORIGINAL")
	p.refund("40.00").becomes("COMPLETED")
}

func TestAReleaseThatMidazCannotMakeYetIsFinishedByAWorker(t *testing.T) {
	w := newWorld(t)
	c := w.customer(body{"balance": "100.00"})
	w.btg("lose")
	p := c.payOtherBank("30.00")
	w.fails(p.id)
	refused(t, c.api.try(post, p.path()+"/unblock", nil), 404, "PROVIDER_TRANSFER_NOT_FOUND")
	w.midaz(body{"fault": "down"})
	has(t, c.api.ok(post, p.path()+"/unblock", optIn), "transfer.status", "FAILED", "transfer.failedReason", "BTG_NOT_FOUND", "btgStatus", "NOT_FOUND")
	w.asksAttention(p.id, operation.ReleasePending)
	w.midaz(body{"fault": "none"})
	c.holds("100.00", "0.00")
	w.asksAttention(p.id)
	w.announced(p.id, "cashout.failed")
	w.closedHolds(0, 1)
}

func TestWhatCannotBeUnblocked(t *testing.T) {
	w := newWorld(t)
	p, payee := w.pixOf100(), w.customer(nil)
	refused(t, p.api.try(post, p.path()+"/unblock", optIn), 422, "NOT_UNBLOCKABLE")
	internal := p.payKey(payee.Text("pixKey"), "10.00")
	refused(t, p.api.try(post, internal.path()+"/unblock", optIn), 422, "PIX-0418")
	refused(t, internal.creditTo(payee).refund("1.00").unblock(optIn), 422, "PIX-0418")
	initiation := p.initiate(body{"type": "KEY", "key": w.control.ok(post, "/btg/keys", nil).Text("key")})
	w.idle()

	w.midaz(body{"fault": "loseAnswer", "on": "create", "searchDown": true})
	r, cashout := p.refund("10.00"), p.process(initiation, body{"amount": "20.00"})
	refused(t, r.unblock(optIn), 422, "NOT_UNBLOCKABLE")
	refused(t, w.api.try(post, r.path()+"/unblock", nil), 400, "PIX-0001")
	// A pending cashout can be, though its hold has yet to be found.
	has(t, p.api.ok(post, cashout.path()+"/unblock", optIn), "transfer.status", "FAILED")
	w.midaz(body{"fault": "none"})
	p.holds("81.00", "0.00")
	cashout.btgHas()
}

// stalledSends holds each send at the door until the test lets it through.
type stalledSends struct {
	ports.Provider
	arrived, proceed chan struct{}
}

func (s stalledSends) Send(ctx context.Context, payment pix.Payment) call.Result[pix.Record] {
	s.arrived <- struct{}{}
	<-s.proceed
	return s.Provider.Send(ctx, payment)
}

func TestUnblockWaitsForASendInFlight(t *testing.T) {
	t.Parallel()
	stalled := stalledSends{arrived: make(chan struct{}), proceed: make(chan struct{})}
	w := startWorld(t, testbed.Options{Adjust: func(p *application.Ports, policy *application.Policy) {
		stalled.Provider, policy.Patience = p.Provider, 0
		p.Provider = stalled
	}})
	w.login()
	r := w.pixOf100().refund("10.00")
	<-stalled.arrived
	refused(t, r.unblock(optIn), 409, "OPERATION_IN_PROGRESS")
	close(stalled.proceed)
	r.becomes("COMPLETED")
}

func TestWebhookPollAndUnblockRaceToOneCommit(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	const rounds = 8
	for range rounds {
		r := p.stuckRefund("10.00")
		w.resolve(r.returnID, body{"status": "CONFIRMED", "notify": false})
		replies := atOnce(
			func() reply { return r.unblock(optIn) },
			func() reply { return w.act(r.id, "retry", nil) }, // Brings the poll forward.
			func() reply {
				return w.control.try(post, "/btg/messages/"+r.returnID+"/resolve", body{"status": "CONFIRMED", "deliveries": 2})
			},
		)
		assert.Contains(t, []int{200, 422}, replies[0].Status)
		r.becomes("COMPLETED")
		w.announced(r.id, "refund.completed")
		w.asksAttention(r.id)
	}
	p.holds("20.00", "0.00")
	w.closedHolds(rounds, 0)
}
