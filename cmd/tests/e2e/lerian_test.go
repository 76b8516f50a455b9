package e2e

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/cmd/internal/testbed"
)

func TestLeriansFiltersAndRoutes(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	for _, key := range []string{"+5511987654321", "ana@example.com", p.Text("document")} {
		p.api.expect(201, post, "/v1/dict/entries", body{"key": key})
	}
	for query, want := range map[string]string{
		"key_type=EMAIL": `["ana@example.com"]`, "key_type=EVP": `["` + p.Text("pixKey") + `"]`, "key_type=CNPJ": "[]", "key_value=+5511987654321": `["+5511987654321"]`,
		"key_value=Ana%40Example.com&key_type=CPF": "[]", "limit=4&page=2": "[]", "limit=1&page=1": `["+5511987654321"]`,
	} {
		has(t, p.api.ok(get, "/v1/dict/entries?"+query, nil), "items.#.key", want)
	}
	refused(t, p.api.try(get, "/v1/dict/entries?modified_after=2026-01-01", nil), 400, "PIX-0004")

	r := p.refund("1.00")
	has(t, p.api.ok(get, p.path()+"/refunds/"+r.id, nil), "id", r.id)
	refused(t, p.api.try(get, p.receive("1.00").path()+"/refunds/"+r.id, nil), 404, "PIX-0427")
	has(t, p.api.ok(get, "/v1/transfers?limit=1&page=2", nil), "items.0.id", p.id)
	for _, path := range []string{"/v1/transfers?status=CANCELLED", "/v1/refunds?status=CREATED", "/v1/refunds?offset=1", "/v1/dict/infraction-reports?status=CREATED"} {
		has(t, p.api.loosely().ok(get, path, nil), "items", "[]")
	}
}

func TestACursorRepeatsNoRowWhileNewOnesCome(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	walk := func(path string, meanwhile func()) (ids []string) {
		for cursor, more := "", true; more; more = cursor != "" {
			page := p.api.ok(get, path+"limit=2&cursor="+cursor, nil)
			for _, id := range page.Get("items.#.id").Array() {
				ids = append(ids, id.String())
			}
			cursor = page.Text("nextCursor")
			meanwhile()
		}
		return ids
	}
	p.api = p.api.loosely()
	refunds, transfers := []string{}, []string{p.id}
	for range 5 {
		refunds, transfers = slices.Insert(refunds, 0, p.refund("1.00").id), slices.Insert(transfers, 0, p.receive("1.00").id)
	}
	assert.Equal(t, refunds, walk("/v1/refunds?", func() { p.refund("1.00") }))
	assert.Equal(t, transfers, walk("/v1/transfers?", func() { p.receive("1.00") }))
	w.idle()
	assert.Len(t, walk("/v1/webhook-deliveries?status=DELIVERED&", func() {}), len(w.Receiver.Got()))
	has(t, w.api.ok(get, "/v1/webhook-deliveries?limit=1", nil), "items.0.payload.data.id", p.id, "items.0.resourceId", p.id)
	has(t, w.api.ok(get, "/v1/webhook-deliveries?status=FAILED", nil), "items", "[]")
	has(t, p.own().ok(get, "/v1/webhook-deliveries", nil), "items", "[]")
	refused(t, p.api.try(get, "/v1/refunds?cursor=x", nil), 400, "PIX-0004")
}

func TestEachFlowGoesToItsOwnURL(t *testing.T) {
	t.Parallel()
	control := freeAddress(t)
	receiver := "http://" + control + "/receiver/"
	w := startWorld(t, testbed.Options{ControlAddress: control, Env: settings{
		"WEBHOOK_REFUND_CASHOUT_URL": receiver + "refunds", "WEBHOOK_DICT_URL": receiver + "dict", "WEBHOOK_DICT_REFUND_URL": receiver + "requests",
	}})
	w.login()
	p := w.pixOf100()
	p.refund("1.00").becomes("COMPLETED")
	p.demanded("operational_flaw", body{"amount": "1.00"})
	w.pixOf100().reported(nil)
	for path, count := range map[string]int{"/receiver": 2, "/receiver/refunds": 1, "/receiver/requests": 1, "/receiver/dict": 2} {
		w.receives(path, count)
	}
	for _, got := range w.control.ok(get, "/webhooks", nil).Get("items").Array() {
		has(t, got, "headers.x-flow-type", got.Get("body.flowType").String(), "headers.x-entity-type", got.Get("body.entityType").String(), "headers.idempotency-key", got.Get("body.id").String())
		assert.JSONEq(t, got.Get("body").Raw, got.Get("rawBody").String())
	}
	for _, got := range w.Receiver.Got() {
		assert.NoError(t, verify(w.Info.Env["WEBHOOK_DEFAULT_SECRET"], got))
	}
}

func TestAnEndpointsHeadersAndQITechsFormat(t *testing.T) {
	w := newWorld(t)
	const secret = "Bearer s3cret"
	url := body{"url": w.Info.Control + "/receiver/qi", "format": "qitech"}
	made := w.api.loosely().expect(201, post, "/v1/webhooks", with(url, body{"headers": []body{{"key": "authorization", "value": secret}}}))
	has(t, made, "headerNames", `["Authorization"]`)
	for _, headers := range []body{{"Host": "x"}, {"webhook-id": "x"}, {"A": "x\r\nB: y"}, {"A B": "x"}, {"a": "1", "A": "2"}, {"a": "1", "b": "1", "c": "1", "d": "1", "e": "1", "f": "1"}} {
		refused(t, w.api.try(post, "/v1/webhooks", with(url, body{"headers": headers})), 400, "PIX-0004")
	}
	refused(t, w.api.try(post, "/v1/webhooks", with(url, body{"eventTypes": []string{"refund.*"}})), 400, "PIX-0004")

	request := w.pixOf100().demanded("operational_flaw", nil)
	has(t, w.receives("/receiver/qi", 1)[0], "refund_request_key", request.id)
	got := w.control.ok(get, "/webhooks", nil).Get(`items.#(path=="/receiver/qi")`)
	has(t, got, "headers.authorization", secret)
	for _, shown := range []string{made.Raw, w.api.ok(get, "/v1/webhooks", nil).Raw, w.api.ok(get, "/v1/webhook-deliveries", nil).Raw, w.log.String()} {
		assert.NotContains(t, shown, "s3cret")
	}
}

func TestASeededSandboxHasTheSameCredentialsEachTime(t *testing.T) {
	t.Parallel()
	start := func(seed string) []string {
		control := freeAddress(t)
		_, info := startSandbox(t, binary(), settings{"DATABASE_URL": newDatabase(t)}, "--seed", seed, "--control-addr", control)
		require.Equal(t, "http://"+control, info.Control)
		account := caller{t: t, unchecked: true, Client: testbed.Client{URL: info.Control}}.ok(post, "/accounts", nil)
		return []string{info.ClientID, info.ClientSecret, info.OperatorPassword, info.Env["WEBHOOK_DEFAULT_SECRET"], account.Text("clientId"), account.Text("clientSecret")}
	}
	first := start("ci")
	assert.Equal(t, first, start("ci"))
	for _, credential := range start("other") {
		assert.NotContains(t, first, credential)
	}
}
