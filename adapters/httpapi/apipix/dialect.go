// Package apipix serves refunds in the shape of the central bank's API Pix: under
// /api/v2 as the regulator wrote it, and at the root as gateways do.
package apipix

import (
	"net/http"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/access"
)

type api struct {
	app *application.App
	// root adds the gateways' accented keys and looser ids.
	root bool
}

// Root gives the gateways' flavour.
func Root(app *application.App) rest.Dialect {
	return rest.Dialect{Prefixes: []string{"/pix"}, Routes: api{app, true}.pixRoutes(""), Refuse: refuseAtRoot}
}

// Regulator gives the central bank's own flavour.
func Regulator(app *application.App) rest.Dialect {
	const base = "/api/v2"
	a := api{app, false}
	return rest.Dialect{Prefixes: []string{base}, Refuse: refuseAsProblem, Routes: append(a.pixRoutes(base),
		rest.Route{Method: http.MethodGet, Path: base + "/webhook", Scope: access.WebhookRead, Rules: rest.OneAccount, Handle: a.listCallbacks},
		rest.Route{Method: http.MethodPut, Path: base + "/webhook/+", Scope: access.WebhookWrite, Rules: rest.OneAccount, Handle: a.putCallback},
		rest.Route{Method: http.MethodGet, Path: base + "/webhook/+", Scope: access.WebhookRead, Rules: rest.OneAccount, Handle: a.getCallback},
		rest.Route{Method: http.MethodDelete, Path: base + "/webhook/+", Scope: access.WebhookWrite, Rules: rest.OneAccount, Handle: a.deleteCallback},
	)}
}

func (a api) pixRoutes(base string) []rest.Route {
	const refundPath = "/pix/:e2eid/devolucao/:id"
	return []rest.Route{
		{Method: http.MethodGet, Path: base + "/pix", Scope: access.PixRead, Rules: rest.OneAccount, Handle: a.listPix},
		{Method: http.MethodGet, Path: base + "/pix/:e2eid", Scope: access.PixRead, Rules: rest.OneAccount, Handle: a.getPix},
		{Method: http.MethodPut, Path: base + refundPath, Scope: access.PixWrite, Rules: rest.OneAccount, Handle: a.putRefund},
		{Method: http.MethodGet, Path: base + refundPath, Scope: access.PixRead, Rules: rest.OneAccount, Handle: a.getRefund},
	}
}
