package e2e

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"devolve/adapters/postgres"
	"devolve/application"
	"devolve/cmd/internal/testbed"
	"devolve/domain/access"
	"devolve/domain/operation"
)

func TestEachSecretOfFourRotationsAtOnceWorks(t *testing.T) {
	w := newWorld(t)
	secrets := make([]string, 4)
	var all sync.WaitGroup
	for i := range secrets {
		rotate := command(w.Info.Env, "client", "rotate", w.Info.ClientID)
		all.Go(func() {
			out, err := rotate.Output()
			secrets[i] = gjson.GetBytes(out, "clientSecret").String()
			assert.Equal(t, err == nil, secrets[i] != "", "a secret is printed exactly when the command succeeds")
		})
	}
	all.Wait()
	assert.NotEqual(t, make([]string, 4), secrets)
	for _, secret := range secrets {
		if secret != "" {
			assert.Equal(t, 200, w.tryLogin(w.Info.ClientID, secret))
		}
	}
}

// overtakenStore lets another command run between the next read of a client and the save that follows it.
type overtakenStore struct {
	*postgres.DB
	other func()
}

func (s *overtakenStore) Client(ctx context.Context, id operation.ID) (access.Client, error) {
	client, err := s.DB.Client(ctx, id)
	if other := s.other; other != nil {
		s.other = nil
		other()
	}
	return client, err
}

func TestAChangeToAClientThatIsOvertaken(t *testing.T) {
	t.Parallel()
	store := &overtakenStore{}
	w := startWorld(t, testbed.Options{NoServe: true, Adjust: func(p *application.Ports, _ *application.Policy) {
		store.DB = p.Settings.(*postgres.DB)
		p.Settings = store
	}})
	var printed string
	overtakenBy := func(t *testing.T, other string) operation.ID {
		client, _, err := w.App.CreateClient(t.Context(), access.Client{Name: other})
		require.NoError(t, err)
		store.other = func() { printed, _ = run(t, 0, w.Info.Env, "client", other, string(client.ID)) }
		return client.ID
	}
	stored := func(t *testing.T, id operation.ID) access.Client {
		client, err := w.App.Client(t.Context(), id)
		require.NoError(t, err)
		return client
	}

	t.Run("a rotation loses to a rotation", func(t *testing.T) {
		id := overtakenBy(t, "rotate")
		_, secret, err := w.App.RotateClientSecret(t.Context(), id, time.Hour)
		assert.ErrorContains(t, err, "rotated or revoked meanwhile")
		assert.Empty(t, secret)
		assert.True(t, stored(t, id).AcceptsAt(gjson.Get(printed, "clientSecret").String(), w.App.Now()))
	})
	t.Run("a rotation loses to a revocation", func(t *testing.T) {
		id := overtakenBy(t, "revoke")
		_, _, err := w.App.RotateClientSecret(t.Context(), id, time.Hour)
		assert.ErrorContains(t, err, "rotated or revoked meanwhile")
		assert.False(t, stored(t, id).Active())
	})
	for _, other := range []string{"rotate", "revoke"} {
		t.Run("a revocation holds after a "+other, func(t *testing.T) {
			id := overtakenBy(t, other)
			assert.NoError(t, w.App.RevokeClient(t.Context(), id))
			assert.False(t, stored(t, id).Active())
		})
	}
}
