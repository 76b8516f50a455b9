package chaos

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"devolve/cmd/internal/testbed"
)

// TestRealCrashes kills two real servers and both stores under load, with the default timeouts.
func TestRealCrashes(t *testing.T) {
	const rounds = 5
	needsLong(t)
	ctx, b := t.Context(), newBank(t, testbed.Options{})
	b.withstands(slices.Repeat([]func(){
		func() { b.restart(0) },
		func() { b.restart(1) },
		func() {
			require.NoError(t, b.Redis.Close())
			time.Sleep(time.Second)
			require.NoError(t, b.Redis.Start(ctx))
		},
		func() { b.restart(0, 1) },
		func() { require.NoError(t, b.Postgres.Crash(ctx)) },
	}, rounds))
}
