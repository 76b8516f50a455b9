package e2e

import (
	"cmp"
	"encoding/base64"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/httpapi"
	"devolve/cmd/internal/testbed"
	"devolve/domain/access"
	"devolve/domain/operation"
)

func (w *world) anonymous() caller { return caller{t: w.t, Client: testbed.Client{URL: w.Info.API}} }

func TestTokens(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	id, secret := c.Text("clientId"), c.Text("clientSecret")
	form := w.anonymous().with("Content-Type", "application/x-www-form-urlencoded")
	basic := form.with("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(id+":"+secret)))
	has(t, form.ok(post, "/oauth/token", "grant_type=client_credentials&client_id="+id+"&client_secret="+secret), "token_type", "Bearer", "expires_in", "3600")
	has(t, basic.ok(post, "/oauth/token", "grant_type=client_credentials&scope=pix.read"), "scope", "pix.read")
	has(t, basic.ok(post, "/oauth/token", "grant_type=client_credentials&scope=cobv.write+cob.write+pix.read"), "scope", "cob.write pix.read")
	has(t, basic.ok(post, "/oauth/token?scope=pix.read%20payloadlocation.read", "grant_type=client_credentials"), "scope", "pix.read")
	reader, readersSecret, err := w.App.CreateClient(t.Context(), access.Client{Name: "reader", Scopes: []access.Scope{access.PixRead}})
	require.NoError(t, err)
	has(t, w.anonymous().ok(post, "/oauth/token", body{"client_id": reader.ID, "client_secret": readersSecret, "audience": 1}), "scope", "pix.read cob.read")
	has(t, basic.try(post, "/oauth/token", "grant_type=password"), "error", "unsupported_grant_type")
	has(t, basic.try(post, "/oauth/token", "scope=admin"), "error", "invalid_scope")

	for name, forged := range map[string]func() (string, error){
		"expired":      signed(jwt.SigningMethodHS256, []byte(w.Info.Env["TOKEN_SECRET"]), id, -time.Minute),
		"other secret": signed(jwt.SigningMethodHS256, []byte("a guess"), id, time.Hour),
		"unsigned":     signed(jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, id, time.Hour),
	} {
		token, err := forged()
		require.NoError(t, err)
		assert.Equal(t, 401, w.anonymous().with("Authorization", "Bearer "+token).try(get, "/v1/refunds", nil).Status, name)
	}

	own := c.own()
	own.ok(get, "/v1/refunds", nil)
	require.NoError(t, w.App.RevokeClient(t.Context(), operation.ID(id)))
	eventually(t, 401, func() int { return own.try(get, "/v1/refunds", nil).Status })
	has(t, basic.try(post, "/oauth/token", ""), "error", "invalid_client")
	eventually(t, 429, func() int { return basic.try(post, "/oauth/token", "").Status })
	w.login()
}

func signed(method jwt.SigningMethod, key any, client string, life time.Duration) func() (string, error) {
	return func() (string, error) {
		return jwt.NewWithClaims(method, jwt.MapClaims{"sub": client, "scope": "pix.read", "exp": time.Now().Add(life).Unix()}).SignedString(key)
	}
}

// A probe is a request that would work for the account's own institution, and what another account's client must get instead.
type probe struct {
	path     string
	sent     body
	stranger int
	// empty is the list that a stranger who gets 200 must find empty.
	empty string
}

func (w *world) probes(owner customer) map[string]probe {
	p := owner.receive("100.00")
	r := p.stuckRefund("1.00")
	p.put(regulator, "mine", body{"valor": "1.00"})
	_, collection := owner.collect("5.00")
	initiation := owner.initiate(body{"type": "KEY", "key": w.customer(nil).Text("pixKey")})
	endpoint := "/v1/webhooks/" + owner.own().expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/owner"}).Text("id")
	callback := "/webhook/" + owner.Text("pixKey")
	charge := body{"chave": owner.Text("pixKey"), "valor": body{"original": "1.00"}}
	owner.api.expect(201, put, "/cob/"+orderTxID, charge)
	immediate := strings.Replace(collection, "collections", "collections/immediate", 1)
	hook := body{"webhookUrl": w.Info.Control + "/receiver/callback"}
	owner.api.ok(put, regulator+callback, hook)
	delivery := w.api.await("/v1/webhook-deliveries?resource_id="+p.id, "items.#", "1").Text("items.0.id")
	const always = "?inicio=2000-01-01T00:00:00Z&fim=2100-01-01T00:00:00Z"
	one, valor := body{"amount": "1.00"}, body{"valor": "1.00"}

	probes := map[string]probe{
		"POST /v1/transfers/cashout/process":      {sent: body{"initiationId": initiation.Text("id"), "amount": "1"}, stranger: 404},
		"POST /v1/transfers/cashout/initiate":     {sent: body{"type": "KEY", "key": owner.Text("pixKey")}, stranger: 201},
		"GET /v1/transfers":                       {stranger: 200, empty: "items"},
		"GET /v1/refunds":                         {stranger: 200, empty: "items"},
		"GET /v1/transfers/:transfer_id":          {path: p.path(), stranger: 404},
		"POST /v1/transfers/:transfer_id/refunds": {path: "/v1/transfers/" + p.e2e + "/refunds", sent: one, stranger: 404},
		"GET /v1/transfers/:transfer_id/refunds":  {path: p.path() + "/refunds", stranger: 404},
		"GET /v1/refunds/:id":                     {path: r.path(), stranger: 404},
		"POST /v1/collections":                    {sent: with(one, body{"key": owner.Text("pixKey")}), stranger: 404},
		"GET /v1/collections/:id":                 {path: collection, stranger: 404},
		"DELETE /v1/collections/:id":              {path: collection, stranger: 404},
		"POST /v1/webhooks":                       {sent: body{"url": w.Info.Control + "/receiver/spy", "accountId": owner.id}, stranger: 404},
		"GET /v1/webhooks":                        {stranger: 200, empty: "items"},
		"GET /v1/webhooks/:id":                    {path: endpoint, stranger: 404},
		"POST /v1/webhooks/:id/rotate-secret":     {path: endpoint + "/rotate-secret", stranger: 404},
		"DELETE /v1/webhooks/:id":                 {path: endpoint, stranger: 404},
		"GET /v1/webhook-deliveries":              {path: "/v1/webhook-deliveries?resource_id=" + p.id, stranger: 200, empty: "items"},
		"POST /v1/webhook-deliveries/:id/resend":  {path: "/v1/webhook-deliveries/" + delivery + "/resend", stranger: 404},

		"GET /v1/transfers/:transfer_id/refunds/:refund_id": {path: p.path() + "/refunds/" + r.id, stranger: 404},
		"POST /v1/collections/immediate":                    {sent: with(one, body{"receiverKey": owner.Text("pixKey")}), stranger: 404},
		"GET /v1/collections/immediate":                     {stranger: 200, empty: "items"},
		"GET /v1/collections/immediate/txid/:txid":          {path: "/v1/collections/immediate/txid/" + orderTxID, stranger: 404},
		"GET /v1/collections/immediate/:id":                 {path: immediate, stranger: 404},
		"PUT /v1/collections/immediate/:id":                 {path: immediate, sent: one, stranger: 404},
		"DELETE /v1/collections/immediate/:id":              {path: immediate, stranger: 404},
	}
	for _, base := range []string{regulator, "/v2", root} {
		noKey := map[bool]int{true: 404, false: 400}[base == root]
		probes["GET "+base+"/webhook"] = probe{stranger: 200, empty: "webhooks"}
		probes["PUT "+base+"/webhook/+"] = probe{path: base + callback, sent: hook, stranger: 400}
		probes["GET "+base+"/webhook/+"] = probe{path: base + callback, stranger: 404}
		probes["DELETE "+base+"/webhook/+"] = probe{path: base + callback, stranger: 404}
		probes["POST "+base+"/cob"] = probe{sent: charge, stranger: noKey}
		probes["GET "+base+"/cob"] = probe{path: base + "/cob" + always, stranger: 200, empty: "cobs"}
		probes["PUT "+base+"/cob/:txid"] = probe{path: base + "/cob/" + orderTxID, sent: charge, stranger: noKey}
		probes["PATCH "+base+"/cob/:txid"] = probe{path: base + "/cob/" + orderTxID, sent: charge, stranger: 404}
		probes["GET "+base+"/cob/:txid"] = probe{path: base + "/cob/" + orderTxID, stranger: 404}
		probes["GET "+base+"/pix"] = probe{path: base + "/pix" + always, stranger: 200, empty: "pix"}
		probes["GET "+base+"/pix/:e2eid"] = probe{path: base + "/pix/" + p.e2e, stranger: 404}
		probes["GET "+base+"/pix/:e2eid/devolucao/:id"] = probe{path: p.devolucao(base, "mine"), stranger: 404}
		probes["PUT "+base+"/pix/:e2eid/devolucao/:id"] = probe{path: p.devolucao(base, "mine"), sent: valor, stranger: 404}
	}
	return probes
}

func TestEveryRouteRefusesNoTokenAWrongScopeAndAnotherAccount(t *testing.T) {
	w := newWorld(t)
	owner := w.customer(nil)
	probes, stranger := w.probes(owner), w.customer(body{"balance": "100.00"}).own().with("X-Reason", "MD06")
	public := []string{"/oauth/token", eventsPath, "/health", "/readyz", "/openapi.yaml", "/docs"}
	for _, route := range httpapi.Routes() {
		if slices.Contains(public, route.Path) {
			continue
		}
		name := route.Method + " " + route.Path
		// A route with no probe must be the institution's alone.
		p := probes[name]
		p.path, p.stranger = cmp.Or(p.path, parameter.ReplaceAllString(route.Path, owner.id)), cmp.Or(p.stranger, 403)
		var sent any
		if p.sent != nil {
			sent = p.sent
		}

		assert.Equal(t, 401, w.anonymous().try(route.Method, p.path, sent).Status, name)

		var others []string
		for _, scope := range access.Scopes {
			if scope != route.Scope {
				others = append(others, string(scope))
			}
		}
		token := w.anonymous().ok(post, "/oauth/token", body{"clientId": w.Info.ClientID, "clientSecret": w.Info.ClientSecret, "scope": strings.Join(others, " ")})
		assert.Equal(t, 403, owner.api.with("Authorization", "Bearer "+token.Text("access_token")).try(route.Method, p.path, sent).Status, name)

		r := stranger.try(route.Method, p.path, sent)
		assert.Equal(t, p.stranger, r.Status, "%s: %s", name, r.Raw)
		if p.empty != "" {
			has(t, r, p.empty, "[]")
		}
		assert.Contains(t, []int{403, 404}, stranger.with("X-Account-Id", owner.id).try(route.Method, p.path, sent).Status, name)
	}
	owner.holds("98.00", "1.00")
}

func TestAnAccountsClientCannotUseTheInstitutionsPowers(t *testing.T) {
	w := newWorld(t)
	p := w.customer(body{"fee": "10.00"}).receive("100.00")
	p.api = p.own()
	refused(t, p.tryRefund("FR01", body{"amount": "1.00"}), 403, "FORBIDDEN")
	refused(t, p.tryRefund("BE08", body{"amount": "1.00"}), 403, "FORBIDDEN")
	refused(t, p.tryRefund("MD06", body{"amount": "1.00", "operations": legs(p.feeAlias, "1.00")}), 403, "FORBIDDEN")
	w.holds(p.feeAlias, "10.00", "0.00")
}
