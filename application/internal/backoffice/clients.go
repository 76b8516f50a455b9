package backoffice

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"devolve/application/internal/refuse"
	"devolve/domain/access"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/ports"
)

var errNoClient = fault.New(fault.NotFound, "no such client")

// CreateClient saves the client's Name, Account and Scopes. Its secret is returned this once, and stored only hashed.
func (s *Service) CreateClient(ctx context.Context, client access.Client) (access.Client, string, error) {
	secret := newSecret()
	client.ID = s.engine.NewID()
	client, err := s.AdmitClient(ctx, client, secret)
	return client, secret, err
}

func newSecret() string { return rand.Text() + rand.Text() }

// AdmitClient is CreateClient with an id and a secret that the caller chose, as a sandbox does.
func (s *Service) AdmitClient(ctx context.Context, client access.Client, secret string) (access.Client, error) {
	client.SecretHash, client.CreatedAt = access.HashSecret(secret), s.engine.Now()
	return client, s.Settings.SaveClient(ctx, client)
}

// Clients lists them all, the revoked included.
func (s *Service) Clients(ctx context.Context) ([]access.Client, error) {
	return s.Settings.Clients(ctx)
}

// Client gives the zero Client, which is not active, for an unknown id.
func (s *Service) Client(ctx context.Context, id operation.ID) (access.Client, error) {
	client, err := s.Settings.Client(ctx, id)
	if errors.Is(err, ports.ErrNotFound) {
		return access.Client{}, nil
	}
	return client, err
}

// RotateClientSecret returns a new secret this once. The old one still opens the client during the overlap.
func (s *Service) RotateClientSecret(ctx context.Context, id operation.ID, overlap time.Duration) (access.Client, string, error) {
	client, err := s.Settings.Client(ctx, id)
	if err != nil {
		return client, "", refuse.IfNotFound(err, errNoClient)
	}
	secret := newSecret()
	if client, err = client.Rotated(secret, overlap, s.engine.Now()); err != nil {
		return client, "", err
	}
	return client, secret, s.Settings.SaveClient(ctx, client)
}

// RevokeClient ends the client's secret, and its tokens.
func (s *Service) RevokeClient(ctx context.Context, id operation.ID) error {
	client, err := s.Settings.Client(ctx, id)
	if err != nil {
		return refuse.IfNotFound(err, errNoClient)
	}
	if client.Active() {
		client.RevokedAt = s.engine.Now()
	}
	return s.Settings.SaveClient(ctx, client) // A repeat saves too, since the first may not have reached the standby.
}
