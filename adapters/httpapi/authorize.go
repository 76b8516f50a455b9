package httpapi

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"devolve/adapters/httpapi/rest"
	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
)

var (
	errNoToken  = fault.New(fault.Unauthorized, "a valid bearer token is required")
	tokenParser = jwt.NewParser(jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Name}), jwt.WithExpirationRequired())
)

// authorize sets the request's caller, or refuses it. It is the one gate of every route that has a scope.
func (t *tokens) authorize(r *rest.Request, route rest.Route) error {
	var granted claims
	bearer, isBearer := authorization(r, "Bearer")
	if _, err := tokenParser.ParseWithClaims(bearer, &granted, func(*jwt.Token) (any, error) { return t.accepted, nil }); err != nil || !isBearer {
		return errNoToken
	}
	client, err := t.client(r.Ctx, operation.ID(granted.Subject))
	switch {
	case err != nil:
		return err
	case !client.Active():
		return errNoToken
	case !slices.Contains(strings.Fields(granted.Scope), string(route.Scope)):
		return fault.New(fault.Forbidden, "the token lacks the scope %s", route.Scope)
	case route.Rules&rest.InstitutionOnly != 0 && client.Account != "":
		return fault.New(fault.Forbidden, "only the institution may use this route")
	}
	read := rest.Get[ledger.AccountID]
	if route.Rules&rest.OneAccount != 0 && client.Account == "" {
		read = rest.Need[ledger.AccountID]
	}
	if r.Caller, err = client.On(read(r.Header(), "X-Account-Id", rest.AccountID)); err != nil {
		return cmp.Or(route.Missing, fault.From(err))
	}
	r.Ctx = application.WithActor(r.Ctx, "client "+client.Name)
	return r.Err()
}

func (t *tokens) client(ctx context.Context, id operation.ID) (access.Client, error) {
	if known, ok := t.clients.Load(id); ok && time.Since(known.(rememberedClient).at) < clientMemory {
		return known.(rememberedClient).Client, nil
	}
	client, err := t.app.Client(ctx, id)
	if err == nil {
		t.clients.Store(id, rememberedClient{client, time.Now()})
	}
	return client, err
}
