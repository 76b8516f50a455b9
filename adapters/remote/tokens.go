package remote

import (
	"context"
	"net/http"
	"sync/atomic"
	"time"

	"golang.org/x/oauth2"
)

// Login gets a new token, with the client that the service's calls use.
type Login func(ctx context.Context, client *http.Client) (*oauth2.Token, error)

// tokens is oauth2.ReuseTokenSource with what that lacks: the caller's deadline, and forgetting a token that was refused.
type tokens struct {
	login   Login
	client  *http.Client
	current atomic.Pointer[oauth2.Token]
	turn    chan struct{}
}

func newTokens(login Login, client *http.Client) *tokens {
	return &tokens{login: login, client: client, turn: make(chan struct{}, 1)}
}

func (t *tokens) get(ctx context.Context) (string, error) {
	if token := t.current.Load(); token.Valid() {
		return token.AccessToken, nil
	}
	select {
	case t.turn <- struct{}{}:
		defer func() { <-t.turn }()
	case <-ctx.Done():
		return "", ctx.Err()
	}
	token := t.current.Load()
	if !token.Valid() {
		var err error
		if token, err = t.login(ctx, t.client); err != nil {
			return "", err
		}
		if token.Expiry.IsZero() && token.ExpiresIn > 0 {
			token.Expiry = time.Now().Add(time.Duration(token.ExpiresIn) * time.Second)
		}
		t.current.Store(token)
	}
	return token.AccessToken, nil
}

func (t *tokens) forget(refused string) {
	if token := t.current.Load(); token != nil && token.AccessToken == refused {
		t.current.CompareAndSwap(token, nil)
	}
}
