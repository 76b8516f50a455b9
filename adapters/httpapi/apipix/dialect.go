// Package apipix serves charges and refunds in the shape of the central bank's API Pix: under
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
	return rest.Dialect{Prefixes: []string{"/pix", "/cob"}, Routes: api{app, true}.pixRoutes(""), Unsupported: unsupported(""), Refuse: refuseAtRoot}
}

// Regulator gives the central bank's own flavour.
func Regulator(app *application.App) rest.Dialect { return api{app: app}.under("/api/v2") }

// Short is Regulator beside /oauth/token, for libraries that have one base URL for both.
func Short(app *application.App) rest.Dialect { return api{app: app}.under("/v2") }

func (a api) under(base string) rest.Dialect {
	return rest.Dialect{Prefixes: []string{base}, Refuse: problemsUnder(base), Unsupported: unsupported(base), Routes: append(a.pixRoutes(base),
		rest.Route{Method: http.MethodGet, Path: base + "/webhook", Scope: access.WebhookRead, Rules: rest.OneAccount, Handle: a.listCallbacks},
		rest.Route{Method: http.MethodPut, Path: base + "/webhook/+", Scope: access.WebhookWrite, Rules: rest.OneAccount, Handle: a.putCallback},
		rest.Route{Method: http.MethodGet, Path: base + "/webhook/+", Scope: access.WebhookRead, Rules: rest.OneAccount, Handle: a.getCallback},
		rest.Route{Method: http.MethodDelete, Path: base + "/webhook/+", Scope: access.WebhookWrite, Rules: rest.OneAccount, Handle: a.deleteCallback},
	)}
}

func unsupported(base string) map[string]string {
	names := map[string]string{
		base + "/cobv": "cobranças com vencimento (cobv)", base + "/lotecobv": "lotes de cobranças (lotecobv)", base + "/loc": "locations avulsas (loc)",
	}
	for _, path := range []string{"rec", "solicrec", "cobr", "locrec", "webhookrec", "webhookcobr"} {
		names[base+"/"+path] = "Pix Automático (" + path + ")"
	}
	return names
}

func (a api) pixRoutes(base string) []rest.Route {
	const refundPath = "/pix/:e2eid/devolucao/:id"
	return []rest.Route{
		{Method: http.MethodPost, Path: base + "/cob", Scope: access.CobWrite, Rules: rest.OneAccount, Handle: a.postCharge},
		{Method: http.MethodGet, Path: base + "/cob", Scope: access.CobRead, Rules: rest.OneAccount, Handle: a.listCharges},
		{Method: http.MethodPut, Path: base + "/cob/:txid", Scope: access.CobWrite, Rules: rest.OneAccount, Handle: a.putCharge},
		{Method: http.MethodPatch, Path: base + "/cob/:txid", Scope: access.CobWrite, Rules: rest.OneAccount, Handle: a.patchCharge},
		{Method: http.MethodGet, Path: base + "/cob/:txid", Scope: access.CobRead, Rules: rest.OneAccount, Handle: a.getCharge},
		{Method: http.MethodGet, Path: base + "/pix", Scope: access.PixRead, Rules: rest.OneAccount, Handle: a.listPix},
		{Method: http.MethodGet, Path: base + "/pix/:e2eid", Scope: access.PixRead, Rules: rest.OneAccount, Handle: a.getPix},
		{Method: http.MethodPut, Path: base + refundPath, Scope: access.PixWrite, Rules: rest.OneAccount, Handle: a.putRefund},
		{Method: http.MethodGet, Path: base + refundPath, Scope: access.PixRead, Rules: rest.OneAccount, Handle: a.getRefund},
	}
}
