package courier

import (
	"net/http"
	"net/http/httptest"
	"net/netip"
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
