package chaos

import (
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"strconv"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/loopback"
	"devolve/adapters/sandbox/stores"
	"devolve/cmd/internal/testbed"
)

// pair is a primary and its synchronous standby.
type pair struct {
	t                *testing.T
	primary, standby *stores.Postgres
}

func startPair(t *testing.T) *pair {
	primary, err := stores.StartPostgres(t.Context(), "max_connections=100") // PostgreSQL's default.
	require.NoError(t, err)
	t.Cleanup(func() { _ = primary.Close() })
	standby, err := primary.StartStandby(t.Context())
	require.NoError(t, err)
	t.Cleanup(func() { _ = standby.Close() })
	return &pair{t, primary, standby}
}

func (p *pair) url() string { return stores.FailoverURL("postgres", p.primary, p.standby) }

func (p *pair) promote() {
	require.NoError(p.t, p.standby.Promote(p.t.Context()))
	p.primary, p.standby = p.standby, p.primary
}

// rejoin makes the former primary the standby.
func (p *pair) rejoin() { require.NoError(p.t, p.primary.Replace(p.t.Context(), p.standby)) }

func (p *pair) interruptWaiting(length time.Duration) {
	for end := time.Now().Add(length); time.Now().Before(end); time.Sleep(200 * time.Millisecond) {
		require.NoError(p.t, p.primary.TerminateWaiting(p.t.Context()))
		time.Sleep(200 * time.Millisecond)
		require.NoError(p.t, p.primary.CancelWaiting(p.t.Context()))
	}
}

// hang has the server answer nothing for longer than a call waits. It acts on half of the calls all the same.
func hang(server *loopback.Server) {
	server.SetFront(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		if rand.N(2) == 0 {
			server.ServeHTTP(httptest.NewRecorder(), r)
		}
		loopback.Silent(w, r, server)
	})
	time.Sleep(12 * time.Second)
	server.SetFront(nil)
}

// TestRealFailovers fails both stores over under load, and has each remote hang.
func TestRealFailovers(t *testing.T) {
	needsLong(t)
	ctx, db, redis := t.Context(), startPair(t), startSentinels(t)
	options := redis.options()
	options.DatabaseURL = db.url()
	b := newBank(t, options)
	b.becomes("ready")
	b.withstands([]func(){
		func() { // The standby pauses, and the commits that wait for it are ended.
			db.standby.Freeze()
			db.interruptWaiting(3 * time.Second)
			db.standby.Thaw()
		},
		func() { hang(b.BTGServer) },
		func() { // Commits become visible that the standby never gets, and then it takes over.
			db.standby.Stop()
			db.interruptWaiting(3 * time.Second)
			db.primary.Kill()
			require.NoError(t, db.standby.Start(ctx))
			db.promote()
			t.Logf("ready %.1f s after a killed primary's standby was promoted", b.becomes("ready").Seconds())
			db.rejoin()
		},
		func() {
			redis.failOver()
			t.Logf("ready %.1f s after Redis's replica was promoted", b.becomes("ready").Seconds())
		},
		func() { hang(b.MidazServer) },
		func() { // The standby is away for longer than a lease.
			db.standby.Stop()
			b.becomes("unavailable")
			time.Sleep(25 * time.Second)
			assert.NoError(t, db.primary.Exec(ctx, `DO $$ BEGIN
				ASSERT (SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'SyncRep') <= 32, 'abandoned commits pile up';
			END $$`))
			require.NoError(t, db.standby.Start(ctx))
			b.becomes("ready")
		},
		func() { hang(b.Control) },
		func() { // The primary freezes, and wakes up to find that it has been succeeded.
			db.primary.Freeze()
			db.promote()
			t.Logf("ready %.1f s after a frozen primary's standby was promoted", b.becomes("ready").Seconds())
			db.standby.Thaw()
			b.restart(0)
			db.rejoin()
		},
		func() {
			db.primary.Kill()
			db.promote()
			b.becomes("ready")
		},
	})
}

func TestSIGTERMEndsTheProcessWhateverHangs(t *testing.T) {
	needsLong(t)
	db := startPair(t)
	redis, err := loopback.FreeAddress()
	require.NoError(t, err)
	silent, err := net.Listen("tcp", redis) // It accepts, and never answers.
	require.NoError(t, err)
	defer silent.Close()
	b := newBank(t, testbed.Options{DatabaseURL: db.url(), RedisURL: "redis://" + redis + "?read_timeout=-1", Env: map[string]string{"REMOTE_TIMEOUT": "20s"}})
	l := newLoad(t, b.Testbed, b.addresses)
	b.MidazServer.SetFront(loopback.Silent)
	var request sync.WaitGroup
	defer request.Wait()
	request.Go(func() {
		l.payWithoutAKey(l.accounts[0], "/v1/transfers/cashout/initiate", testbed.JSON{"type": "KEY", "key": l.accounts[1].PixKey})
	})
	db.primary.Freeze()
	defer db.primary.Thaw()
	time.Sleep(time.Second)

	var stopping sync.WaitGroup
	for _, server := range b.servers {
		stopping.Go(func() {
			start := time.Now()
			server.Stop(syscall.SIGTERM)
			assert.Less(t, time.Since(start), 30*time.Second)
		})
	}
	stopping.Wait()
}

func TestASickRedisIsDegradedAndNotHammered(t *testing.T) {
	needsLong(t)
	ctx, b := t.Context(), newBank(t, testbed.Options{})
	options, err := redis.ParseURL(b.Redis.URL())
	require.NoError(t, err)
	admin := redis.NewClient(options)
	defer admin.Close()
	nobody, err := loopback.FreeAddress()
	require.NoError(t, err)
	host, port, _ := net.SplitHostPort(nobody)
	errorsSoFar := func() int {
		count, err := strconv.Atoi(admin.InfoMap(ctx, "stats").Item("Stats", "total_error_replies"))
		require.NoError(t, err)
		return count
	}
	for name, commands := range map[string][2][]any{
		"full":      {{"CONFIG", "SET", "maxmemory", "1"}, {"CONFIG", "SET", "maxmemory", "0"}},
		"read-only": {{"REPLICAOF", host, port}, {"REPLICAOF", "NO", "ONE"}},
	} {
		require.NoError(t, admin.Do(ctx, commands[0]...).Err())
		before := errorsSoFar()
		time.Sleep(5 * time.Second)
		refused := errorsSoFar() - before
		t.Logf("a %s Redis refused %d commands in 5 s", name, refused)
		assert.Less(t, refused, 1000, name)
		assert.Equal(t, "degraded", b.readiness(0), name)
		require.NoError(t, admin.Do(ctx, commands[1]...).Err())
		b.becomes("ready")
	}
}
