package httpapi

import (
	"context"
	_ "embed"
	"net/http"
	"sync"
	"time"

	"devolve/adapters/httpapi/internal/reference"
	"devolve/adapters/httpapi/rest"
)

// OpenAPI describes every route and webhook.
//
//go:embed openapi.yaml
var OpenAPI []byte

var referencePage = sync.OnceValues(func() ([]byte, error) { return reference.Page(OpenAPI) })

const probeTimeout = 2 * time.Second

// Probes are what /readyz asks.
type Probes struct {
	Database, Queue func(context.Context) error
}

// service has the routes that are about the process itself.
func (s *server) service() rest.Dialect {
	return rest.Dialect{Refuse: s.dialects[len(s.dialects)-1].Refuse, Routes: []rest.Route{
		{Method: http.MethodGet, Path: "/health", Handle: func(*rest.Request) (rest.Response, error) {
			return rest.OK(map[string]string{"status": "alive"}, nil)
		}},
		{Method: http.MethodGet, Path: "/readyz", Handle: s.readiness},
		{Method: http.MethodGet, Path: "/openapi.yaml", Handle: func(*rest.Request) (rest.Response, error) {
			return rest.Response{Status: http.StatusOK, Body: OpenAPI, ContentType: "application/yaml"}, nil
		}},
		{Method: http.MethodGet, Path: "/docs", Handle: func(*rest.Request) (rest.Response, error) {
			page, err := referencePage()
			return rest.Response{Status: http.StatusOK, Body: page, ContentType: "text/html; charset=utf-8", Header: map[string]string{
				"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:",
			}}, err
		}},
	}}
}

// readiness needs only a PostgreSQL that commits. Without Redis we can still accept work and BTG's events, which is better than refusing them.
func (s *server) readiness(r *rest.Request) (rest.Response, error) {
	ctx, cancel := context.WithTimeout(r.Ctx, probeTimeout)
	defer cancel()
	probe := func(name string, ask func(context.Context) error) string {
		if err := ask(ctx); err != nil {
			s.Log.Warn().Err(err).Str("store", name).Msg("probe failed")
			return "down"
		}
		return "up"
	}
	redis := make(chan string, 1)
	go func() { redis <- probe("redis", s.Probes.Queue) }()
	body := map[string]string{"status": "ready", "postgres": probe("postgres", s.Probes.Database), "redis": <-redis}
	switch {
	case body["postgres"] == "down":
		body["status"] = "unavailable"
		return rest.Response{Status: http.StatusServiceUnavailable, Body: body}, nil
	case body["redis"] == "down":
		body["status"] = "degraded"
	}
	return rest.OK(body, nil)
}
