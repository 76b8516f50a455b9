package e2e

import (
	"crypto/tls"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/stores"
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

	ping := func(as ...testbed.Identity) int {
		return callTLS(w.Info.Env["SERVER_ADDRESS"], us, post, eventsPath, as...)
	}
	assert.Equal(t, []int{204, 401, 401}, []int{ping(btg), ping(), ping(impostor)})
	assert.Equal(t, 200, callTLS(w.Info.Env["SERVER_ADDRESS"], us, http.MethodHead, "/readyz", impostor), "elsewhere any certificate gets in")
}

// callTLS gives 0 unless the server shows that identity.
func callTLS(address string, server testbed.Identity, method, path string, as ...testbed.Identity) int {
	config := &tls.Config{RootCAs: server.Pool}
	for _, id := range as {
		config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &id.Pair, nil }
	}
	request, _ := http.NewRequest(method, "https://"+address+path, strings.NewReader(`{"status": "PING"}`))
	response, err := (&http.Transport{DisableKeepAlives: true, TLSClientConfig: config}).RoundTrip(request)
	if err != nil {
		return 0
	}
	defer response.Body.Close()
	return response.StatusCode
}

func TestRenewedCertificatesArePickedUp(t *testing.T) {
	t.Parallel()
	w := startWorld(t, testbed.Options{NoServe: true})
	dir, address := t.TempDir(), w.Info.Env["SERVER_ADDRESS"]
	renew := func(name string) testbed.Identity {
		id, err := testbed.NewIdentity(dir, name)
		require.NoError(t, err)
		return id
	}
	us, btg := renew("devolve"), renew("btg")
	cmd := command(with(w.Info.Env, map[string]string{
		"SERVER_TLS_CERT_FILE": us.CertFile, "SERVER_TLS_KEY_FILE": us.KeyFile,
		"BTG_WEBHOOK_SECRET": "", "BTG_WEBHOOK_CA_FILE": btg.CertFile, "BTG_WEBHOOK_CLIENT_NAME": "btg",
	}), "serve", "--only", "api")
	var log lockedBuffer
	cmd.Stderr = &log
	process, err := stores.StartProcess(cmd)
	require.NoError(t, err)
	defer process.Stop(syscall.SIGKILL)
	ping := func() int { return callTLS(address, us, post, eventsPath, btg) }
	eventually(t, 204, ping)

	require.NoError(t, syscall.Kill(process.PID(), syscall.SIGHUP))
	eventually(t, true, func() bool { return strings.Contains(log.String(), "certificates reloaded") })
	require.NoError(t, os.WriteFile(us.KeyFile, []byte("half written"), 0o600))
	require.NoError(t, syscall.Kill(process.PID(), syscall.SIGHUP))
	eventually(t, true, func() bool { return strings.Contains(log.String(), "the certificates in use are kept") })
	assert.Equal(t, 204, ping())

	retired := btg
	us, btg = renew("devolve"), renew("btg")
	eventually(t, 204, ping) // With no signal.
	assert.Equal(t, 401, callTLS(address, us, post, eventsPath, retired))
	assert.Zero(t, process.Stop(syscall.SIGTERM))
}

func TestABadPostgresVariableIsNamed(t *testing.T) {
	t.Parallel()
	env := settings{"DATABASE_URL": newDatabase(t)}
	for _, name := range []string{"serve", "migrate"} {
		_, errs := run(t, 1, with(env, settings{"PGSSLMODE": "on"}), name)
		assert.Contains(t, errs, "PGSSLMODE has a value")
		assert.NotContains(t, errs, "DATABASE_URL must")
	}
	_, errs := run(t, 1, with(env, settings{"PGOPTIONS": "-c no_such_setting=1"}), "migrate")
	assert.Contains(t, errs, "PGOPTIONS", "only the server can refuse this one")
}
