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

func (s *Simulator) routeSettings() {
	s.routeBook("GET", func(b *Book, _ *http.Request) answer {
		return ok(map[string]any{"id": b.ID, "status": status{"ACTIVE"}})
	})
	s.routeBook("GET /settings", func(b *Book, _ *http.Request) answer { return ok(b.settings) })
	s.routeBook("PATCH /settings", func(b *Book, r *http.Request) answer { return patch(&b.settings, r) })
	for _, path := range []string{"/operation-routes", "/transaction-routes"} {
		s.routeBook("POST "+path, func(b *Book, _ *http.Request) answer {
			id := newID()
			b.routes[id] = true
			return answer{Status: http.StatusCreated, Body: identified{id}}
		})
	}
	s.route("GET /v1/settings/metadata-indexes", func(*http.Request) answer { return ok(slices.Clone(s.indexes)) })
	s.route("POST /v1/settings/metadata-indexes/entities/{entity}", func(r *http.Request) answer {
		made := index{Entity: r.PathValue("entity")}
		if json.NewDecoder(r.Body).Decode(&made) != nil {
			return errBadJSON
		}
		s.indexes = append(s.indexes, made)
		return answer{Status: http.StatusCreated, Body: made}
	})
}

// Index makes an index on that key of transactions' metadata.
func (s *Simulator) Index(key string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.indexes = append(s.indexes, index{"transaction", key})
}
