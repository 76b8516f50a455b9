package chaos

import (
	"database/sql"
	"errors"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/loopback"
	"devolve/cmd/internal/testbed"
	"devolve/domain/operation"
	"devolve/ports"
)

// neighbours is one server with the default limits, an account in trouble, and another that should not notice.
type neighbours struct {
	*bank
	api             testbed.Client
	troubled, other sandbox.Account
}

func newNeighbours(t *testing.T) neighbours {
	needsLong(t)
	n := neighbours{bank: newBank(t, testbed.Options{})}
	n.servers[1].Stop(syscall.SIGTERM)
	var err error
	n.api, err = testbed.Login(t.Context(), n.Info.API, n.Info.ClientID, n.Info.ClientSecret)
	require.NoError(t, err)
	for _, account := range []*sandbox.Account{&n.troubled, &n.other} {
		*account, err = n.OpenAccount(t.Context(), 0, 0)
		require.NoError(t, err)
	}
	return n
}

func (n neighbours) receive(account sandbox.Account) sandbox.Credit {
	credit, err := n.Pay(n.t.Context(), btgsim.Incoming{Amount: 10_000_00, Payee: account.Party(), TxID: "ORDER"}, 1)
	require.NoError(n.t, err)
	require.Equal(n.t, operation.Completed, credit.Status)
	return credit
}

func (n neighbours) refund(account sandbox.Account, credit sandbox.Credit, times int) {
	api := n.api.With("X-Account-Id", string(account.ID)).With("X-Reason", "MD06")
	for range times {
		_, err := api.Expect(n.t.Context(), http.StatusCreated, http.MethodPost, "/v1/transfers/"+credit.EndToEndID+"/refunds", testbed.JSON{"amount": "1.00"})
		require.NoError(n.t, err)
	}
}

func (n neighbours) addEndpoint(account sandbox.Account, path string) {
	own, err := testbed.Login(n.t.Context(), n.Info.API, account.ClientID, account.ClientSecret)
	require.NoError(n.t, err)
	_, err = own.Expect(n.t.Context(), http.StatusCreated, http.MethodPost, "/v1/webhooks", testbed.JSON{"url": n.Info.Control + path})
	require.NoError(n.t, err)
}

func (n neighbours) takesUnder(limit time.Duration, what string, do func()) {
	start := time.Now()
	do()
	n.t.Logf("%s took %d ms", what, time.Since(start).Milliseconds())
	assert.Less(n.t, time.Since(start), limit, what)
}

func TestSilentEndpointsRestAndDelayNobody(t *testing.T) {
	n := newNeighbours(t)
	credit := n.receive(n.troubled)
	for range 20 {
		n.addEndpoint(n.troubled, "/receiver/silent")
	}
	n.addEndpoint(n.other, "/receiver/other")
	var attempts atomic.Int64
	n.Control.SetFront(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		if r.URL.Path == "/receiver/silent" {
			attempts.Add(1)
			loopback.Silent(w, r, server)
			return
		}
		server.ServeHTTP(w, r)
	})
	n.refund(n.troubled, credit, 40)
	n.takesUnder(3*time.Second, "another account's Pix and its webhook", func() {
		n.receive(n.other)
		require.Eventually(t, func() bool {
			return slices.ContainsFunc(n.Receiver.Got(), func(w sandbox.Webhook) bool { return w.Path == "/receiver/other" })
		}, time.Minute, 5*time.Millisecond)
	})

	time.Sleep(15 * time.Second)
	waiting, err := n.App.Search(t.Context(), ports.Query{Kinds: []operation.Kind{operation.Delivery}, Active: true})
	require.NoError(t, err)
	saves := 0
	for _, delivery := range waiting {
		saves += delivery.Head().Version - 1
	}
	t.Logf("%d deliveries that wait were saved %d times, for %d attempts", len(waiting), saves, attempts.Load())
	assert.LessOrEqual(t, saves, 3*int(attempts.Load()))
	require.NoError(t, n.Control.SetDown(true))
}

func TestASilentBTGAndAMidazThatReturns(t *testing.T) {
	const threeForEachWorker = 3 * 256
	n := newNeighbours(t)
	credit := n.receive(n.troubled)
	n.BTGServer.SetFront(loopback.Silent)
	n.refund(n.troubled, credit, threeForEachWorker)
	n.takesUnder(4*time.Second, "a Pix's approval and credit", func() { n.receive(n.other) })

	require.NoError(t, errors.Join(n.MidazServer.SetDown(true), n.BTGServer.SetDown(true)))
	n.refund(n.troubled, credit, threeForEachWorker)
	var mu sync.Mutex
	var underWay int
	var seen []int
	n.MidazServer.SetFront(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		mu.Lock()
		underWay++
		seen = append(seen, underWay)
		mu.Unlock()
		time.Sleep(200 * time.Millisecond)
		mu.Lock()
		underWay--
		mu.Unlock()
		server.ServeHTTP(w, r)
	})
	require.NoError(t, n.MidazServer.SetDown(false))
	time.Sleep(10 * time.Second)
	mu.Lock()
	defer mu.Unlock()
	require.Greater(t, len(seen), 100)
	t.Logf("Midaz came back to %d calls at once, and then had at most %d", slices.Max(seen[:6]), slices.Max(seen))
	assert.Less(t, slices.Max(seen[:6]), 6)
	assert.LessOrEqual(t, slices.Max(seen), 64)
}

func TestManyLockedRowsDelayNobody(t *testing.T) {
	n := newNeighbours(t)
	var locked []sandbox.Credit
	for range 60 {
		locked = append(locked, n.receive(n.troubled))
	}
	credit := n.receive(n.other)
	db, err := sql.Open("postgres", n.Postgres.URL("postgres"))
	require.NoError(t, err)
	defer db.Close()
	lock, err := db.Begin()
	require.NoError(t, err)
	defer func() { _ = lock.Rollback() }()
	_, err = lock.Exec("SELECT FROM operations WHERE account_id = $1 FOR UPDATE", n.troubled.ID)
	require.NoError(t, err)

	var own, others sync.WaitGroup
	defer own.Wait()
	api := n.api.With("X-Account-Id", string(n.troubled.ID)).With("X-Reason", "MD06")
	n.takesUnder(2*time.Second, "the slowest of another account's refunds", func() {
		for i, pix := range locked {
			own.Go(func() {
				_, err := api.Expect(t.Context(), http.StatusServiceUnavailable, http.MethodPost, "/v1/transfers/"+pix.EndToEndID+"/refunds", testbed.JSON{"amount": "1.00"})
				assert.NoError(t, err)
			})
			if i%10 == 0 {
				others.Go(func() { n.refund(n.other, credit, 1) })
			}
		}
		others.Wait()
	})
}

func TestSearchesOfALongHistoryDelayNobody(t *testing.T) {
	n := newNeighbours(t)
	model, credit := n.receive(n.troubled), n.receive(n.other)
	require.NoError(t, n.Postgres.Exec(t.Context(), `
		INSERT INTO operations (id, kind, version, account_id, status, listed, amount, received_at, created_at, updated_at, state)
		SELECT copy, kind, version, account_id, status, listed, amount, received_at, created_at, updated_at,
			replace(replace(replace(state::text, id::text, copy::text), 'ORDER', 'ORDER' || n), '`+btgsim.PayerDocument+`', n::text)::json
		FROM operations, (SELECT n, gen_random_uuid() AS copy FROM generate_series(1, 100000) n) copies WHERE id = '`+string(model.TransferID)+`';
		ANALYZE operations`))
	api := n.api.With("X-Account-Id", string(n.troubled.ID))
	var searches sync.WaitGroup
	for i := range 16 {
		filter := []string{"txid=ORDER77", "cpf=" + btgsim.PayerDocument}[i%2]
		searches.Go(func() {
			found, err := api.Expect(t.Context(), http.StatusOK, http.MethodGet, "/api/v2/pix?inicio=2020-01-01T00:00:00Z&fim=2100-01-01T00:00:00Z&"+filter, nil)
			assert.NoError(t, err)
			assert.Equal(t, "1", found.Text("pix.#"))
		})
	}
	n.takesUnder(time.Second, "another account's refund", func() { n.refund(n.other, credit, 1) })
	n.takesUnder(time.Second, "the rest of 16 searches among 100,000 Pix", searches.Wait)
	assert.Equal(t, "ready", n.readiness(0))
}
