package courier

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"devolve/adapters/remote"
	"devolve/domain/call"
	"devolve/domain/webhook"
)

func TestWhichAddressesArePublic(t *testing.T) {
	for address := range strings.FieldsSeq(`127.0.0.1 ::1 0.0.0.0 :: 10.1.2.3 172.16.0.1 192.168.0.1 169.254.0.1 100.64.0.1 224.0.0.1
		255.255.255.255 fc00::1 fe80::1%eth0 ::ffff:127.0.0.1 ::ffff:10.0.0.1 64:ff9b::a00:1 2002:a00:1::`) {
		assert.False(t, isPublic(netip.MustParseAddr(address)), address)
	}
	for _, address := range []string{"203.0.113.7", "2001:db8::1"} {
		assert.True(t, isPublic(netip.MustParseAddr(address)), address)
	}
}

func TestARegisteredURLCannotReachLoopback(t *testing.T) {
	var calls atomic.Int32
	listener := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { calls.Add(1) }))
	defer listener.Close()
	options := remote.Options{Timeout: time.Minute, Observe: func(string, string, call.Outcome, time.Duration) {}}
	guarded, open := New(options, false), New(options, true)
	deliver := func(c *Courier, endpoint webhook.Endpoint) string {
		endpoint.Secret = "whsec_c2VjcmV0"
		_, detail := c.Deliver(t.Context(), endpoint, webhook.DeliveryState{Body: []byte("{}")})
		return detail
	}
	for _, url := range []string{listener.URL, strings.Replace(listener.URL, "127.0.0.1", "localhost", 1)} {
		assert.Error(t, guarded.CheckURL(url))
		assert.Equal(t, errPrivate.Error(), deliver(guarded, webhook.Endpoint{ID: "registered", URL: url}))
	}
	assert.Zero(t, calls.Load())
	assert.NoError(t, guarded.CheckURL("https://shop.example/pix"))
	assert.Contains(t, deliver(open, webhook.Endpoint{ID: "registered", URL: listener.URL}), "200")
	assert.Contains(t, deliver(guarded, webhook.Endpoint{URL: listener.URL}), "200", "the operator's own default URL is trusted")
}

func TestAProxyIsUsedOnlyForPublicAddresses(t *testing.T) {
	shop := httptest.NewTLSServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	defer shop.Close()
	tunnels := make(chan string, 10)
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		tunnels <- r.Method + " " + r.Host
		far, farErr := net.Dial("tcp", shop.Listener.Addr().String()) // Whatever was asked for.
		near, _, nearErr := http.NewResponseController(w).Hijack()
		if assert.NoError(t, errors.Join(farErr, nearErr)) {
			defer far.Close()
			defer near.Close()
			_, _ = io.WriteString(near, "HTTP/1.1 200 OK\r\n\r\n")
			go func() { _, _ = io.Copy(near, far) }()
			_, _ = io.Copy(far, near)
		}
	}))
	defer proxy.Close()
	c := New(remote.Options{
		Timeout: time.Minute, Observe: func(string, string, call.Outcome, time.Duration) {}, TLS: shop.Client().Transport.(*http.Transport).TLSClientConfig,
	}, false)
	defer c.Close()
	c.proxyFor = func(*http.Request) (*url.URL, error) { return url.Parse(proxy.URL) }
	public, private := netip.MustParseAddr("203.0.113.7"), netip.MustParseAddr("10.0.0.7")
	c.resolve = func(_ context.Context, _, host string) ([]netip.Addr, error) {
		return map[string][]netip.Addr{"example.com": {public}, "mixed.example": {public, private}, "rebound.example": {public}}[host], nil
	}
	deliver := func(url string) string {
		_, detail := c.Deliver(t.Context(), webhook.Endpoint{ID: "registered", URL: url, Secret: "whsec_c2VjcmV0"}, webhook.DeliveryState{Body: []byte("{}")})
		return detail
	}
	assert.Equal(t, errPrivate.Error(), deliver("https://mixed.example"))
	assert.Equal(t, errUnresolved.Error(), deliver("https://intranet.example"))
	assert.Equal(t, errPrivate.Error(), deliver(proxy.URL), "nor is the proxy itself an endpoint")
	assert.Empty(t, tunnels)
	assert.Contains(t, deliver("https://example.com/pix"), "200")
	assert.Equal(t, "CONNECT example.com:443", <-tunnels)
	assert.Contains(t, deliver("https://rebound.example"), "certificate is valid for")
}
