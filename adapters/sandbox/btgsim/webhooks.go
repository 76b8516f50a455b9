package btgsim

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"sync"
	"time"
)

// Event is a signed webhook.
type Event struct {
	Body   []byte
	Header http.Header
}

// Reply is what the service said to one.
type Reply struct {
	ID         string `json:"id"`
	ApprovalID string `json:"approvalId"`
	Status     string `json:"status"`
	Reason     string `json:"reason"`
}

type envelope struct {
	PactualID            string `json:"pactualId"`
	Entity               string `json:"entity"`
	Status               string `json:"status"`
	EndToEndID           string `json:"endToEndId,omitempty"`
	ReturnIdentification string `json:"returnIdentification,omitempty"`
	OriginalEndToEndID   string `json:"originalEndToEndId,omitempty"`
	Body                 any    `json:"body"`
}

// Sign makes an event of any body, as BTG would send it.
func (s *Simulator) Sign(body []byte) Event {
	mac := hmac.New(sha256.New, []byte(s.config.WebhookSecret))
	mac.Write(body)
	return Event{body, http.Header{"Content-Type": {"application/json"}, "X-Webhook-Baas-Signature": {hex.EncodeToString(mac.Sum(nil))}}}
}

func (s *Simulator) event(entity string, payload any) Event {
	body, err := json.Marshal(payload)
	if err != nil {
		panic(err) // Only our own types are sent.
	}
	event := s.Sign(body)
	event.Header.Set("X-Webhook-Baas-Entity", entity)
	return event
}

// emit delivers the event in the background, until it gets a 2xx. The lock must be held.
func (s *Simulator) emit(event Event) {
	switch {
	case s.config.Outbox != nil:
		s.config.Outbox(event)
	case s.life.Err() == nil:
		s.couriers.Go(func() { _, _ = s.insist(s.life, event) }) // It fails only when the simulator closes.
	}
}

// Deliver posts the event that many times at once, and waits for a 2xx to each. If time runs out it goes on in the background.
func (s *Simulator) Deliver(ctx context.Context, event Event, times int) (Reply, error) {
	reply, err := s.Ask(ctx, event, times)
	if err != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.emit(event)
	}
	return reply, err
}

// Ask is Deliver for a question, which is not repeated once its time has run out.
func (s *Simulator) Ask(ctx context.Context, event Event, times int) (Reply, error) {
	const patience = 5 * time.Second
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	replies, errs := make([]Reply, max(times, 1)), make([]error, max(times, 1))
	var all sync.WaitGroup
	for i := range replies {
		all.Go(func() { replies[i], errs[i] = s.insist(ctx, event) })
	}
	all.Wait()
	for i, err := range errs {
		if err != nil {
			return Reply{}, err
		}
		if replies[i] != replies[0] {
			return Reply{}, fmt.Errorf("the service answered duplicates of one event differently: %v and %v", replies[0], replies[i])
		}
	}
	return replies[0], nil
}

func (s *Simulator) insist(ctx context.Context, event Event) (Reply, error) {
	for wait := 50 * time.Millisecond; ; wait = min(2*wait, 2*time.Second) {
		reply, err := s.post(ctx, event)
		if err == nil {
			return reply, nil
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return reply, err
		}
	}
}

func (s *Simulator) post(ctx context.Context, event Event) (reply Reply, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.config.EventsURL, bytes.NewReader(event.Body))
	if err != nil {
		return reply, err
	}
	request.Header = event.Header.Clone()
	response, err := s.client.Do(request)
	if err != nil {
		return reply, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode/100 != 2 {
		return reply, fmt.Errorf("the service answered %d %s", response.StatusCode, body)
	}
	_ = json.Unmarshal(body, &reply) // Only an approval needs an answer.
	return reply, nil
}
