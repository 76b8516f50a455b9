package webhooks

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"slices"
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/domain/access"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/webhook"
	"devolve/ports"
)

var errNoWebhook = fault.New(fault.WebhookNotFound, "no such webhook")

// AddEndpoint registers the endpoint's URL, Format, Events and Account, and gives it a signing secret.
func (s *Service) AddEndpoint(ctx context.Context, caller access.Caller, endpoint webhook.Endpoint, idem engine.Idempotency) (engine.Answer[webhook.Endpoint], error) {
	// Each one multiplies the rows of every commit that announces something.
	const maxEndpoints = 20
	if endpoint.Account == "" {
		endpoint.Account = caller.Account
	}
	endpoint.Owner = caller.Owner()
	return engine.Idempotent(ctx, s.engine, engine.AccountScope(caller), idem, endpoint, func(key *engine.IdempotencyKey[webhook.Endpoint]) (webhook.Endpoint, error) {
		if !caller.Sees(endpoint.Account) {
			return endpoint, refuse.NoAccount
		}
		if err := endpoint.Check(); err != nil {
			return endpoint, err
		}
		others, err := s.endpoints(ctx, endpoint.Account, func(e webhook.Endpoint) bool {
			return e.Key == "" && e.Account == endpoint.Account && e.Owner == endpoint.Owner
		})
		if err != nil {
			return endpoint, err
		}
		if len(others) >= maxEndpoints {
			return endpoint, fault.New(fault.TooManyWebhooks, "there can be at most %d such endpoints; delete one first", maxEndpoints)
		}
		return s.saveEndpoint(ctx, endpoint, "url", key)
	})
}

func (s *Service) saveEndpoint(ctx context.Context, e webhook.Endpoint, urlField string, key *engine.IdempotencyKey[webhook.Endpoint]) (webhook.Endpoint, error) {
	if refusal := fault.From(s.Courier.CheckURL(e.URL)); refusal != nil {
		return e, refusal.On(urlField)
	}
	e.ID, e.CreatedAt, e.Secret = s.engine.NewID(), s.engine.Now(), newSecret()
	return e, s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
		u.Include(func(change *ports.Change) { change.Endpoint = &e })
		return key.Claim(u, string(e.ID), e)
	})
}

func newSecret() string {
	return "whsec_" + base64.StdEncoding.EncodeToString([]byte(rand.Text() + rand.Text())[:48])
}

// RotateEndpointSecret gives the endpoint a new signing secret. During the overlap its webhooks are signed with the old one too.
func (s *Service) RotateEndpointSecret(
	ctx context.Context, caller access.Caller, id operation.ID, overlap time.Duration, idem engine.Idempotency,
) (engine.Answer[webhook.Endpoint], error) {
	request := struct {
		Rotate  operation.ID
		Owner   ledger.AccountID
		Overlap time.Duration
	}{id, caller.Owner(), overlap}
	return engine.Idempotent(ctx, s.engine, engine.AccountScope(caller), idem, request, func(key *engine.IdempotencyKey[webhook.Endpoint]) (rotated webhook.Endpoint, err error) {
		err = s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
			stored, err := s.Endpoint(ctx, caller, id)
			if err != nil {
				return err
			}
			if rotated, err = stored.Rotated(newSecret(), overlap, u.Now); err != nil {
				return err
			}
			u.Include(func(change *ports.Change) { change.Endpoint, change.ReplacedSecret = &rotated, stored.Secret })
			return key.Claim(u, string(id), rotated)
		})
		return rotated, err
	})
}

// Endpoints lists those that the caller manages.
func (s *Service) Endpoints(ctx context.Context, caller access.Caller) ([]webhook.Endpoint, error) {
	return s.endpoints(ctx, caller.Account, func(e webhook.Endpoint) bool { return manages(caller, e) })
}

// Endpoint gives one that the caller manages.
func (s *Service) Endpoint(ctx context.Context, caller access.Caller, id operation.ID) (webhook.Endpoint, error) {
	endpoint, err := s.Settings.Endpoint(ctx, id)
	if err == nil && !manages(caller, endpoint) {
		return webhook.Endpoint{}, errNoWebhook
	}
	return endpoint, refuse.IfNotFound(err, errNoWebhook)
}

// RemoveEndpoint also ends its undelivered webhooks.
func (s *Service) RemoveEndpoint(ctx context.Context, caller access.Caller, id operation.ID) error {
	if _, err := s.Endpoint(ctx, caller, id); err != nil {
		return err
	}
	return refuse.IfNotFound(s.Settings.DeleteEndpoint(ctx, id), errNoWebhook)
}

func manages(caller access.Caller, e webhook.Endpoint) bool {
	return e.Key == "" && (caller.Institution || e.Owner == caller.Account)
}

func (s *Service) endpoints(ctx context.Context, account ledger.AccountID, keep func(webhook.Endpoint) bool) ([]webhook.Endpoint, error) {
	all, err := s.Settings.Endpoints(ctx, account)
	return slices.DeleteFunc(all, func(e webhook.Endpoint) bool { return !keep(e) }), err
}
