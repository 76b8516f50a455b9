package sandbox

import (
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"

	"devolve/adapters/sandbox/loopback"
)

// receiverPath is on the control server. Any path beneath it is received too.
const receiverPath = "/receiver"

// Webhook is one call that the receiver got. Header names are in lower case.
type Webhook struct {
	Path    string            `json:"path"`
	Headers map[string]string `json:"headers"`
	Body    json.RawMessage   `json:"body"`
	// RawBody is the very text that was signed.
	RawBody string `json:"rawBody"`
}

// Receiver keeps the latest webhooks.
type Receiver struct {
	mu     sync.Mutex
	got    []Webhook
	listen func(Webhook)
}

// Listen has each webhook from now on given to listen, rather than kept.
func (r *Receiver) Listen(listen func(Webhook)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.listen = listen
}

// Got lists what is kept, oldest first.
func (r *Receiver) Got() []Webhook {
	r.mu.Lock()
	defer r.mu.Unlock()
	return append([]Webhook{}, r.got...)
}

func (r *Receiver) receive(request *http.Request) loopback.Answer {
	const maxKept = 20_000
	body, err := io.ReadAll(request.Body)
	if err != nil || !json.Valid(body) {
		return refuse(http.StatusBadRequest, "the body is not JSON")
	}
	webhook := Webhook{Path: request.URL.RequestURI(), Headers: map[string]string{}, Body: body, RawBody: string(body)}
	for name := range request.Header {
		webhook.Headers[strings.ToLower(name)] = request.Header.Get(name)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.listen != nil {
		r.listen(webhook)
	} else if r.got = append(r.got, webhook); len(r.got) > maxKept {
		r.got = slices.Clone(r.got[maxKept/2:])
	}
	return loopback.Answer{Status: http.StatusOK}
}
