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

var (
	errNoClient      = fault.New(fault.NotFound, "no such client")
	errClientChanged = fault.New(fault.IllegalMove, "the client was rotated or revoked meanwhile, so this rotation changed nothing")
)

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
// A rotation that another overtakes is not tried again: with a short overlap it would end the secret that the other has just handed out.
func (s *Service) RotateClientSecret(ctx context.Context, id operation.ID, overlap time.Duration) (access.Client, string, error) {
	client, err := s.Settings.Client(ctx, id)
	if err != nil {
		return client, "", refuse.IfNotFound(err, errNoClient)
	}
	secret := newSecret()
	rotated, err := client.Rotated(secret, overlap, s.engine.Now())
	if err != nil {
		return client, "", err
	}
	err = s.updateClient(ctx, client, rotated)
	if errors.Is(err, ports.ErrConflict) {
		return client, "", errClientChanged
	}
	return rotated, secret, err
}

// RevokeClient ends the client's secret, and its tokens. If a rotation overtakes it, it ends the new secret.
func (s *Service) RevokeClient(ctx context.Context, id operation.ID) (err error) {
	const tries = 20
	for range tries {
		err = s.revokeOnce(ctx, id)
		if !errors.Is(err, ports.ErrConflict) {
			break
		}
	}
	return err
}

func (s *Service) revokeOnce(ctx context.Context, id operation.ID) error {
	client, err := s.Settings.Client(ctx, id)
	if err != nil {
		return refuse.IfNotFound(err, errNoClient)
	}
	revoked := client
	if client.Active() {
		revoked.RevokedAt = s.engine.Now()
	}
	return s.updateClient(ctx, client, revoked) // A repeat saves too, since the first may not have reached the standby.
}

func (s *Service) updateClient(ctx context.Context, read, changed access.Client) error {
	if updates, ok := s.Settings.(ports.ClientUpdates); ok {
		return updates.UpdateClient(ctx, read, changed)
	}
	return s.Settings.SaveClient(ctx, changed)
}
