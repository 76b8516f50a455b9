package remote

import (
	"context"
	"net/http"
	"sync/atomic"
	"time"

	"golang.org/x/oauth2"
)

const (
	// renewalInterval is the least time between two renewals that a 403 asks for.
	renewalInterval = time.Minute
	// renewalTimeout is short, because calls that the old token may still serve wait for the renewal.
	renewalTimeout = 2 * time.Second
)

// Login gets a new token, with the client that the service's calls use.
type Login func(ctx context.Context, client *http.Client) (*oauth2.Token, error)

// tokens is oauth2.ReuseTokenSource with what that lacks: the caller's deadline, and forgetting a token that was refused.
type tokens struct {
	login   Login
	client  *http.Client
	current atomic.Pointer[oauth2.Token]
	turn    chan struct{}

	// renewalDue says that a 403 has asked for a new token. renewedAt is when one was last tried for that reason.
	renewalDue atomic.Bool
	renewedAt  atomic.Pointer[time.Time]
}

func newTokens(login Login, client *http.Client) *tokens {
	return &tokens{login: login, client: client, turn: make(chan struct{}, 1)}
}

func (t *tokens) get(ctx context.Context) (string, error) {
	if token := t.current.Load(); token.Valid() && !t.renewalDue.Load() {
		return token.AccessToken, nil
	}
	select {
	case t.turn <- struct{}{}:
		defer func() { <-t.turn }()
	case <-ctx.Done():
		return "", ctx.Err()
	}
	defer t.renewalDue.Store(false)
	token := t.current.Load()
	switch {
	case !token.Valid():
		return t.logIn(ctx)
	case t.renewalDue.Load():
		return t.renew(ctx, token.AccessToken), nil
	}
	return token.AccessToken, nil
}

func (t *tokens) logIn(ctx context.Context) (string, error) {
	token, err := t.login(ctx, t.client)
	if err != nil {
		return "", err
	}
	if token.Expiry.IsZero() && token.ExpiresIn > 0 {
		token.Expiry = time.Now().Add(time.Duration(token.ExpiresIn) * time.Second)
	}
	t.current.Store(token)
	return token.AccessToken, nil
}

// renew keeps the old token if the login fails: it may be good for every route but the one that answered 403.
func (t *tokens) renew(ctx context.Context, old string) string {
	ctx, cancel := context.WithTimeout(ctx, renewalTimeout)
	defer cancel()
	t.renewedAt.Store(new(time.Now()))
	renewed, err := t.logIn(ctx)
	if err != nil {
		return old
	}
	return renewed
}

// askForRenewal has the next call log in first. A 403 can mean that the token is stale, which a new one cures, or that we
// lack a permission, which it does not. So 6,000 calls that all get 403 within a minute make one login.
func (t *tokens) askForRenewal(forbidden string) {
	if last := t.renewedAt.Load(); last != nil && time.Since(*last) < renewalInterval {
		return
	}
	if token := t.current.Load(); token != nil && token.AccessToken == forbidden {
		t.renewalDue.Store(true)
	}
}

func (t *tokens) forget(refused string) {
	if token := t.current.Load(); token != nil && token.AccessToken == refused {
		t.current.CompareAndSwap(token, nil)
	}
}
