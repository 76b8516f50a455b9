package application

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"slices"

	"devolve/domain/access"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/webhook"
)

var errNoWebhook = fault.New(fault.WebhookNotFound, "no such webhook")

// AddEndpoint registers the endpoint's URL, Format, Events and Account, and gives it a signing secret.
func (a *App) AddEndpoint(ctx context.Context, caller access.Caller, endpoint webhook.Endpoint, idem Idempotency) (Answer[webhook.Endpoint], error) {
	// Each one multiplies the rows of every commit that announces something.
	const maxEndpoints = 20
	if endpoint.Account == "" {
		endpoint.Account = caller.Account
	}
	endpoint.Owner = caller.Owner()
	return once(ctx, a, idem.of(caller), endpoint, func(r *receipt[webhook.Endpoint]) (webhook.Endpoint, error) {
		if !caller.Sees(endpoint.Account) {
			return endpoint, errNoAccount
		}
		others, err := a.endpoints(ctx, endpoint.Account, func(e webhook.Endpoint) bool {
			return e.Key == "" && e.Account == endpoint.Account && e.Owner == endpoint.Owner
		})
		if err != nil {
			return endpoint, err
		}
		if len(others) >= maxEndpoints {
			return endpoint, fault.New(fault.TooManyWebhooks, "there can be at most %d such endpoints; delete one first", maxEndpoints)
		}
		return a.saveEndpoint(ctx, endpoint, "url", r)
	})
}

func (a *App) saveEndpoint(ctx context.Context, e webhook.Endpoint, urlField string, r *receipt[webhook.Endpoint]) (webhook.Endpoint, error) {
	if refusal := fault.From(a.ports.Courier.CheckURL(e.URL)); refusal != nil {
		return e, refusal.On(urlField)
	}
	e.ID, e.CreatedAt = a.ports.NewID(), a.Now()
	e.Secret = "whsec_" + base64.StdEncoding.EncodeToString([]byte(rand.Text() + rand.Text())[:48])
	return e, a.transact(ctx, func(u *unit) error {
		u.change.Endpoint = &e
		return r.claim(u, string(e.ID), e)
	})
}

// Endpoints lists those that the caller manages.
func (a *App) Endpoints(ctx context.Context, caller access.Caller) ([]webhook.Endpoint, error) {
	return a.endpoints(ctx, caller.Account, func(e webhook.Endpoint) bool { return manages(caller, e) })
}

// Endpoint gives one that the caller manages.
func (a *App) Endpoint(ctx context.Context, caller access.Caller, id operation.ID) (webhook.Endpoint, error) {
	endpoint, err := a.ports.Settings.Endpoint(ctx, id)
	if err == nil && !manages(caller, endpoint) {
		return webhook.Endpoint{}, errNoWebhook
	}
	return endpoint, orMissing(err, errNoWebhook)
}

// RemoveEndpoint also ends its undelivered webhooks.
func (a *App) RemoveEndpoint(ctx context.Context, caller access.Caller, id operation.ID) error {
	if _, err := a.Endpoint(ctx, caller, id); err != nil {
		return err
	}
	return orMissing(a.ports.Settings.DeleteEndpoint(ctx, id), errNoWebhook)
}

func manages(caller access.Caller, e webhook.Endpoint) bool {
	return e.Key == "" && (caller.Institution || e.Owner == caller.Account)
}

func (a *App) endpoints(ctx context.Context, account ledger.AccountID, keep func(webhook.Endpoint) bool) ([]webhook.Endpoint, error) {
	all, err := a.ports.Settings.Endpoints(ctx, account)
	return slices.DeleteFunc(all, func(e webhook.Endpoint) bool { return !keep(e) }), err
}

// SetCallback registers API Pix's callback for one of the caller's keys, in place of any earlier one.
func (a *App) SetCallback(ctx context.Context, caller access.Caller, key pix.Key, url string) error {
	entry, err := a.ownKey(ctx, caller, key)
	if err != nil {
		return err
	}
	_, err = a.saveEndpoint(ctx, webhook.Endpoint{
		URL: url, Format: webhook.Regulator, Account: entry.Account, Owner: entry.Account, Key: key, Holder: entry.Holder.Document,
		ByInstitution: caller.Institution,
	}, "webhookUrl", &receipt[webhook.Endpoint]{})
	return err
}

// Callbacks lists the account's API Pix callbacks.
func (a *App) Callbacks(ctx context.Context, caller access.Caller) ([]webhook.Endpoint, error) {
	return a.endpoints(ctx, caller.Account, func(e webhook.Endpoint) bool { return e.Key != "" && caller.Sees(e.Account) })
}

// Callback gives the one for that key.
func (a *App) Callback(ctx context.Context, caller access.Caller, key pix.Key) (webhook.Endpoint, error) {
	callbacks, err := a.Callbacks(ctx, caller)
	if err != nil {
		return webhook.Endpoint{}, err
	}
	if i := slices.IndexFunc(callbacks, func(e webhook.Endpoint) bool { return e.Key == key }); i >= 0 {
		return callbacks[i], nil
	}
	return webhook.Endpoint{}, errNoWebhook
}

// RemoveCallback deletes the one for that key.
func (a *App) RemoveCallback(ctx context.Context, caller access.Caller, key pix.Key) error {
	callback, err := a.Callback(ctx, caller, key)
	if err != nil {
		return err
	}
	return orMissing(a.ports.Settings.DeleteEndpoint(ctx, callback.ID), errNoWebhook)
}
