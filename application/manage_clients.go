package application

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"

	"devolve/domain/access"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/webhook"
	"devolve/ports"
)

// CreateClient saves the client's Name, Account and Scopes. Its secret is returned this once, and stored only hashed.
func (a *App) CreateClient(ctx context.Context, client access.Client) (access.Client, string, error) {
	secret := rand.Text() + rand.Text()
	client.ID, client.SecretHash, client.CreatedAt = a.ports.NewID(), access.HashSecret(secret), a.Now()
	return client, secret, a.ports.Settings.SaveClient(ctx, client)
}

// Clients lists them all, the revoked included.
func (a *App) Clients(ctx context.Context) ([]access.Client, error) {
	return a.ports.Settings.Clients(ctx)
}

// Client gives the zero Client, which is not active, for an unknown id.
func (a *App) Client(ctx context.Context, id operation.ID) (access.Client, error) {
	client, err := a.ports.Settings.Client(ctx, id)
	if errors.Is(err, ports.ErrNotFound) {
		return access.Client{}, nil
	}
	return client, err
}

// RevokeClient ends the client's secret, and its tokens.
func (a *App) RevokeClient(ctx context.Context, id operation.ID) error {
	client, err := a.ports.Settings.Client(ctx, id)
	if err != nil {
		return orMissing(err, fault.New(fault.NotFound, "no such client"))
	}
	if client.Active() {
		client.RevokedAt = a.Now()
	}
	return a.ports.Settings.SaveClient(ctx, client) // A repeat saves too, since the first may not have reached the standby.
}

// OwnEndpoints lists those that the account's clients made, and says whether they get events.
func (a *App) OwnEndpoints(ctx context.Context, account ledger.AccountID) (endpoints []webhook.Endpoint, live bool, err error) {
	if endpoints, err = a.endpoints(ctx, account, func(e webhook.Endpoint) bool { return e.EndsWithClients() && e.Owner == account }); err != nil {
		return nil, false, err
	}
	clients, err := a.clientsOf(ctx, account)
	return endpoints, !access.AllRevoked(clients), err
}

// withoutRevoked leaves out the endpoints that the account's clients made, if none of those clients is left.
func (a *App) withoutRevoked(ctx context.Context, account ledger.AccountID, endpoints []webhook.Endpoint) ([]webhook.Endpoint, error) {
	if !slices.ContainsFunc(endpoints, webhook.Endpoint.EndsWithClients) {
		return endpoints, nil
	}
	clients, err := a.clientsOf(ctx, account)
	if access.AllRevoked(clients) {
		endpoints = slices.DeleteFunc(endpoints, webhook.Endpoint.EndsWithClients)
	}
	return endpoints, err
}

func (a *App) clientsOf(ctx context.Context, account ledger.AccountID) ([]access.Client, error) {
	if a.ports.Clients != nil {
		return a.ports.Clients.ClientsOf(ctx, account)
	}
	all, err := a.ports.Settings.Clients(ctx)
	return slices.DeleteFunc(all, func(c access.Client) bool { return c.Account != account }), err
}
