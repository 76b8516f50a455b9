package application

import (
	"context"
	"crypto/rand"
	"errors"

	"devolve/domain/access"
	"devolve/domain/fault"
	"devolve/domain/operation"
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
	if err != nil || !client.Active() {
		return orMissing(err, fault.New(fault.NotFound, "no such client"))
	}
	client.RevokedAt = a.Now()
	return a.ports.Settings.SaveClient(ctx, client)
}
