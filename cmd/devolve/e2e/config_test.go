package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/cmd/devolve/internal/stage"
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

// identity is a self-signed certificate, and so its own CA.
type identity struct {
	certFile, keyFile string
	pair              tls.Certificate
	pool              *x509.CertPool
}

func newIdentity(t *testing.T, name string) identity {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	template := &x509.Certificate{Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	require.NoError(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	require.NoError(t, err)
	id := identity{certFile: filepath.Join(t.TempDir(), "cert"), keyFile: filepath.Join(t.TempDir(), "key"), pool: x509.NewCertPool()}
	require.NoError(t, os.WriteFile(id.certFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), 0o600))
	require.NoError(t, os.WriteFile(id.keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}), 0o600))
	id.pair, err = tls.LoadX509KeyPair(id.certFile, id.keyFile)
	require.NoError(t, err)
	id.pool.AddCert(id.pair.Leaf)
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
	remote.TLS = &tls.Config{Certificates: []tls.Certificate{btg.pair}, ClientCAs: us.pool, ClientAuth: tls.RequireAndVerifyClientCert}
	remote.StartTLS()
	defer remote.Close()
	w := startWorld(t, stage.Options{Env: map[string]string{
		"BTG_BASE_URL": remote.URL, "CLIENT_TLS_CERT_FILE": us.certFile, "CLIENT_TLS_KEY_FILE": us.keyFile, "CLIENT_TLS_CA_FILE": btg.certFile,
		"SERVER_TLS_CERT_FILE": us.certFile, "SERVER_TLS_KEY_FILE": us.keyFile,
		"BTG_WEBHOOK_SECRET": "", "BTG_WEBHOOK_CA_FILE": btg.certFile, "BTG_WEBHOOK_CLIENT_NAME": "btg",
	}})
	w.control.expect(400, post, "/accounts", nil) // It gets as far as asking this BTG for a token.
	assert.Equal(t, "devolve", <-presented)

	ping := func(certificates ...tls.Certificate) int {
		client := http.Client{Transport: &http.Transport{DisableKeepAlives: true, TLSClientConfig: &tls.Config{RootCAs: us.pool, Certificates: certificates}}}
		response, err := client.Post("https://"+w.Info.Env["SERVER_ADDRESS"]+eventsPath, "application/json", strings.NewReader(`{"status": "PING"}`))
		if err != nil {
			return 0
		}
		defer response.Body.Close()
		return response.StatusCode
	}
	assert.Equal(t, []int{204, 401, 0}, []int{ping(btg.pair), ping(), ping(impostor.pair)})
}
