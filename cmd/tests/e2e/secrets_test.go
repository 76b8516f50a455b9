package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/cmd/internal/testbed"
)

func (w *world) tryLogin(id, secret string) int {
	return w.anonymous().try(post, "/oauth/token", body{"clientId": id, "clientSecret": secret}).Status
}

func TestAClientsSecretIsRotatedWithAnOverlap(t *testing.T) {
	w := newWorld(t)
	id, first := w.Info.ClientID, w.Info.ClientSecret
	rotate := func(flags ...string) string {
		out, _ := run(t, 0, w.Info.Env, append([]string{"client", "rotate", id}, flags...)...)
		return gjson.Get(out, "clientSecret").String()
	}
	logins := func(secrets ...string) (statuses []int) {
		for _, secret := range secrets {
			statuses = append(statuses, w.tryLogin(id, secret))
		}
		return statuses
	}
	lost, second := rotate(), rotate("--overlap", "1h")
	assert.Equal(t, []int{200, 200, 200}, logins(first, lost, second))
	out, _ := run(t, 0, w.Info.Env, "client", "list")
	assert.Contains(t, out, "so is its old secret until")
	third := rotate("--overlap", "0s")
	assert.Equal(t, []int{401, 401, 200}, logins(first, second, third))
	fourth := rotate()
	w.advance("25h")
	assert.Equal(t, []int{401, 200}, logins(third, fourth))

	_, errs := run(t, 1, w.Info.Env, "client", "rotate", id, "--overlap", "721h")
	assert.Contains(t, errs, "30 days")
	run(t, 0, w.Info.Env, "client", "revoke", id)
	_, errs = run(t, 1, w.Info.Env, "client", "rotate", id)
	assert.Contains(t, errs, "revoked")
}

func TestWebhooksCarryBothSignaturesDuringAnOverlap(t *testing.T) {
	const previous = "whsec_b2xkIGRlZmF1bHQgc2VjcmV0"
	w := worldWith(t, "WEBHOOK_DEFAULT_SECRET_PREVIOUS", previous)
	c := w.customer(nil)
	own := c.own()
	made := own.expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/own"})
	path := "/v1/webhooks/" + made.Text("id")
	latest := func(at string) sandbox.Webhook {
		got := slices.DeleteFunc(w.Receiver.Got(), func(h sandbox.Webhook) bool { return h.Path != at })
		return got[len(got)-1]
	}
	signedBy := func(secrets ...string) (valid []bool) {
		c.receive("1.00")
		w.idle()
		for _, secret := range secrets {
			valid = append(valid, verify(secret, latest("/receiver/own")) == nil)
		}
		return valid
	}
	once := own.with("X-Idempotency", "rotation-1")
	rotated := once.expect(201, post, path+"/rotate-secret", body{"overlapSeconds": 3600})
	first, second := made.Text("secret"), rotated.Text("secret")
	has(t, once.expect(201, post, path+"/rotate-secret", body{"overlapSeconds": 3600}), "secret", second)
	has(t, own.ok(get, path, nil), "secret", "", "overlapEndsAt", rotated.Text("overlapEndsAt"))
	assert.Equal(t, []bool{true, true}, signedBy(first, second))
	assert.NoError(t, verify(previous, latest("/receiver")))
	w.advance("61m")
	assert.Equal(t, []bool{false, true}, signedBy(first, second))

	rotate := func() reply { return own.try(post, path+"/rotate-secret", nil) }
	secrets := []string{second}
	for _, r := range atOnce(rotate, rotate, rotate, rotate, rotate) {
		secrets = append(secrets, r.Text("secret"))
	}
	assert.Equal(t, slices.Repeat([]bool{true}, 6), signedBy(secrets...), "no secret that was handed out is lost")
	assert.Equal(t, http.StatusConflict, rotate().Status)
	last := own.expect(201, post, path+"/rotate-secret", body{"overlapSeconds": 0}).Text("secret")
	assert.Equal(t, []bool{false, true}, signedBy(second, last))
}

func TestPreviousSecretsAndSecretsInFiles(t *testing.T) {
	w := newWorld(t)
	dir := t.TempDir()
	inFile := func(content string) string {
		path := filepath.Join(dir, uuid.NewString())
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		return path
	}
	address := freeAddress(t)
	_, err := w.Spawn(t.Context(), binary(), map[string]string{
		"SERVER_ADDRESS": address, "DATABASE_URL": "", "DATABASE_URL_FILE": inFile(w.Info.Env["DATABASE_URL"] + "\n"),
		"TOKEN_SECRET": strings.Repeat("n", 32), "TOKEN_SECRET_PREVIOUS_FILE": inFile(w.Info.Env["TOKEN_SECRET"] + "\r\n"),
		"BTG_WEBHOOK_SECRET": "", "BTG_WEBHOOK_SECRET_FILE": inFile("renewed \n\n"), "BTG_WEBHOOK_SECRET_PREVIOUS": w.Info.Env["BTG_WEBHOOK_SECRET"],
	}, "--only", "api")
	require.NoError(t, err)
	renewed := w.api
	renewed.URL = "http://" + address
	renewed.ok(get, "/v1/transfers", nil)
	fresh, err := testbed.Login(t.Context(), renewed.URL, w.Info.ClientID, w.Info.ClientSecret)
	require.NoError(t, err)
	w.api.with("Authorization", fresh.Header.Get("Authorization")).expect(401, get, "/v1/transfers", nil)
	for secret, status := range map[string]int{"renewed \n": 204, w.Info.Env["BTG_WEBHOOK_SECRET"]: 204, "renewed": 401, "": 401} {
		event := btgsim.New(btgsim.Config{WebhookSecret: secret}).Sign([]byte(`{"status": "PING"}`))
		caller{t: t, unchecked: true, Client: testbed.Client{URL: renewed.URL, Header: event.Header}}.expect(status, post, eventsPath, event.Body)
	}

	run(t, 0, map[string]string{"DATABASE_URL_FILE": inFile(w.Info.Env["DATABASE_URL"])}, "client", "list")
	_, errs := run(t, 1, with(w.Info.Env, map[string]string{
		"TOKEN_SECRET_FILE": inFile("x"), "VIEWER_CREDENTIALS_FILE": "ana:hunter2hunter2", "TRUSTED_PROXIES": "proxy.internal",
	}), "serve")
	for _, line := range []string{"TOKEN_SECRET_FILE must not be set together with TOKEN_SECRET", "VIEWER_CREDENTIALS_FILE must name a readable file", "TRUSTED_PROXIES must be addresses"} {
		assert.Contains(t, errs, line)
	}
	assert.NotContains(t, errs, "hunter2")
}

func TestAStrangerBehindTheProxyLocksOutOnlyItself(t *testing.T) {
	for proxies, status := range map[string]int{"10.0.0.0/8, 127.0.0.1": 200, "10.0.0.0/8": 429} {
		t.Run(proxies, func(t *testing.T) {
			w := worldWith(t, "TRUSTED_PROXIES", proxies)
			login := func(from, secret string) int {
				return w.anonymous().with("X-Forwarded-For", from).try(post, "/oauth/token", body{"clientId": w.Info.ClientID, "clientSecret": secret}).Status
			}
			const client, stranger = "198.51.100.1", "203.0.113.9"
			eventually(t, 429, func() int { return login(client+", "+stranger+", 10.1.1.1", "guess") })
			assert.Equal(t, status, login(client+", 10.1.1.1", w.Info.ClientSecret))
			if status == 200 {
				assert.Contains(t, w.log.String(), `"route":"/oauth/token","source":"`+stranger+`","name":"`+w.Info.ClientID+`"`)
			}
			w.operator.with("Authorization", basic("a password in the wrong box", "")).expect(401, get, "/admin", nil)
			assert.NotContains(t, w.log.String(), "wrong box")
			w.anonymous().expect(401, post, eventsPath, body{})
			scraped := w.operator.ok(get, "/metrics", nil).Raw
			for _, counted := range []string{`"/oauth/token"\} 1\d`, `"/admin"\} 1`, `"` + eventsPath + `"\} 1`} {
				assert.Regexp(t, `devolve_failed_logins_total\{route=`+counted+"\n", scraped)
			}
		})
	}
}
