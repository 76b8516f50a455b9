package loopback_test

import (
	"net"
	"net/http"
	"os/exec"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/loopback"
)

const rounds = 300

// keepStartingChildren does so until the test ends.
func keepStartingChildren(t *testing.T) {
	var starters sync.WaitGroup
	t.Cleanup(starters.Wait)
	for range 3 {
		starters.Go(func() {
			for t.Context().Err() == nil {
				assert.NoError(t, exec.Command("true").Run())
			}
		})
	}
}

func TestAServerComesBackWhileChildrenStart(t *testing.T) {
	keepStartingChildren(t)
	server, err := loopback.Serve(http.NotFoundHandler())
	require.NoError(t, err)
	for range rounds {
		require.NoError(t, server.SetDown(true))
		require.NoError(t, server.SetDown(false))
	}
	require.NoError(t, server.Close())
}

func TestAFreeAddressIsFreeWhileChildrenStart(t *testing.T) {
	keepStartingChildren(t)
	for range rounds {
		address, err := loopback.FreeAddress()
		require.NoError(t, err)
		listener, err := net.Listen("tcp", address)
		require.NoError(t, err)
		require.NoError(t, listener.Close())
	}
}

func TestNoAddressIsPromisedTwice(t *testing.T) {
	promised := map[string]bool{}
	for range 2 * rounds {
		address, err := loopback.FreeAddress()
		require.NoError(t, err)
		require.False(t, promised[address], address)
		promised[address] = true
	}
}
