// Package clients runs other people's code against the sandbox. `make clients` installs it, apart from the product's own dependencies.
package clients

import (
	"context"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/cmd/internal/testbed"
)

// run gives the program no environment but what it needs, so that no proxy takes its calls off loopback.
func run(t *testing.T, dir string, env []string, program ...string) string {
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, program[0], program[1:]...)
	cmd.Dir, cmd.Env = dir, append([]string{"PATH=" + os.Getenv("PATH")}, env...)
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, string(output))
	return string(output)
}

func TestOtherPeoplesCode(t *testing.T) {
	if _, err := os.Stat("node_modules"); err != nil {
		t.Skip("run `make clients`, which needs npm, to install the libraries")
	}
	ctx := t.Context()
	s, err := testbed.Start(ctx, testbed.Options{PostgresSettings: []string{"fsync=off"}})
	require.NoError(t, err)
	defer s.Close()
	merchant := func(t *testing.T) (sandbox.Account, []string) {
		a, err := s.OpenAccount(ctx, 0, 0)
		require.NoError(t, err)
		return a, []string{
			"API=" + s.Info.API, "CONTROL=" + s.Info.Control, "ACCOUNT=" + string(a.ID), "PIX_KEY=" + string(a.PixKey), "CLIENT_ID=" + a.ClientID, "CLIENT_SECRET=" + a.ClientSecret,
		}
	}
	served, err := testbed.Client{URL: s.Info.API}.Expect(ctx, http.StatusOK, http.MethodGet, "/openapi.yaml", nil)
	require.NoError(t, err)
	file := filepath.Join(t.TempDir(), "openapi.yaml")
	require.NoError(t, os.WriteFile(file, []byte(served.Raw), 0o600))

	t.Run("redocly finds no error", func(t *testing.T) {
		offline := []string{"REDOCLY_TELEMETRY=off", "REDOCLY_SUPPRESS_UPDATE_NOTICE=true"}
		assert.Contains(t, run(t, ".", offline, "node_modules/.bin/redocly", "lint", "--format=summary", file), "is valid")
		assert.NotRegexp(t, `type: number[^,]|type: number, [^f]`, served.Raw, "a generator makes a number with no format a float32")
	})

	t.Run("a generated client refunds", func(t *testing.T) {
		dir := t.TempDir()
		require.NoError(t, os.CopyFS(dir, os.DirFS("testdata/generated")))
		run(t, dir, os.Environ(), "go", "tool", "oapi-codegen", "-package", "main", "-generate", "types,client,skip-prune", "-o", "client.go", file)
		run(t, dir, os.Environ(), "go", "build", "-o", "refund", ".")
		a, env := merchant(t)
		credit, err := s.Pay(ctx, btgsim.Incoming{Amount: 300_000_00, Payee: a.Party()}, 1)
		require.NoError(t, err)
		require.Eventually(t, func() bool { return len(s.Receiver.Got()) > 0 }, time.Minute, 10*time.Millisecond)
		assert.Equal(t, "200000.01 300000.00\n", run(t, dir, append(env, "TRANSFER="+credit.EndToEndID, "EVENT="+s.Receiver.Got()[0].RawBody), "./refund"))
	})

	for _, library := range []string{"sdk-node-apis-efi", "gn-api-sdk-node"} {
		t.Run(library, func(t *testing.T) {
			a, env := merchant(t)
			identity, err := testbed.NewIdentity(t.TempDir(), "merchant")
			require.NoError(t, err)
			run(t, ".", append(env, "CERTIFICATE="+identity.CertFile, "PRIVATE_KEY="+identity.KeyFile), "node", "flow.js", library)
			available, _, err := s.Book.Balance(string(a.Alias))
			assert.Equal(t, []any{"20", nil}, []any{available.String(), err})
		})
	}
}
