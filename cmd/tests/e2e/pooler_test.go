package e2e

import (
	"context"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/stores"
	"devolve/cmd/internal/testbed"
)

const poolerSettings = `[databases]
* = host=%s port=%s
[pgbouncer]
listen_addr = %s
listen_port = %s
unix_socket_dir =
auth_type = trust
auth_file = %s
admin_users = %s
ignore_startup_parameters = extra_float_digits,search_path
pool_mode = %s
`

// startPooler puts a real PgBouncer before the database, and gives the URL that leads through it.
func startPooler(t *testing.T, databaseURL, mode string) *url.URL {
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		program, err = exec.LookPath("/usr/sbin/pgbouncer")
	}
	if err != nil {
		t.Skip("pgbouncer is not installed")
	}
	direct, err := url.Parse(databaseURL)
	require.NoError(t, err)
	// Of the URL's options, PgBouncer would drop search_path, so the database itself is given it.
	execIn(t, databaseURL, fmt.Sprintf("ALTER DATABASE %s SET search_path = %s", direct.Path[1:], direct.Query().Get("search_path")))
	pooled := *direct
	pooled.Host = freeAddress(t)

	dir, err := os.MkdirTemp("", "devolve-pooler-") // Not t.TempDir, which the user nobody cannot enter.
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	users, ini := filepath.Join(dir, "users"), filepath.Join(dir, "pgbouncer.ini")
	user := direct.User.Username()
	password, _ := direct.User.Password()
	text := fmt.Sprintf(poolerSettings, direct.Hostname(), direct.Port(), pooled.Hostname(), pooled.Port(), users, user, mode)
	require.NoError(t, os.Chmod(dir, 0o755))
	require.NoError(t, os.WriteFile(users, fmt.Appendf(nil, "%q %q\n", user, password), 0o644))
	require.NoError(t, os.WriteFile(ini, []byte(text), 0o644))

	cmd := exec.Command(program, ini)
	if os.Geteuid() == 0 { // It refuses to run as root.
		const nobody = 65534
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	process, err := stores.StartProcess(cmd)
	require.NoError(t, err)
	t.Cleanup(func() { process.Stop(syscall.SIGKILL) })
	require.NoError(t, process.Await(t.Context(), func(context.Context) error {
		socket, err := net.Dial("tcp", pooled.Host)
		if err != nil {
			return err
		}
		return socket.Close()
	}))
	return &pooled
}

func TestNothingRunsBehindAPoolerThatLosesStatements(t *testing.T) {
	t.Parallel()
	w := startWorld(t, testbed.Options{NoServe: true})
	pooled := settings{"DATABASE_URL": startPooler(t, w.Info.Env["DATABASE_URL"], "transaction").String()}
	_, err := w.Spawn(t.Context(), binary(), pooled)
	require.ErrorContains(t, err, "exit status 1")

	for range 3 { // Each run meets the statements that those before it left on the pooler's backends.
		for _, line := range []string{"serve", "client list", "reconcile"} {
			out, err := command(with(w.Info.Env, pooled), strings.Fields(line)...).CombinedOutput()
			assert.Error(t, err)
			assert.Contains(t, string(out), "loses prepared statements", line)
		}
		out, _ := run(t, 1, with(w.Info.Env, pooled), "check")
		assert.Regexp(t, "failed +PostgreSQL: keeps prepared statements", out)
	}
}

func TestServeWorksBehindAPoolerInSessionMode(t *testing.T) {
	t.Parallel()
	w := startWorld(t, testbed.Options{NoServe: true})
	pooled := startPooler(t, w.Info.Env["DATABASE_URL"], "session")
	serve, err := w.Spawn(t.Context(), binary(), settings{"DATABASE_URL": pooled.String()})
	require.NoError(t, err)
	w.login()
	w.pixOf100().refund("10.00").becomes("COMPLETED")
	assert.Zero(t, serve.Stop(syscall.SIGTERM))
}
