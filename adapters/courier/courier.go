// Package courier posts our webhooks, signed as Standard Webhooks describes.
package courier

import (
	"bytes"
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"devolve/adapters/remote"
	"devolve/domain/call"
	"devolve/domain/webhook"
)

// Courier implements ports.Courier.
type Courier struct {
	options      remote.Options
	allowPrivate bool
	// trusted is for WEBHOOK_DEFAULT_URL, which the operator chose, and guarded for URLs that came through the API.
	trusted, guarded *http.Client
	// proxied is for the calls that HTTPS_PROXY covers. The proxy may well have a private address.
	proxied  *http.Client
	proxyFor func(*http.Request) (*url.URL, error)
	resolve  func(ctx context.Context, network, host string) ([]netip.Addr, error)
}

// New gives a courier. allowPrivate lets registered URLs lead to private addresses.
func New(options remote.Options, allowPrivate bool) *Courier {
	guard := &net.Dialer{Timeout: options.Timeout}
	if !allowPrivate {
		guard.Control = refusePrivate
	}
	open := &net.Dialer{Timeout: options.Timeout}
	c := &Courier{options: options, allowPrivate: allowPrivate, proxyFor: http.ProxyFromEnvironment, resolve: net.DefaultResolver.LookupNetIP}
	c.trusted, c.guarded = newClient(open, options.TLS, nil), newClient(guard, options.TLS, nil)
	c.proxied = newClient(open, options.TLS, func(r *http.Request) (*url.URL, error) { return c.proxyFor(r) })
	return c
}

func newClient(dialer *net.Dialer, config *tls.Config, proxy func(*http.Request) (*url.URL, error)) *http.Client {
	return &http.Client{
		Transport: &http.Transport{
			Proxy: proxy, DialContext: dialer.DialContext, TLSClientConfig: config, DisableCompression: true,
			TLSHandshakeTimeout: dialer.Timeout, // Like a dial, a handshake outlives the request that began it.
			MaxIdleConns:        1024, MaxIdleConnsPerHost: 32, IdleConnTimeout: 30 * time.Second, MaxResponseHeaderBytes: 64 << 10,
		},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// Close drops idle connections.
func (c *Courier) Close() {
	c.trusted.CloseIdleConnections()
	c.guarded.CloseIdleConnections()
	c.proxied.CloseIdleConnections()
}

// Deliver implements ports.Courier.
func (c *Courier) Deliver(ctx context.Context, endpoint webhook.Endpoint, delivery webhook.DeliveryState) (call.Outcome, string) {
	start := time.Now()
	status, err := c.post(ctx, endpoint, delivery)
	outcome, detail := call.Unknown, "the endpoint answered "+strconv.Itoa(status)
	switch {
	case err != nil:
		detail = remote.Cause(err)
	case status/100 == 2:
		outcome = call.Done
	}
	c.options.Observe("webhook", "deliver", outcome, time.Since(start))
	return outcome, detail
}

func (c *Courier) post(ctx context.Context, endpoint webhook.Endpoint, delivery webhook.DeliveryState) (status int, err error) {
	ctx, cancel := context.WithTimeout(ctx, c.options.Timeout)
	defer cancel()
	now := time.Now() // Receivers check it against their own clock, so it is never business time.
	signature, err := sign(endpoint, delivery, now)
	if err != nil {
		return 0, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, endpoint.Target(), bytes.NewReader(delivery.Body))
	if err != nil {
		return 0, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "Devolve")
	for name, value := range endpoint.Headers {
		request.Header.Set(name, value)
	}
	if flow := delivery.Flow(); flow.Type != "" {
		request.Header.Set("X-Flow-Type", flow.Type)
		request.Header.Set("X-Entity-Type", flow.Entity)
	}
	request.Header.Set("Idempotency-Key", string(delivery.Event))
	request.Header.Set(standardwebhooks.HeaderWebhookID, string(delivery.Event))
	request.Header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	request.Header.Set(standardwebhooks.HeaderWebhookSignature, signature)

	client, err := c.clientFor(request, endpoint)
	if err != nil {
		return 0, err
	}
	response, err := client.Do(request)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	_, _ = io.CopyN(io.Discard, response.Body, 64<<10) // Only to reuse the connection.
	return response.StatusCode, nil
}

// sign gives a signature for each of the endpoint's secrets, the current one's first.
func sign(endpoint webhook.Endpoint, delivery webhook.DeliveryState, now time.Time) (string, error) {
	secrets := []string{endpoint.Secret}
	for _, replaced := range endpoint.Replaced {
		secrets = append(secrets, replaced.Secret)
	}
	signatures := make([]string, len(secrets))
	for i, secret := range secrets {
		signer, err := standardwebhooks.NewWebhook(secret)
		if err != nil {
			return "", fmt.Errorf("read the signing secret: %w", err)
		}
		if signatures[i], err = signer.Sign(string(delivery.Event), now, delivery.Body); err != nil {
			return "", err
		}
	}
	return strings.Join(signatures, " "), nil
}

// CheckSecret refuses a signing secret that receivers' libraries could not use.
func CheckSecret(secret string) error {
	_, err := standardwebhooks.NewWebhook(secret)
	return err
}
