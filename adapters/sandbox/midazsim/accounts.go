package midazsim

import (
	"cmp"
	"encoding/json"
	"net/http"
	"regexp"
	"strings"
	"time"
)

const external = "@external/BRL"

// Book is one ledger.
type Book struct {
	Organization, ID string

	sim          *Simulator
	byID         map[string]*account
	byAlias      map[string]*account
	transactions map[string]*transaction
	inOrder      []*transaction
	byMetadata   map[[2]string][]*transaction
	keys         map[string]*idempotencyKey
	// routes has the transaction routes and the operation routes.
	routes   map[string]*route
	settings settings
	// surplus has what was applied beside its record, or with none, and has not been corrected.
	surplus [][]change
}

type status struct {
	Code string `json:"code"`
}

type flags struct {
	AllowSending   bool `json:"allowSending"`
	AllowReceiving bool `json:"allowReceiving"`
}

type account struct {
	ID        string    `json:"id"`
	Alias     string    `json:"alias"`
	Asset     string    `json:"assetCode"`
	Status    status    `json:"status"`
	Blocked   bool      `json:"blocked"`
	CreatedAt time.Time `json:"createdAt"`

	balance    balance
	operations []*operation
	// cached is what transactions obey. It stays as it was until the balance has been idle for an hour.
	cached flags
	usedAt time.Time
}

type balance struct {
	ID  string `json:"id"`
	Key string `json:"key"`
	position
	flags
	// An overdraft has no limit here, and simply takes the balance below zero.
	Settings struct {
		AllowOverdraft bool `json:"allowOverdraft"`
	} `json:"settings"`
}

func (a *account) obeyed(now time.Time) flags {
	if now.Sub(a.usedAt) < time.Hour {
		return a.cached
	}
	return a.balance.flags
}

func (s *Simulator) addBook(organization string) *Book {
	b := &Book{
		Organization: organization, ID: newID(), sim: s, byID: map[string]*account{}, byAlias: map[string]*account{},
		transactions: map[string]*transaction{}, byMetadata: map[[2]string][]*transaction{}, keys: map[string]*idempotencyKey{},
		routes: map[string]*route{},
	}
	s.books[b.ID] = b
	return b
}

func (b *Book) addAccount(a account) *account {
	a.ID, a.Asset, a.Status.Code = newID(), cmp.Or(a.Asset, "BRL"), cmp.Or(a.Status.Code, "ACTIVE")
	a.CreatedAt, a.balance = b.sim.now(), balance{ID: newID(), Key: "default", flags: flags{true, true}}
	b.byID[a.ID], b.byAlias[a.Alias] = &a, &a
	return &a
}

func (s *Simulator) routeAccounts() {
	s.routeBook("POST /assets", func(b *Book, r *http.Request) answer {
		var asset struct{ Code string }
		if json.NewDecoder(r.Body).Decode(&asset) != nil {
			return errBadJSON
		}
		b.addAccount(account{Alias: "@external/" + asset.Code, Asset: asset.Code, Status: status{"external"}})
		return answer{Status: http.StatusCreated, Body: identified{newID()}}
	})
	s.routeBook("POST /accounts", (*Book).createAccount)
	s.routeBook("GET /accounts/{rest...}", (*Book).readAccount)
	s.routeBook("PATCH /accounts/{id}", func(b *Book, r *http.Request) answer { return patch(b.byID[r.PathValue("id")], r) })
	s.routeBook("DELETE /accounts/{id}", (*Book).deleteAccount)
	s.routeBook("PATCH /balances/{id}", func(b *Book, r *http.Request) answer {
		for _, a := range b.byID {
			if a.balance.ID == r.PathValue("id") {
				return patch(&a.balance, r)
			}
		}
		return errNoEntity
	})
}

func patch[T any](target *T, r *http.Request) answer {
	if target == nil {
		return errNoEntity
	}
	if json.NewDecoder(r.Body).Decode(target) != nil {
		return errBadJSON
	}
	return ok(*target)
}

var aliasPattern = regexp.MustCompile(`^[a-zA-Z0-9@:_-]{1,100}$`)

func (b *Book) createAccount(r *http.Request) answer {
	var a account
	switch {
	case json.NewDecoder(r.Body).Decode(&a) != nil:
		return errBadJSON
	case !aliasPattern.MatchString(a.Alias):
		return refusal(http.StatusBadRequest, "0096", "Invalid Account Alias")
	case b.byAlias[a.Alias] != nil:
		return refusal(http.StatusConflict, "0020", "Alias Unavailability Error")
	}
	return answer{Status: http.StatusCreated, Body: *b.addAccount(a)}
}

// readAccount works on the path as it was sent: Midaz does not decode an escaped alias.
func (b *Book) readAccount(r *http.Request) answer {
	_, path, _ := strings.Cut(r.URL.EscapedPath(), "/accounts/")
	if id, wantsOperations := strings.CutSuffix(path, "/operations"); wantsOperations {
		return b.listOperations(b.byID[id], r)
	}
	path, wantsBalances := strings.CutSuffix(path, "/balances")
	found, missing := b.byID[path], errNoEntity
	switch alias, byAlias := strings.CutPrefix(path, "alias/"); {
	case path == "external/BRL":
		found = b.byAlias[external]
	case byAlias && strings.Contains(alias, "/"):
		return unhandled(http.StatusNotFound)
	case byAlias:
		found, missing = b.byAlias[alias], refusal(http.StatusNotFound, "0085", "Account Alias Not Found")
	case !isID(path):
		return errBadID
	}
	switch {
	case wantsBalances && found == nil:
		return ok(page[balance]{Items: []balance{}})
	case wantsBalances:
		return ok(page[balance]{Items: []balance{found.balance}})
	case found == nil:
		return missing
	}
	return ok(*found)
}

func (b *Book) deleteAccount(r *http.Request) answer {
	switch a := b.byID[r.PathValue("id")]; {
	case a == nil:
		return errNoEntity
	case !a.usedAt.IsZero():
		return refusal(http.StatusBadRequest, "0012", "Action Not Permitted")
	default:
		delete(b.byID, a.ID)
		delete(b.byAlias, a.Alias)
	}
	return answer{Status: http.StatusNoContent}
}
