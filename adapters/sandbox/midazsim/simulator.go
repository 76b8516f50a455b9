// Package midazsim imitates Midaz v3.8.0 and its CRM, traps included, so that a careless client fails here too.
package midazsim

import (
	"crypto/rand"
	"encoding/json"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"devolve/adapters/sandbox/loopback"
)

// Simulator is an http.Handler for the ledger, the CRM and the auth service together.
type Simulator struct {
	now func() time.Time
	mux *http.ServeMux
	// secret is empty when authentication is off.
	secret, token string

	mu        sync.Mutex
	books     map[string]*Book
	holders   map[string]*holder
	links     []*link
	linkIndex map[string][]*link
	indexes   []index
	behaviour Behaviour
	underWay  atomic.Int32
}

type answer = loopback.Answer

// New gives an empty Midaz. With a secret, every call needs the token that it buys.
func New(now func() time.Time, secret string) *Simulator {
	s := &Simulator{
		now: now, mux: http.NewServeMux(), secret: secret, token: rand.Text(),
		books: map[string]*Book{}, holders: map[string]*holder{}, linkIndex: map[string][]*link{},
	}
	s.mux.Handle("/", loopback.Handler(func(*http.Request) answer { return unhandled(http.StatusNotFound) }))
	s.route("POST /v1/organizations", func(*http.Request) answer { return answer{Status: http.StatusCreated, Body: identified{newID()}} })
	s.route("POST /v1/organizations/{org}/ledgers", func(r *http.Request) answer {
		return answer{Status: http.StatusCreated, Body: identified{s.addBook(r.PathValue("org")).ID}}
	})
	s.routeAccounts()
	s.routeTransactions()
	s.routeSettings()
	s.routeCRM()
	return s
}

func (s *Simulator) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.underWay.Add(1)
	defer s.underWay.Add(-1)
	switch {
	case r.URL.Path == "/v1/login/oauth/access_token":
		s.login(r).Send(w)
	case s.secret != "" && r.Header.Get("Authorization") != "Bearer "+s.token:
		http.Error(w, "Missing Token", http.StatusUnauthorized)
	default:
		s.mux.ServeHTTP(w, r)
	}
}

func (s *Simulator) login(r *http.Request) answer {
	var given struct{ GrantType, ClientSecret string }
	if json.NewDecoder(r.Body).Decode(&given) != nil || given.GrantType != "client_credentials" || given.ClientSecret != s.secret {
		return answer{Status: http.StatusUnauthorized}
	}
	return ok(map[string]any{"accessToken": s.token, "tokenType": "Bearer", "expiresIn": 3600})
}

// route serves under the lock. Handlers answer with copies, which are encoded after it is released.
func (s *Simulator) route(pattern string, handle func(*http.Request) answer) {
	s.mux.Handle(pattern, loopback.Handler(func(r *http.Request) answer {
		s.mu.Lock()
		defer s.mu.Unlock()
		return handle(r)
	}))
}

func (s *Simulator) routeBook(pattern string, handle func(*Book, *http.Request) answer) {
	method, path, _ := strings.Cut(pattern, " ")
	s.route(method+" /v1/organizations/{org}/ledgers/{ledger}"+path, func(r *http.Request) answer {
		book := s.books[r.PathValue("ledger")]
		if book == nil || book.Organization != r.PathValue("org") {
			return errNoEntity
		}
		return handle(book, r)
	})
}

type identified struct {
	ID string `json:"id"`
}

type page[T any] struct {
	Items      []T    `json:"items"`
	NextCursor string `json:"next_cursor,omitempty"`
}

type problem struct {
	// Code is a string, but a number on unknown routes and unhandled errors.
	Code  any    `json:"code"`
	Title string `json:"title"`
}

func ok(body any) answer { return answer{Status: http.StatusOK, Body: body} }

func refusal(status int, code, title string) answer {
	return answer{Status: status, Body: problem{code, title}}
}

func unhandled(status int) answer {
	return answer{Status: status, Body: problem{status, "request_failed"}}
}

var (
	errNoEntity   = refusal(http.StatusNotFound, "0007", "Entity Not Found")
	errBadID      = refusal(http.StatusBadRequest, "0065", "Invalid Path Parameter")
	errBadJSON    = refusal(http.StatusBadRequest, "0094", "Unmarshalling error")
	errNotAllowed = refusal(http.StatusBadRequest, "0024", "Account Status Transaction Restriction")
	errNotPending = refusal(http.StatusUnprocessableEntity, "0099", "Invalid Transaction Status")
	errNoRoute    = refusal(http.StatusUnprocessableEntity, "0114", "Transaction Route Not Informed")
	errHalfDone   = refusal(http.StatusInternalServerError, "0095", "Message Broker Unavailable")
)

func newID() string { return uuid.Must(uuid.NewV7()).String() }

func isID(text string) bool { return uuid.Validate(text) == nil }
