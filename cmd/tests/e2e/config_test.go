package e2e

import (
	"crypto/tls"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/cmd/internal/testbed"
)

func TestServeReportsEveryProblemAtOnceAndNoSecret(t *testing.T) {
	t.Parallel()
	_, errs := run(t, 1, map[string]string{
		"PIX_ISPB": "123", "REMOTE_TIMEOUT": "10", "REDIS_URL": "http://:hunter2@x", "DATABASE_URL": "postgres://u:hunter2@[", "CASHIN_FEE_FLAT": "1.00",
	}, "serve")
	for _, line := range []string{
		"PIX_ISPB must be an ISPB", "REMOTE_TIMEOUT must be written like its default, 10s", "REDIS_URL must be redis://", "DATABASE_URL must be a URL",
		"CASHIN_FEE_ALIAS is required", "MIDAZ_LEDGER_ID is required", "BTG_WEBHOOK_SECRET is required, unless",
	} {
		assert.Contains(t, errs, line)
	}
	assert.NotContains(t, errs, "hunter2")
}

func newIdentity(t *testing.T, name string) testbed.Identity {
	id, err := testbed.NewIdentity(t.TempDir(), name)
	require.NoError(t, err)
	return id
}

func TestClientCertificatesInBothDirections(t *testing.T) {
	t.Parallel()
	us, btg, impostor := newIdentity(t, "devolve"), newIdentity(t, "btg"), newIdentity(t, "btg")
	presented := make(chan string, 10)
	remote := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		presented <- r.TLS.PeerCertificates[0].Subject.CommonName
		w.WriteHeader(http.StatusServiceUnavailable)
	}))
	remote.TLS = &tls.Config{Certificates: []tls.Certificate{btg.Pair}, ClientCAs: us.Pool, ClientAuth: tls.RequireAndVerifyClientCert}
	remote.StartTLS()
	defer remote.Close()
	w := startWorld(t, testbed.Options{Env: map[string]string{
		"BTG_BASE_URL": remote.URL, "CLIENT_TLS_CERT_FILE": us.CertFile, "CLIENT_TLS_KEY_FILE": us.KeyFile, "CLIENT_TLS_CA_FILE": btg.CertFile,
		"SERVER_TLS_CERT_FILE": us.CertFile, "SERVER_TLS_KEY_FILE": us.KeyFile,
		"BTG_WEBHOOK_SECRET": "", "BTG_WEBHOOK_CA_FILE": btg.CertFile, "BTG_WEBHOOK_CLIENT_NAME": "btg",
	}})
	w.control.expect(400, post, "/accounts", nil) // It gets as far as asking this BTG for a token.
	assert.Equal(t, "devolve", <-presented)

	ping := func(certificates ...tls.Certificate) int {
		client := http.Client{Transport: &http.Transport{DisableKeepAlives: true, TLSClientConfig: &tls.Config{RootCAs: us.Pool, Certificates: certificates}}}
		response, err := client.Post("https://"+w.Info.Env["SERVER_ADDRESS"]+eventsPath, "application/json", strings.NewReader(`{"status": "PING"}`))
		if err != nil {
			return 0
		}
		defer response.Body.Close()
		return response.StatusCode
	}
	assert.Equal(t, []int{204, 401, 0}, []int{ping(btg.Pair), ping(), ping(impostor.Pair)})
}
