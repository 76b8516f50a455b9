// Package remote is the HTTP client that the Midaz and BTG adapters share. Its
// one subtlety is telling a request that never left from one whose answer was lost.
package remote

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"devolve/domain/call"
	"devolve/ports"
)

const maxAnswerBytes = 4 << 20

// Observer hears of each call: which service, which of its calls, and how it ended.
type Observer func(service, name string, outcome call.Outcome, took time.Duration)

// Options is what all remote services are reached with.
type Options struct {
	Timeout time.Duration
	// TLS holds the client certificate and extra roots, if any.
	TLS     *tls.Config
	Observe Observer
	// Concurrency limits the calls under way to each service. Zero is no limit.
	Concurrency int
}

// Client calls one service.
type Client struct {
	service string
	options Options
	http    *http.Client
	tokens  *tokens
	window  *window
}

// New gives a client that sends a bearer token from login, unless that is nil.
func New(service string, options Options, login Login) *Client {
	const maxIdleConnections = 512
	c := &Client{service: service, options: options, http: &http.Client{
		Transport: &http.Transport{
			Proxy:               http.ProxyFromEnvironment,
			DialContext:         (&net.Dialer{Timeout: options.Timeout / 2}).DialContext,
			TLSClientConfig:     options.TLS,
			TLSHandshakeTimeout: options.Timeout, // A handshake outlives the request that began it.
			MaxIdleConnsPerHost: maxIdleConnections,
			// Shorter than servers' usual minute: a connection that they close under us makes an outcome unknown.
			IdleConnTimeout:    30 * time.Second,
			DisableCompression: true,
		},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	if options.Concurrency > 0 {
		c.window = newWindow(options.Concurrency)
	}
	if login != nil {
		c.tokens = newTokens(login, c.http)
	}
	return c
}

// Close drops idle connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// LogIn gets a token, if the service needs one.
func (c *Client) LogIn(ctx context.Context) error {
	if c.tokens == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, c.options.Timeout)
	defer cancel()
	if _, err := c.tokens.get(ctx); err != nil {
		return errors.New(Cause(err))
	}
	return nil
}

// Request is one call. Name labels it in metrics and errors, so it holds no id.
type Request struct {
	Name, Method, URL string
	Header            http.Header
	// Body is sent as JSON.
	Body any
}

// Answer is how a call ended. Status is zero when no whole answer came.
type Answer struct {
	// Outcome is what the status alone suggests. An adapter that knows the service's codes may know better.
	Outcome call.Outcome
	Status  int
	Body    []byte

	label string
	err   error
}

// Call makes the call once, and has judge say how it ended. That outcome is the one that is counted, since the status alone
// can mislead: a 403 may be a gateway's, and a 200 may have a body that cannot be read.
func Call[T any](ctx context.Context, c *Client, r Request, judge func(Answer) call.Result[T]) call.Result[T] {
	start := time.Now()
	answer := c.send(ctx, r)
	took := time.Since(start) // Before judge, which may make calls of its own.
	result := judge(answer)
	c.options.Observe(strings.ToLower(c.service), r.Name, result.Outcome, took)
	return result
}

// Read is Call for a request that changes nothing. It counts as done if parse gives a value, and as refused if parse gives
// ports.ErrNotFound. After any other error we know no more than before, so it counts as unknown unless it never left.
func Read[T any](ctx context.Context, c *Client, r Request, parse func(Answer) (T, error)) (T, error) {
	var err error
	result := Call(ctx, c, r, func(answer Answer) call.Result[T] {
		var value T
		value, err = parse(answer)
		return call.Result[T]{Outcome: outcomeOfRead(answer, err), Value: value}
	})
	return result.Value, err
}

func outcomeOfRead(answer Answer, err error) call.Outcome {
	switch {
	case err == nil:
		return call.Done
	case errors.Is(err, ports.ErrNotFound):
		return call.Refused
	case answer.Outcome == call.NotSent:
		return call.NotSent
	}
	return call.Unknown
}

// Do is Call for a caller that goes by the status alone.
func (c *Client) Do(ctx context.Context, r Request) Answer {
	return Call(ctx, c, r, func(answer Answer) call.Result[Answer] {
		return call.Result[Answer]{Outcome: answer.Outcome, Value: answer}
	}).Value
}

func (c *Client) send(ctx context.Context, r Request) Answer {
	var connected atomic.Bool
	answer := Answer{label: c.service + " (" + r.Name + ")"}
	if leave, err := c.enter(ctx); err != nil {
		answer.err = err
	} else {
		answer.Status, answer.Body, answer.err = c.exchange(ctx, r, &connected)
		leave(answer)
	}

	switch status := answer.Status; {
	case !connected.Load():
		answer.Outcome = call.NotSent
	case status/100 == 2:
		answer.Outcome = call.Done
	case status == http.StatusUnauthorized, status == http.StatusRequestTimeout,
		status == http.StatusConflict, status == http.StatusTooManyRequests, status/100 != 4:
		answer.Outcome = call.Unknown
	default:
		answer.Outcome = call.Refused
	}
	return answer
}

// enter waits only so long that a step still has the time for the whole call.
func (c *Client) enter(ctx context.Context) (leave func(Answer), err error) {
	if c.window == nil {
		return func(Answer) {}, nil
	}
	ctx, cancel := context.WithTimeout(ctx, c.options.Timeout/4)
	defer cancel()
	return c.window.enter(ctx)
}

func (c *Client) exchange(ctx context.Context, r Request, connected *atomic.Bool) (status int, body []byte, err error) {
	ctx, cancel := context.WithTimeout(ctx, c.options.Timeout)
	defer cancel()
	if r.Body != nil {
		if body, err = json.Marshal(r.Body); err != nil {
			return 0, nil, err
		}
	}
	trace := &httptrace.ClientTrace{GotConn: func(httptrace.GotConnInfo) { connected.Store(true) }}
	request, err := http.NewRequestWithContext(httptrace.WithClientTrace(ctx, trace), r.Method, r.URL, bytes.NewReader(body))
	if err != nil {
		return 0, nil, err
	}
	if r.Header != nil {
		request.Header = r.Header.Clone()
	}
	if r.Body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	var token string
	if c.tokens != nil {
		if token, err = c.tokens.get(ctx); err != nil {
			return 0, nil, fmt.Errorf("get a token: %w", err)
		}
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return 0, nil, err
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusUnauthorized && c.tokens != nil {
		c.tokens.forget(token)
	}
	if response.StatusCode == http.StatusForbidden && c.tokens != nil {
		c.tokens.askForRenewal(token)
	}
	if body, err = io.ReadAll(http.MaxBytesReader(nil, response.Body, maxAnswerBytes)); err != nil {
		return 0, nil, err
	}
	return response.StatusCode, body, nil
}

// Detail says what happened without the URL or the body, either of which may hold personal data.
func (a Answer) Detail() string {
	if a.err == nil {
		return fmt.Sprintf("%s answered %d", a.label, a.Status)
	}
	return a.label + ": " + Cause(a.err)
}

// Cause is a transport error without its URL or our own port, so that repeats of it read the same.
func Cause(err error) string {
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	if withPorts, ok := errors.AsType[*net.OpError](err); ok {
		err = withPorts.Err
	}
	return err.Error()
}

// Unavailable is the error of a read that got no usable answer.
func (a Answer) Unavailable() error {
	if errors.Is(a.err, context.DeadlineExceeded) || a.Status == http.StatusGatewayTimeout {
		return fmt.Errorf("%w, %w: %s", ports.ErrUnavailable, ports.ErrTimeout, a.Detail())
	}
	return fmt.Errorf("%w: %s", ports.ErrUnavailable, a.Detail())
}

// Decode reads a 2xx answer. Anything else is ports.ErrUnavailable.
func Decode[T any](a Answer) (value T, err error) {
	if a.Outcome != call.Done {
		return value, a.Unavailable()
	}
	if json.Unmarshal(a.Body, &value) != nil {
		return value, fmt.Errorf("%w: %s with a body that we cannot read", ports.ErrUnavailable, a.Detail())
	}
	return value, nil
}
