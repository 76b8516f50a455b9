// Package e2e tests the service as its users meet it: over HTTP, on real PostgreSQL and Redis, in a sandbox world.
// Every request and answer is held to openapi.yaml, and every world ends with a reconciliation.
package e2e

import (
	"bytes"
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/base64"
	"errors"
	"flag"
	"fmt"
	"log"
	"maps"
	"net/http"
	"net/url"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/stores"
	"devolve/application"
	"devolve/cmd/internal/testbed"
	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/ports"
)

const (
	get, post, put, patch, del = http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete

	patience, pace = 30 * time.Second, 20 * time.Millisecond
)

type (
	body  = testbed.JSON
	reply = testbed.Reply
)

var (
	cluster *stores.Postgres
	scratch string
)

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "5") // Tests mostly wait. The command line may still say otherwise.
	flag.Parse()
	var err error
	if cluster, err = stores.StartPostgres(context.Background(), "fsync=off"); err != nil {
		log.Fatal(err)
	}
	if scratch, err = os.MkdirTemp("", "devolve-e2e-"); err != nil {
		log.Fatal(err)
	}
	m.Run()
	_, _ = cluster.Close(), os.RemoveAll(scratch)
}

func newDatabase(t *testing.T) string {
	name := "test_" + strings.ToLower(rand.Text())
	require.NoError(t, cluster.Exec(t.Context(), "CREATE DATABASE "+name))
	return cluster.URL(name)
}

type world struct {
	*testbed.Testbed
	t *testing.T
	// api is the institution's client, and operator the console's.
	api, control, operator caller
	log                    lockedBuffer
	// differs says that the test leaves our records at odds with the simulators' on purpose.
	differs bool
}

type lockedBuffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.String()
}

func newWorld(t *testing.T) *world {
	t.Parallel()
	w := startWorld(t, testbed.Options{})
	w.login()
	return w
}

// worldWith is newWorld with one setting changed.
func worldWith(t *testing.T, setting, value string) *world {
	t.Parallel()
	w := startWorld(t, testbed.Options{Env: map[string]string{setting: value}})
	w.login()
	return w
}

func startWorld(t *testing.T, options testbed.Options) *world {
	w := &world{t: t}
	if options.Log = &w.log; options.DatabaseURL == "" {
		options.DatabaseURL = newDatabase(t)
	}
	options.Env = with(map[string]string{"LOG_LEVEL": "debug", "DATABASE_MAX_CONNECTIONS": "8"}, options.Env)
	var err error
	w.Testbed, err = testbed.Start(t.Context(), options)
	require.NoError(t, err)
	t.Cleanup(w.finish)
	w.makeCallers()
	return w
}

func (w *world) makeCallers() {
	t := w.t
	w.control = caller{t: t, Client: testbed.Client{URL: w.Info.Control}, unchecked: true}
	w.operator = caller{t: t, Client: testbed.Client{URL: w.Info.API}.With("Authorization", basic(w.Info.OperatorUser, w.Info.OperatorPassword)), unchecked: true}
}

func basic(name, password string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(name+":"+password))
}

func with[M ~map[string]V, V any](base, more M) M {
	merged := maps.Clone(base)
	maps.Copy(merged, more)
	return merged
}

// sql reaches the world's tables as a database administrator would.
func (w *world) sql() *sql.DB {
	db, err := sql.Open("postgres", w.Info.Env["DATABASE_URL"])
	require.NoError(w.t, err)
	w.t.Cleanup(func() { _ = db.Close() })
	return db
}

func (w *world) exec(statement string, args ...any) {
	w.t.Helper()
	execIn(w.t, w.Info.Env["DATABASE_URL"], statement, args...)
}

func execIn(t *testing.T, databaseURL, statement string, args ...any) {
	t.Helper()
	db, err := sql.Open("postgres", databaseURL)
	require.NoError(t, err)
	_, err = db.Exec(statement, args...)
	require.NoError(t, errors.Join(err, db.Close()))
}

func (w *world) login() { w.api = w.loginAs(w.Info.ClientID, w.Info.ClientSecret) }

func (w *world) loginAs(id, secret string) caller {
	client, err := testbed.Login(w.t.Context(), w.Info.API, id, secret)
	require.NoError(w.t, err)
	return caller{t: w.t, Client: client}
}

func (w *world) finish() {
	t := w.t
	for _, webhook := range w.Receiver.Got() {
		w.checkWebhook(webhook)
	}
	if !w.differs && !t.Failed() {
		assert.NoError(t, w.App.Reconcile(context.Background(), ports.Period{}, func(f application.Finding) error {
			assert.Contains(t, []reconcile.Verdict{reconcile.Agrees, reconcile.OnItsWay}, f.Verdict, f.Detail)
			return nil
		}))
	}
	assert.NoError(t, w.Close())
	logged := w.log.String()
	for _, private := range []string{w.Info.ClientSecret, w.Info.OperatorPassword, w.Info.Env["BTG_CLIENT_SECRET"], btgsim.PayerDocument, "Cliente", `"status":500`} {
		assert.False(t, strings.Contains(logged, private), "the log has %q", private)
	}
	if t.Failed() {
		t.Log(logged[max(0, len(logged)-3000):])
	}
}

// caller is a client that fails the test on any surprise.
type caller struct {
	testbed.Client
	t *testing.T
	// unchecked is for what openapi.yaml does not describe, and loose for requests that it describes only in their plain form.
	unchecked, loose bool
}

func (c caller) with(name, value string) caller {
	c.Client = c.With(name, value)
	return c
}

func (c caller) loosely() caller {
	c.loose = true
	return c
}

// try is safe to call from any goroutine.
func (c caller) try(method, path string, sent any) reply {
	c.t.Helper()
	r, err := c.Do(c.t.Context(), method, path, sent)
	if assert.NoError(c.t, err) && !c.unchecked {
		checkExchange(c.t, r, c.loose)
	}
	return r
}

func (c caller) expect(status int, method, path string, sent any) reply {
	c.t.Helper()
	r := c.try(method, path, sent)
	require.Equal(c.t, status, r.Status, "%s %s: %s", method, path, r.Raw)
	return r
}

func (c caller) ok(method, path string, sent any) reply {
	c.t.Helper()
	return c.expect(http.StatusOK, method, path, sent)
}

func (c caller) await(path, field, want string) (r reply) {
	c.t.Helper()
	eventually(c.t, want, func() string {
		r = c.ok(get, path, nil)
		return r.Text(field)
	})
	return r
}

func eventually[T any](t *testing.T, want T, read func() T) {
	t.Helper()
	got := read()
	for end := time.Now().Add(patience); !assert.ObjectsAreEqual(want, got) && time.Now().Before(end); got = read() {
		time.Sleep(pace)
	}
	require.Equal(t, want, got)
}

// has checks fields, given as pairs of a gjson path and its text.
func has(t *testing.T, r interface{ Get(string) gjson.Result }, pairs ...string) {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		assert.Equal(t, pairs[i+1], r.Get(pairs[i]).String(), "%s of %v", pairs[i], r.Get("@this"))
	}
}

func refused(t *testing.T, r reply, status int, code string) {
	t.Helper()
	assert.Equal(t, fmt.Sprint(status, " ", code), fmt.Sprint(r.Status, " ", r.Text("code")), r.Raw)
}

// atOnce runs the calls together, and gives their replies in order.
func atOnce(calls ...func() reply) []reply {
	replies := make([]reply, len(calls))
	var all sync.WaitGroup
	for i, call := range calls {
		all.Go(func() { replies[i] = call() })
	}
	all.Wait()
	return replies
}

func statuses(replies []reply) (all []int) {
	for _, r := range replies {
		all = append(all, r.Status)
	}
	return all
}

func (w *world) act(id, action string, form url.Values) reply {
	return w.operator.with("Content-Type", "application/x-www-form-urlencoded").try(post, "/admin/operations/"+id+"/"+action, form.Encode())
}

func (w *world) mustAct(id, action string, form url.Values) {
	w.t.Helper()
	r := w.act(id, action, form)
	require.Equal(w.t, http.StatusSeeOther, r.Status, r.Raw)
}

func (w *world) head(id string) *operation.Head {
	dossier, err := w.App.Investigate(w.t.Context(), operation.ID(id))
	require.NoError(w.t, err)
	return dossier.Operation.Head()
}

// asksAttention waits until the operation's flags are exactly those.
func (w *world) asksAttention(id string, reasons ...operation.Reason) {
	w.t.Helper()
	eventually(w.t, reasons, func() (got []operation.Reason) {
		for _, flag := range w.head(id).Flags {
			got = append(got, flag.Reason)
		}
		return got
	})
}

// fails waits until a step of the operation has failed, and is at rest.
func (w *world) fails(id string) {
	w.t.Helper()
	eventually(w.t, true, func() bool {
		head := w.head(id)
		return head.Failure.Count > 0 && head.Lease.Step == ""
	})
}

// idle waits until no step is due or under way, so that moving the clock cannot overtake one.
func (w *world) idle() {
	w.t.Helper()
	eventually(w.t, 0, func() (busy int) {
		active, err := w.App.Search(w.t.Context(), ports.Query{Active: true})
		require.NoError(w.t, err)
		for _, op := range active {
			if now := w.App.Now(); op.Head().Leased(now) || !operation.Due(op, now).After(now) {
				busy++
			}
		}
		return busy
	})
}

func (w *world) advance(by string) {
	w.t.Helper()
	w.idle()
	w.control.ok(post, "/clock", body{"advance": by})
}
