package chaos

import (
	"context"
	"flag"
	"math/rand/v2"
	"net/http"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/loopback"
	"devolve/adapters/sandbox/stores"
	"devolve/cmd/internal/testbed"
)

var given = flag.String("binary", "", "crash this build of devolve, and not the checkout's")

func needsLong(t *testing.T) {
	if !*long {
		t.Skip("it waits on real timeouts; run make chaos")
	}
}

// bank is two real `devolve serve` processes on one world, with the default timeouts.
type bank struct {
	*testbed.Testbed
	t         *testing.T
	binary    string
	addresses []string
	servers   [2]*stores.Process
}

func newBank(t *testing.T, options testbed.Options) *bank {
	b := &bank{t: t, binary: *given}
	if b.binary == "" {
		b.binary = filepath.Join(t.TempDir(), "devolve")
		output, err := exec.Command("go", "build", "-o", b.binary, "../../devolve").CombinedOutput()
		require.NoError(t, err, string(output))
	}
	second, err := loopback.FreeAddress()
	require.NoError(t, err)
	options.NoServe = true
	b.Testbed, err = testbed.Start(t.Context(), options)
	require.NoError(t, err)
	t.Cleanup(func() { _ = b.Close() })
	b.addresses = []string{b.Info.Env["SERVER_ADDRESS"], second}
	b.restart(0, 1)
	return b
}

// restart kills those servers, and then starts them.
func (b *bank) restart(servers ...int) {
	for _, i := range servers {
		if b.servers[i] != nil {
			b.servers[i].Stop(syscall.SIGKILL)
		}
	}
	for _, i := range servers {
		var err error
		b.servers[i], err = b.Spawn(b.t.Context(), b.binary, map[string]string{"SERVER_ADDRESS": b.addresses[i]})
		require.NoError(b.t, err)
	}
}

// readiness is what that server's /readyz says, or "" if it says nothing in five seconds.
func (b *bank) readiness(server int) string {
	ctx, cancel := context.WithTimeout(b.t.Context(), 5*time.Second)
	defer cancel()
	reply, _ := testbed.Client{URL: "http://" + b.addresses[server]}.Do(ctx, http.MethodGet, "/readyz", nil)
	return reply.Text("status")
}

// becomes waits until both servers' /readyz say that, and gives how long it took.
func (b *bank) becomes(status string) time.Duration {
	b.t.Helper()
	start := time.Now()
	require.Eventually(b.t, func() bool { return b.readiness(0) == status && b.readiness(1) == status },
		30*time.Second, 100*time.Millisecond, "/readyz does not say %s", status)
	return time.Since(start)
}

// withstands strikes each fault in turn under load, and then audits the books.
func (b *bank) withstands(faults []func()) {
	const clients, allowance = 16, 60 * time.Second
	// So that a fault is likely to land inside a remote call.
	b.MidazServer.SetDelay(10 * time.Millisecond)
	b.BTGServer.SetDelay(10 * time.Millisecond)
	l := newLoad(b.t, b.Testbed, b.addresses)
	var running sync.WaitGroup
	stop := func() {
		l.stop.Store(true)
		running.Wait()
	}
	b.t.Cleanup(stop)
	for range clients {
		running.Go(l.run)
	}
	for _, fault := range faults {
		time.Sleep(time.Second + rand.N(time.Second))
		fault()
	}
	lastFault := time.Now()
	stop()
	cleared := func() bool {
		left, _, err := b.Book.Balance(sandbox.ClearingAlias)
		return err == nil && left.IsZero()
	}
	for (l.unfinished() > 0 || !cleared()) && time.Since(lastFault) < allowance {
		time.Sleep(250 * time.Millisecond)
	}
	took := time.Since(lastFault)

	a := check(b.t, b.Testbed, l.witness, l.accounts)
	a.nothingIsLeft()
	assert.Less(b.t, took, allowance)
	assert.Empty(b.t, a.attention(), "none of this needs an operator")
	assert.Greater(b.t, a.operations(), 1000)
	b.t.Logf("%d operations through %d faults; all had ended %.0f s after the last; %d ask for attention",
		a.operations(), len(faults), took.Seconds(), len(a.attention()))
}
