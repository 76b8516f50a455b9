package e2e

import (
	"bytes"
	"database/sql"
	"encoding/csv"
	"encoding/json"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/pressly/goose/v3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"devolve/adapters/sandbox/loopback"
	"devolve/adapters/sandbox/stores"
	"devolve/cmd/internal/service"
	"devolve/cmd/internal/testbed"
	"devolve/domain/operation"
	"devolve/migrations"
	"devolve/ports"
)

var binary = sync.OnceValue(func() string { return build("../../..", "devolve") })

// build compiles a checkout like the tests, so that it shares their build cache and their race detector.
func build(checkout, name string) string {
	path, race := filepath.Join(scratch, name), "-race=false"
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		race = "-race"
	}
	if output, err := exec.Command("go", "build", "-C", checkout, race, "-o", path, "./cmd/devolve").CombinedOutput(); err != nil {
		panic(string(output))
	}
	return path
}

func command(env map[string]string, args ...string) *exec.Cmd {
	return commandOf(binary(), env, args...)
}

func commandOf(program string, env map[string]string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Env = scratch, []string{"PATH=" + os.Getenv("PATH"), "HOME=" + os.Getenv("HOME"), "GORACE=atexit_sleep_ms=0"}
	for name, value := range env {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	return cmd
}

func run(t *testing.T, exitCode int, env map[string]string, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	cmd := command(env, args...)
	cmd.Stdout, cmd.Stderr = &out, &errs
	_ = cmd.Run() // The exit code tells.
	require.Equal(t, exitCode, cmd.ProcessState.ExitCode(), errs.String())
	return out.String(), errs.String()
}

// serve runs the binary on the world's stores, and waits until it is ready.
func (w *world) serve(address string, part service.Part) *stores.Process {
	process, err := w.Spawn(w.t.Context(), binary(), map[string]string{"SERVER_ADDRESS": address}, "--only", string(part))
	require.NoError(w.t, err)
	return process
}

func freeAddress(t *testing.T) string {
	address, err := loopback.FreeAddress()
	require.NoError(t, err)
	return address
}

func (w *world) secondInstance(part service.Part) (url string) {
	address := freeAddress(w.t)
	w.serve(address, part)
	return "http://" + address
}

func TestTheDemoTellsItsStoryWithoutRedisInstalled(t *testing.T) {
	t.Parallel()
	out, _ := run(t, 0, map[string]string{"PATH": cluster.Binaries}, "demo")
	for _, line := range []string{"422 INSUFFICIENT_FUNDS", "message 1 of 1: pacs.004 1000.82 FR01 CONFIRMED", "customer 0.00, fee account 0.00", "totally_accepted"} {
		assert.Contains(t, out, line)
	}
}

func startSandbox(t *testing.T, program string, env map[string]string, flags ...string) (_ *stores.Process, info testbed.Info) {
	dir := t.TempDir()
	process, err := stores.StartProcess(commandOf(program, env, append([]string{"sandbox", "--addr", freeAddress(t), "--data", dir}, flags...)...))
	require.NoError(t, err)
	t.Cleanup(func() { process.Stop(syscall.SIGTERM) })
	eventually(t, true, func() bool {
		document, _ := os.ReadFile(filepath.Join(dir, "sandbox.json"))
		return json.Unmarshal(document, &info) == nil
	})
	return process, info
}

func TestTheSandboxLeavesNothingBehind(t *testing.T) {
	t.Parallel()
	process, info := startSandbox(t, binary(), nil)
	_, err := testbed.Login(t.Context(), info.API, info.ClientID, info.ClientSecret)
	require.NoError(t, err)
	assert.Zero(t, process.Stop(syscall.SIGINT))
	for _, address := range []string{info.API, info.Control, info.Env["DATABASE_URL"], info.Env["REDIS_URL"]} {
		parsed, err := url.Parse(address)
		require.NoError(t, err)
		_, err = net.Dial("tcp", parsed.Host)
		assert.ErrorIs(t, err, syscall.ECONNREFUSED, parsed.Scheme)
	}
}

func TestAPIAndWorkersRunApartAndDrain(t *testing.T) {
	t.Parallel()
	w := startWorld(t, testbed.Options{NoServe: true})
	api := w.serve(w.Info.Env["SERVER_ADDRESS"], service.API)
	workers := caller{t: t, Client: testbed.Client{URL: w.secondInstance(service.Workers)}, unchecked: true}
	workers.expect(404, post, "/oauth/token", nil)
	w.login()
	p := w.pixOf100()

	w.MidazServer.SetDelay(500 * time.Millisecond)
	var accepted reply
	var inFlight sync.WaitGroup
	inFlight.Go(func() { accepted = p.tryRefund("MD06", body{"amount": "10.00"}) })
	eventually(t, 1, func() int { // Its row is saved, and its hold is on its way.
		rows, _ := w.App.Search(t.Context(), ports.Query{Kinds: []operation.Kind{operation.Refund}})
		return len(rows)
	})
	assert.Zero(t, api.Stop(syscall.SIGTERM))
	inFlight.Wait()
	has(t, accepted, "status", "PROCESSING")
	p.btgHas("pacs.004 10.00 MD06 CONFIRMED")
}

func TestMigrateAndClient(t *testing.T) {
	t.Parallel()
	env := map[string]string{"DATABASE_URL": newDatabase(t)}
	_, errs := run(t, 1, env, "client", "list")
	assert.Contains(t, errs, "devolve migrate")
	run(t, 0, env, "migrate")
	out, _ := run(t, 0, env, "migrate")
	assert.Contains(t, out, "0 migrations")

	made, _ := run(t, 0, env, "client", "create", "--name", "Loja São João", "--institution", "--scopes", "pix.read")
	id := gjson.Get(made, "clientId").String()
	run(t, 0, env, "client", "revoke", strings.ToUpper(id))
	out, _ = run(t, 0, env, "client", "list")
	assert.Regexp(t, id+` +Loja São João +institution +pix.read +revoked`, out)
	assert.NotContains(t, out, gjson.Get(made, "clientSecret").String())
	_, errs = run(t, 1, env, "client", "create", "--name", "x", "--account", "")
	assert.Contains(t, errs, "--account must be a UUID")
}

func TestCtrlCStopsAMigrationThatWaits(t *testing.T) {
	t.Parallel()
	for name, row := range map[string]struct {
		applied int64
		lock    string
	}{
		"in a transaction":  {1, "LOCK goose_db_version IN SHARE MODE"},
		"building an index": {4, "LOCK operations IN ROW EXCLUSIVE MODE"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			env := settings{"DATABASE_URL": newDatabase(t)}
			db, err := sql.Open("postgres", env["DATABASE_URL"])
			require.NoError(t, err)
			defer db.Close()
			earlier, err := goose.NewProvider(goose.DialectPostgres, db, migrations.Files)
			require.NoError(t, err)
			_, err = earlier.UpTo(t.Context(), row.applied)
			require.NoError(t, err)
			blocker, err := db.Begin()
			require.NoError(t, err)
			_, err = blocker.Exec(row.lock)
			require.NoError(t, err)
			waiting := func() (backends int) {
				const query = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
				require.NoError(t, db.QueryRow(query).Scan(&backends))
				return backends
			}

			migrate := command(env, "migrate")
			var errs lockedBuffer
			migrate.Stderr = &errs
			process, err := stores.StartProcess(migrate)
			require.NoError(t, err)
			eventually(t, 1, waiting)
			assert.Equal(t, 1, process.Stop(syscall.SIGINT))
			require.Contains(t, errs.String(), "run `devolve migrate` again")
			eventually(t, 0, waiting) // A statement that went on would keep the next run out.

			require.NoError(t, blocker.Rollback())
			run(t, 0, env, "migrate")
			run(t, 0, env, "client", "list")
			var invalid int
			require.NoError(t, db.QueryRow("SELECT count(*) FROM pg_index WHERE NOT indisvalid").Scan(&invalid))
			assert.Zero(t, invalid)
		})
	}
}

func TestReconcile(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	p := w.pixOf100()
	const formula = `=HYPERLINK("http://x.example");@SUM(A1)`
	changed := p.refundFor("MD06", body{"amount": "10.00", "description": formula})
	changed.becomes("COMPLETED")
	waiting := p.stuckRefund("5.00")

	out, progress := run(t, 0, w.Info.Env, "reconcile")
	assert.Regexp(t, `on_its_way +refund +`+waiting.id, out)
	assert.Contains(t, progress, "2 agree, 1 on their way, 0 differ")

	w.resolve(changed.returnID, body{"status": "ERROR", "notify": false})
	out, _ = run(t, 1, w.Info.Env, "reconcile", "--format", "json", "--from", time.Now().AddDate(0, 0, -2).Format(time.DateOnly))
	require.True(t, json.Valid([]byte(out)), out)
	has(t, gjson.Parse(out), "differs", "1", "findings.0.id", changed.id, "findings.0.detail", "BTG says ERROR, and should say CONFIRMED")
	out, _ = run(t, 1, w.Info.Env, "reconcile", "--format", "csv")
	rows, err := csv.NewReader(strings.NewReader(out)).ReadAll()
	require.NoError(t, err)
	assert.Equal(t, []string{"differs", changed.id, `'=HYPERLINK("http://x.example");'@SUM(A1)`}, []string{rows[1][0], rows[1][2], rows[1][6]})
	run(t, 0, w.Info.Env, "reconcile", "--to", "2020-01-01")

	w.midaz(body{"fault": "down"})
	out, _ = run(t, 2, w.Info.Env, "reconcile")
	assert.Contains(t, out, "unchecked")
}
