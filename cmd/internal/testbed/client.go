package testbed

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"time"

	"github.com/tidwall/gjson"
)

// JSON is a request body.
type JSON map[string]any

// Client calls the API or the control API over real HTTP, as an integrator's program would.
type Client struct {
	URL    string
	Header http.Header
}

// Reply is an answer, with its body ready to be queried.
type Reply struct {
	gjson.Result
	Request *http.Request
	Status  int
	Header  http.Header
	// Sent is the request's body.
	Sent []byte
}

// Text is the value at that gjson path.
func (r Reply) Text(path string) string { return r.Get(path).String() }

var transport = &http.Client{
	Timeout:       time.Minute,
	Transport:     &http.Transport{MaxIdleConnsPerHost: 512, IdleConnTimeout: 30 * time.Second},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Login gives a client that holds a token.
func Login(ctx context.Context, api, id, secret string) (Client, error) {
	c := Client{URL: api}
	reply, err := c.Expect(ctx, http.StatusOK, http.MethodPost, "/oauth/token", JSON{"clientId": id, "clientSecret": secret})
	return c.With("Authorization", "Bearer "+reply.Text("access_token")), err
}

// With gives a client that also sends that header.
func (c Client) With(name, value string) Client {
	header := http.Header{}
	maps.Copy(header, c.Header)
	header.Set(name, value)
	return Client{c.URL, header}
}

// Do sends bytes and strings as they are, and anything else as JSON.
func (c Client) Do(ctx context.Context, method, path string, body any) (reply Reply, err error) {
	switch body := body.(type) {
	case nil:
	case []byte:
		reply.Sent = body
	case string:
		reply.Sent = []byte(body)
	default:
		if reply.Sent, err = json.Marshal(body); err != nil {
			return reply, err
		}
	}
	if reply.Request, err = http.NewRequestWithContext(ctx, method, c.URL+path, bytes.NewReader(reply.Sent)); err != nil {
		return reply, err
	}
	if body != nil {
		reply.Request.Header.Set("Content-Type", "application/json")
	}
	maps.Copy(reply.Request.Header, c.Header)
	response, err := transport.Do(reply.Request)
	if err != nil {
		return reply, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	reply.Result, reply.Status, reply.Header = gjson.Result{Type: gjson.JSON, Raw: string(text)}, response.StatusCode, response.Header
	return reply, err
}

// Expect is Do, with any other status as an error.
func (c Client) Expect(ctx context.Context, status int, method, path string, body any) (Reply, error) {
	reply, err := c.Do(ctx, method, path, body)
	if err == nil && reply.Status != status {
		err = fmt.Errorf("%s %s answered %d, not %d: %s", method, path, reply.Status, status, reply.Raw)
	}
	return reply, err
}
