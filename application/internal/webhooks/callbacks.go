package webhooks

import (
	"context"
	"slices"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/domain/access"
	"devolve/domain/pix"
	"devolve/domain/webhook"
)

// SetCallback registers API Pix's callback for one of the caller's keys, in place of any earlier one.
func (s *Service) SetCallback(ctx context.Context, caller access.Caller, key pix.Key, url string) error {
	entry, err := s.CashIns.OwnKey(ctx, caller, key)
	if err != nil {
		return err
	}
	_, err = s.saveEndpoint(ctx, webhook.Endpoint{
		URL: url, Format: webhook.Regulator, Account: entry.Account, Owner: entry.Account, Key: key, Holder: entry.Holder.Document,
		ByInstitution: caller.Institution,
	}, "webhookUrl", &engine.IdempotencyKey[webhook.Endpoint]{})
	return err
}

// Callbacks lists the account's API Pix callbacks.
func (s *Service) Callbacks(ctx context.Context, caller access.Caller) ([]webhook.Endpoint, error) {
	return s.endpoints(ctx, caller.Account, func(e webhook.Endpoint) bool { return e.Key != "" && caller.Sees(e.Account) })
}

// Callback gives the one for that key.
func (s *Service) Callback(ctx context.Context, caller access.Caller, key pix.Key) (webhook.Endpoint, error) {
	callbacks, err := s.Callbacks(ctx, caller)
	if err != nil {
		return webhook.Endpoint{}, err
	}
	if i := slices.IndexFunc(callbacks, func(e webhook.Endpoint) bool { return e.Key == key }); i >= 0 {
		return callbacks[i], nil
	}
	return webhook.Endpoint{}, errNoWebhook
}

// RemoveCallback deletes the one for that key.
func (s *Service) RemoveCallback(ctx context.Context, caller access.Caller, key pix.Key) error {
	callback, err := s.Callback(ctx, caller, key)
	if err != nil {
		return err
	}
	return refuse.IfNotFound(s.Settings.DeleteEndpoint(ctx, callback.ID), errNoWebhook)
}
