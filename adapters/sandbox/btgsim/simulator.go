// Package btgsim imitates BTG as we assume it to be. It declares its own wire
// types, so that a slip in the adapter's is not mirrored here.
package btgsim

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"net/http"
	"sync"
	"time"

	"devolve/adapters/sandbox/loopback"
	"devolve/domain/pix"
)

// OtherBank is the participant at the far end of everything.
const OtherBank pix.ISPB = "99999A04"

// ErrUnknown is an id that the simulator does not have.
var ErrUnknown = errors.New("BTG has no such message or case")

// Config is the simulator's side of the contract.
type Config struct {
	ISPB                        pix.ISPB
	ClientSecret, WebhookSecret string
	Now                         func() time.Time
	// EventsURL is where webhooks are posted, unless Outbox takes them instead.
	EventsURL string
	Outbox    func(Event)
	// OnRefundStep, if set, is called in the background when one of our recoveries starts its refund step.
	OnRefundStep func(ctx context.Context, recovery string)
	// Recall, if set, is asked for a payment that settled before the simulator started. ours says that it left the institution.
	Recall func(id pix.EndToEndID) (amount pix.Amount, ours, found bool)
}

// Simulator is an http.Handler.
type Simulator struct {
	config Config
	token  string
	mux    *http.ServeMux
	client *http.Client
	// life ends the retries of webhooks.
	life     context.Context
	end      context.CancelFunc
	couriers sync.WaitGroup

	mu       sync.Mutex
	onSend   Behaviour
	messages map[string]*message
	byPix    map[string][]*message
	inOrder  []*message
	// lost has what was sent but not kept, so that it can still be made to turn up.
	lost       map[string]*message
	keys       map[string]party
	charges    map[string]charge
	cases      map[string]*Case
	recoveries map[string]*recovery
	markers    map[string]*Marker
	// reports has the latest filing for each payment or return.
	reports map[string]*message
}

type answer = loopback.Answer

// New gives a BTG that confirms everything.
func New(config Config) *Simulator {
	s := &Simulator{
		config: config, token: rand.Text(), mux: http.NewServeMux(), onSend: Confirm,
		client:   &http.Client{Timeout: 10 * time.Second, Transport: &http.Transport{MaxIdleConnsPerHost: 256, IdleConnTimeout: 30 * time.Second}},
		messages: map[string]*message{}, byPix: map[string][]*message{}, lost: map[string]*message{},
		keys: map[string]party{}, charges: map[string]charge{}, cases: map[string]*Case{}, reports: map[string]*message{},
		recoveries: map[string]*recovery{}, markers: map[string]*Marker{},
	}
	s.life, s.end = context.WithCancel(context.Background())
	s.mux.Handle("POST /cm/authentication/token", loopback.Handler(s.login))
	s.routeMessages()
	s.routeDICT()
	s.routeMED()
	s.routeRecoveries()
	s.routeMarkers()
	return s
}

func (s *Simulator) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.mux.ServeHTTP(w, r) }

// Close gives up on undelivered webhooks.
func (s *Simulator) Close() error {
	s.mu.Lock()
	s.end()
	s.mu.Unlock()
	s.couriers.Wait()
	s.client.CloseIdleConnections()
	return nil
}

func (s *Simulator) login(r *http.Request) answer {
	if r.PostFormValue("grant_type") != "client_credentials" || r.PostFormValue("client_secret") != s.config.ClientSecret {
		return refusal(http.StatusUnauthorized, "INVALID_CLIENT")
	}
	return ok(map[string]any{"access_token": s.token, "token_type": "Bearer", "expires_in": 3600})
}

// route checks the token, reads any body into a T, and serves under the lock.
func route[T any](s *Simulator, pattern string, handle func(T, *http.Request) answer) {
	s.mux.Handle(pattern, loopback.Handler(func(r *http.Request) answer {
		var body T
		switch {
		case r.Header.Get("Authorization") != "Bearer "+s.token:
			return refusal(http.StatusUnauthorized, "INVALID_TOKEN")
		case r.Method == http.MethodPost && json.NewDecoder(r.Body).Decode(&body) != nil:
			return refusal(http.StatusBadRequest, "MALFORMED")
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		return handle(body, r)
	}))
}

type noBody struct{}

func ok(body any) answer { return answer{Status: http.StatusOK, Body: body} }

func refusal(status int, code string) answer {
	return answer{Status: status, Body: map[string]string{"errorCode": code}}
}

var errNotFound = refusal(http.StatusNotFound, "NOT_FOUND")

func number(amount pix.Amount) json.Number { return json.Number(amount.String()) }
