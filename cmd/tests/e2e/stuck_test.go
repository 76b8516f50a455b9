package e2e

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/domain/operation"
)

func TestACreditThatMidazKeepsRefusingBacksOff(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	w.midaz(body{"fault": "refuse", "on": "create"})
	p := transfer{customer: c, id: w.control.ok(post, "/cashins", body{"accountId": c.id, "amount": "10.00"}).Text("transferId")}
	history := func() []operation.Entry {
		w.idle()
		dossier, err := w.App.Investigate(t.Context(), operation.ID(p.id))
		require.NoError(t, err)
		return dossier.History
	}
	first := history()
	for range 5 {
		w.advance("21s")
	}
	assert.Equal(t, first, history(), "the same refusal is not news")
	assert.GreaterOrEqual(t, w.head(p.id).Failure.Count, 6, "each refusal lengthens the wait")

	w.midaz(body{"fault": "none"})
	w.advance("21s")
	p.becomes("COMPLETED")
	w.asksAttention(p.id)
	c.holds("10.00", "0.00")
}

func TestWorkThatCannotBeSavedAsksForAttention(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	noResult, noSave := p.stuckRefund("10.00"), p.stuckRefund("20.00")
	w.exec("ALTER TABLE operations ADD CONSTRAINT no_result CHECK (id <> '" + noResult.id + "' OR status <> 'COMPLETED')")
	w.resolve(noResult.returnID, body{"status": "CONFIRMED"})
	w.fails(noResult.id)
	w.exec(fmt.Sprintf("ALTER TABLE operations ADD CONSTRAINT no_save CHECK (id <> '%s' OR version = %d)", noSave.id, w.head(noSave.id).Version))
	w.resolve(noSave.returnID, body{"status": "CONFIRMED", "notify": false})
	w.Clock.Advance(16 * time.Minute)
	w.asksAttention(noResult.id, operation.StepFailing)
	w.asksAttention(noSave.id, operation.StepFailing)
	assert.Contains(t, w.operator.ok(get, "/metrics", nil).Raw, `devolve_attention_operations{reason="STEP_FAILING"} 2`)

	eventually(t, operation.Step(""), func() operation.Step { return w.head(noResult.id).Lease.Step })
	w.exec("ALTER TABLE operations DROP CONSTRAINT no_result, DROP CONSTRAINT no_save")
	w.Clock.Advance(6 * time.Minute)
	for _, r := range []refund{noResult, noSave} {
		r.becomes("COMPLETED")
		w.asksAttention(r.id)
	}
	p.holds("70.00", "0.00")
	w.closedHolds(2, 0)
}

func TestRowsThatCannotBeReadHideNoOthers(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	w.btg("mute")
	damaged, polled := p.refund("10.00"), p.refund("20.00")
	w.idle()
	w.exec(`UPDATE operations SET state = (state::jsonb || '{"tentative": "no"}')::json WHERE id = $1`, damaged.id)
	w.exec(`INSERT INTO operations (id, kind, version, status, listed, amount, due_at, created_at, updated_at, state)
		SELECT gen_random_uuid(), 'collection', 1, 'ACTIVE', false, 0, now() - interval '1 day', now(), now(), '[]' FROM generate_series(1, 1000)`)

	w.Clock.Advance(61 * time.Second)
	polled.becomes("COMPLETED")
	eventually(t, true, func() bool {
		return strings.Contains(w.operator.ok(get, "/metrics", nil).Raw, `devolve_attention_operations{reason="RECORD_UNREADABLE"} 1001`)
	})
	assert.Contains(t, w.operator.ok(get, "/admin/attention", nil).Raw, damaged.id)
	assert.Contains(t, w.operator.ok(get, "/admin/operations/"+damaged.id, nil).Raw, "tentative")
	w.operator.ok(get, "/admin", nil)
	has(t, p.api.ok(get, "/v1/refunds", nil), "items.#.id", `["`+polled.id+`"]`)
	out, _ := run(t, 2, w.Info.Env, "reconcile")
	assert.Regexp(t, `unchecked +refund +`+damaged.id, out)

	w.exec(`UPDATE operations SET state = (state::jsonb - 'tentative')::json WHERE id = $1`, damaged.id)
	w.mustAct(damaged.id, "retry", nil)
	damaged.becomes("COMPLETED")
	w.asksAttention(damaged.id)
	p.holds("70.00", "0.00")
}

func TestAStateThatNobodyKnowsAsksForAttention(t *testing.T) {
	w := newWorld(t)
	r := w.pixOf100().stuckRefund("10.00")
	w.exec(`UPDATE operations SET state = (state::jsonb || '{"verdict": "maybe"}')::json WHERE id = $1`, r.id)
	w.Clock.Advance(61 * time.Second)
	eventually(t, true, func() bool {
		return strings.Contains(w.operator.ok(get, "/admin/operations/"+r.id, nil).Raw, "is no known verdict")
	})
	w.differs = true
	w.closedHolds(0, 0)
}

func TestAnEndpointThatCannotBeReadHoldsUpNoMoney(t *testing.T) {
	w := newWorld(t)
	id := w.api.expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/damaged"}).Text("id")
	w.exec(`UPDATE endpoints SET state = (state::jsonb || '{"url": 5}')::json`)
	p := w.pixOf100()
	w.announced(p.id, "cashin.completed")
	missed := w.api.ok(get, "/v1/webhook-deliveries?resource_id="+p.id, nil).Get(`items.#(endpointId=="` + id + `")`)
	has(t, missed, "status", "CANCELLED")
	assert.Contains(t, missed.Get("log").Raw, "cannot be read")

	has(t, w.api.ok(get, "/v1/webhooks", nil), "items.0.id", id, "items.0.url", "")
	w.api.expect(204, del, "/v1/webhooks/"+id, nil)
}

func TestAnOpenCasePastItsDeadlineSaysSo(t *testing.T) {
	w := worldWith(t, "MED_PAYER_ACCOUNT", "")
	request := w.pixOf100().demanded("fraud", body{"traced": true})
	w.asksAttention(request.id, operation.CaseNeedsTransfer)
	w.mustAct(request.id, "resolve", url.Values{"reason": {"MED_NEEDS_MANUAL_TRANSFER"}, "decision": {"noted"}, "note": {"seen"}})
	w.advance("25h")
	w.asksAttention(request.id, operation.CaseOverdue)
	request.becomes("open")
	w.blocks("100.00")
}
