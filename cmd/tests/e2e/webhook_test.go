package e2e

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"

	"devolve/adapters/sandbox"
	"devolve/cmd/internal/testbed"
	"devolve/domain/operation"
)

func TestEndpointsGetOnlyWhatIsTheirs(t *testing.T) {
	w := newWorld(t)
	c, other := w.customer(nil), w.customer(nil)
	own := c.own().expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/own"})
	w.api.expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/refunds", "eventTypes": []string{"refund.*"}})
	other.receive("5.00").refund("1.00").becomes("COMPLETED")
	p := c.receive("100.00")
	w.idle()
	has(t, w.receives("/receiver/refunds", 1)[0], "type", "refund.completed", "accountId", other.id)
	has(t, w.receives("/receiver/own", 1)[0], "id", w.announced(p.id, "cashin.completed").Get("id").String())
	got := w.Receiver.Got()
	assert.NoError(t, verify(own.Text("secret"), got[slices.IndexFunc(got, func(h sandbox.Webhook) bool { return h.Path == "/receiver/own" })]))

	has(t, c.own().ok(get, "/v1/webhooks", nil), "items.#", "1", "items.0.accountId", c.id, "items.0.secret", "")
	has(t, c.own().ok(get, "/v1/webhook-deliveries?resource_id="+p.id, nil), "items.#", "1")
	has(t, w.api.ok(get, "/v1/webhooks/"+own.Text("id"), nil), "format", "v1")
	c.own().expect(204, del, "/v1/webhooks/"+own.Text("id"), nil)
	c.receive("1.00")
	w.idle()
	w.receives("/receiver/own", 1)
}

func TestAWebhookIsRetriedForThreeDaysUnderOneID(t *testing.T) {
	w := newWorld(t)
	var status atomic.Int32
	var ids sync.Map
	status.Store(http.StatusFound)
	endpoint := httptest.NewServer(http.HandlerFunc(func(answer http.ResponseWriter, r *http.Request) {
		ids.Store(r.Header.Get("Webhook-Id"), true)
		answer.Header().Set("Location", w.Info.Control+"/receiver/redirected")
		answer.WriteHeader(int(status.Load()))
	}))
	defer endpoint.Close()
	c := w.customer(nil)
	own := c.own()
	own.expect(201, post, "/v1/webhooks", body{"url": endpoint.URL})
	path := "/v1/webhook-deliveries?resource_id=" + c.receive("1.00").id
	w.advance("71h")
	w.idle()
	has(t, own.ok(get, path, nil), "items.0.status", "PENDING")
	w.advance("2h")
	failed := own.await(path, "items.0.status", "FAILED")
	assert.EqualValues(t, failed.Get("items.0.attempts").Int(), strings.Count(failed.Text(`items.0.log.#(event=="step failed")#`), "302"), "every attempt is logged")
	w.asksAttention(failed.Text("items.0.id"), operation.WebhookUndelivered)

	status.Store(http.StatusNoContent)
	own.expect(202, post, "/v1/webhook-deliveries/"+failed.Text("items.0.id")+"/resend", nil)
	own.await(path, "items.0.status", "DELIVERED")
	w.asksAttention(failed.Text("items.0.id"))
	for id := range ids.Range {
		assert.Equal(t, failed.Text("items.0.eventId"), id)
	}
	assert.Empty(t, w.received("/receiver/redirected"))

	w.advance("721h")
	assert.NoError(t, w.App.KeepHouse(t.Context()))
	has(t, own.ok(get, path, nil), "items.#", "0")
}

func TestAnEndpointThatHangsDelaysNothingElse(t *testing.T) {
	t.Parallel()
	w := startWorld(t, testbed.Options{Env: map[string]string{"WORKER_CONCURRENCY": "40", "REMOTE_TIMEOUT": "20s"}})
	w.login()
	release := make(chan struct{})
	var answered atomic.Int32
	endpoint := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		select {
		case <-release:
		case <-r.Context().Done():
		}
		answered.Add(1)
	}))
	defer endpoint.Close()
	defer close(release)
	w.api.expect(201, post, "/v1/webhooks", body{"url": endpoint.URL})
	p := w.pixOf100()
	const moreThanTheWorkers = 45
	for range moreThanTheWorkers {
		p.refund("1.00")
	}
	w.receives("/receiver", moreThanTheWorkers+1)
	assert.Zero(t, answered.Load(), "no call to the dead endpoint had to end first")
}
