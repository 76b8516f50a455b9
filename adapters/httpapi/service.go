package httpapi

import (
	"context"
	_ "embed"
	"net/http"
	"time"

	"devolve/adapters/httpapi/rest"
)

// OpenAPI describes every route and webhook.
//
//go:embed openapi.yaml
var OpenAPI []byte

// Probes are what /readyz asks.
type Probes struct {
	Database, Queue func(context.Context) error
}

// service has the routes that are about the process itself.
func (s *server) service() rest.Dialect {
	return rest.Dialect{Routes: []rest.Route{
		{Method: http.MethodGet, Path: "/health", Handle: func(*rest.Request) (rest.Response, error) {
			return rest.OK(map[string]string{"status": "alive"}, nil)
		}},
		{Method: http.MethodGet, Path: "/readyz", Handle: s.readiness},
		{Method: http.MethodGet, Path: "/openapi.yaml", Handle: func(*rest.Request) (rest.Response, error) {
			return rest.Response{Status: http.StatusOK, Body: OpenAPI, ContentType: "application/yaml"}, nil
		}},
	}}
}

// readiness needs only PostgreSQL. Without Redis we can still accept work and BTG's events, which is better than refusing them.
func (s *server) readiness(r *rest.Request) (rest.Response, error) {
	probe := func(ask func(context.Context) error) string {
		ctx, cancel := context.WithTimeout(r.Ctx, time.Second)
		defer cancel()
		if ask(ctx) != nil {
			return "down"
		}
		return "up"
	}
	body := map[string]string{"status": "ready", "postgres": probe(s.Probes.Database), "redis": probe(s.Probes.Queue)}
	switch {
	case body["postgres"] == "down":
		body["status"] = "unavailable"
		return rest.Response{Status: http.StatusServiceUnavailable, Body: body}, nil
	case body["redis"] == "down":
		body["status"] = "degraded"
	}
	return rest.OK(body, nil)
}
