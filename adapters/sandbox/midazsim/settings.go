package midazsim

import (
	"encoding/json"
	"net/http"
	"slices"
)

type settings struct {
	Accounting struct {
		ValidateRoutes bool `json:"validateRoutes"`
	} `json:"accounting"`
}

type index struct {
	Entity string `json:"entityName"`
	Key    string `json:"metadataKey"`
}

// route is an operation route, which has a side and its actions, or a transaction route, which has operation routes.
type route struct {
	ID      string                     `json:"id"`
	Side    string                     `json:"operationType,omitempty"`
	Actions map[string]json.RawMessage `json:"accountingEntries,omitempty"`
	Parts   []*route                   `json:"operationRoutes,omitempty"`
}

func (b *Book) createRoute(r *http.Request) answer {
	var given struct {
		OperationType     string
		AccountingEntries map[string]json.RawMessage
		OperationRoutes   []string
	}
	if json.NewDecoder(r.Body).Decode(&given) != nil {
		return errBadJSON
	}
	made := &route{ID: newID(), Side: given.OperationType, Actions: given.AccountingEntries}
	for _, id := range given.OperationRoutes {
		made.Parts = append(made.Parts, b.routes[id])
	}
	b.routes[made.ID] = made
	return answer{Status: http.StatusCreated, Body: *made}
}

func (s *Simulator) routeSettings() {
	s.routeBook("GET", func(b *Book, _ *http.Request) answer {
		return ok(map[string]any{"id": b.ID, "status": status{"ACTIVE"}})
	})
	s.routeBook("GET /settings", func(b *Book, _ *http.Request) answer { return ok(b.settings) })
	s.routeBook("PATCH /settings", func(b *Book, r *http.Request) answer { return patch(&b.settings, r) })
	s.routeBook("POST /operation-routes", (*Book).createRoute)
	s.routeBook("POST /transaction-routes", (*Book).createRoute)
	s.routeBook("GET /transaction-routes/{id}", func(b *Book, r *http.Request) answer {
		if found := b.routes[r.PathValue("id")]; found != nil {
			return ok(*found)
		}
		return refusal(http.StatusNotFound, "0105", "Transaction Route Not Found")
	})
	s.route("GET /v1/settings/metadata-indexes", func(*http.Request) answer { return ok(slices.Clone(s.indexes)) })
	s.route("POST /v1/settings/metadata-indexes/entities/{entity}", func(r *http.Request) answer {
		made := index{Entity: r.PathValue("entity")}
		if json.NewDecoder(r.Body).Decode(&made) != nil {
			return errBadJSON
		}
		s.indexes = append(s.indexes, made)
		named := map[string]string{"indexName": "metadata." + made.Key + "_1", "entityName": made.Entity, "metadataKey": made.Key}
		return answer{Status: http.StatusCreated, Body: named}
	})
}

// Index makes an index on that key of transactions' metadata.
func (s *Simulator) Index(key string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.indexes = append(s.indexes, index{"transaction", key})
}
