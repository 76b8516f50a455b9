package e2e

import (
	"bytes"
	"context"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"devolve/adapters/sandbox/loopback"
	"devolve/application"
	"devolve/cmd/internal/testbed"
	"devolve/domain/operation"
	"devolve/ports"
)

// heldCalls is a gateway that keeps some calls waiting until release.
type heldCalls struct {
	t             *testing.T
	release       func()
	taken, gaveUp atomic.Int32
}

func holdCalls(t *testing.T, server *loopback.Server, chosen func(*http.Request) bool) *heldCalls {
	released := make(chan struct{})
	held := &heldCalls{t: t, release: sync.OnceFunc(func() { close(released) })}
	t.Cleanup(held.release)
	server.SetFront(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		if chosen(r) {
			sent, _ := io.ReadAll(r.Body)
			r.Body = io.NopCloser(bytes.NewReader(sent))
			held.taken.Add(1)
			select {
			case <-released:
			case <-r.Context().Done():
				held.gaveUp.Add(1)
				return
			}
		}
		server.ServeHTTP(w, r)
	})
	return held
}

func (h *heldCalls) holds(atLeast int32) {
	h.t.Helper()
	eventually(h.t, true, func() bool { return h.taken.Load() >= atLeast })
}

func (h *heldCalls) stillHangs() {
	h.t.Helper()
	assert.Zero(h.t, h.gaveUp.Load(), "no call that hangs had to end first")
}

// patientWorld has few workers, and calls that hang for as long as they may.
func patientWorld(t *testing.T, env map[string]string) *world {
	t.Parallel()
	w := startWorld(t, testbed.Options{Env: with(map[string]string{"WORKER_CONCURRENCY": "16", "REMOTE_TIMEOUT": "20s"}, env)})
	w.login()
	return w
}

func isSilent(r *http.Request) bool { return strings.HasPrefix(r.URL.Path, "/receiver/silent") }

func (w *world) operations(kind operation.Kind) []operation.Operation {
	ops, err := w.App.Search(w.t.Context(), ports.Query{Kinds: []operation.Kind{kind}})
	require.NoError(w.t, err)
	return ops
}

func TestOneAccountsSilentEndpointsDelayNoOtherAccount(t *testing.T) {
	w := patientWorld(t, nil)
	p, other := w.pixOf100(), w.customer(nil)
	other.own().expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/other"})
	own := p.own()
	for range 20 {
		own.expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/silent"})
	}
	silent := holdCalls(t, w.Control, isSilent)
	for range 3 {
		p.refund("1.00").becomes("COMPLETED")
	}
	silent.holds(1)

	other.receive("1.00")
	w.receives("/receiver/other", 1)
	silent.stillHangs()

	waiting, saves := 0, 0
	for _, delivery := range w.operations(operation.Delivery) {
		if delivery.Summary().Status == operation.Pending && string(delivery.Summary().Account) == p.customer.id && delivery.Head().Lease.Step == "" {
			saves += delivery.Head().Version - 1
			waiting++
		}
	}
	assert.Positive(t, waiting)
	assert.Zero(t, saves, "a delivery that waits its turn is not saved")

	silent.release()
	w.receives("/receiver/silent", 3*20)
}

func TestASilentBTGDelaysNoCredit(t *testing.T) {
	w := patientWorld(t, nil)
	p, other := w.pixOf100(), w.customer(nil)
	silent := holdCalls(t, w.BTGServer, func(*http.Request) bool { return true })
	const threeForEachWorker = 48
	for range threeForEachWorker {
		p.refund("1.00")
	}
	silent.holds(1)

	other.receive("1.00")
	silent.stillHangs()

	silent.release()
	p.holds("52.00", "0.00")
}

func TestOneAccountCannotTakeAllTheCallsToMidaz(t *testing.T) {
	w := patientWorld(t, map[string]string{"REMOTE_CONCURRENCY": "16"})
	p, other := w.pixOf100(), w.pixOf100()
	silent := holdCalls(t, w.MidazServer, func(r *http.Request) bool { return strings.Contains(r.URL.String(), p.customer.id) })
	var flood sync.WaitGroup
	for range 20 {
		flood.Go(func() { assert.Equal(t, 201, p.tryRefund("MD06", body{"amount": "1.00"}).Status) })
	}
	silent.holds(8)

	other.refund("1.00").becomes("COMPLETED")
	silent.stillHangs()
	assert.EqualValues(t, 8, silent.taken.Load())

	silent.release()
	flood.Wait()
	p.holds("80.00", "0.00")
}

func TestAnEndpointThatNeverShakesHandsKeepsNoSocket(t *testing.T) {
	t.Parallel()
	w := startWorld(t, testbed.Options{Env: map[string]string{"REMOTE_TIMEOUT": "2s"}})
	w.login()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	w.api.expect(201, post, "/v1/webhooks", body{"url": "https://" + listener.Addr().String()})
	w.pixOf100()

	socket, err := listener.Accept()
	require.NoError(t, err)
	defer socket.Close()
	var closed atomic.Bool
	go func() {
		_, _ = io.Copy(io.Discard, socket)
		closed.Store(true)
	}()
	eventually(t, true, closed.Load)
}

func TestALockedRowFailsOnlyItsOwnRequests(t *testing.T) {
	w := newWorld(t)
	locked, others := w.pixOf100(), []transfer{w.pixOf100(), w.pixOf100(), w.pixOf100()}
	lock, err := w.sql().Begin()
	require.NoError(t, err)
	defer func() { _ = lock.Rollback() }()
	_, err = lock.Exec("SELECT FROM operations WHERE id = $1 FOR UPDATE", locked.id)
	require.NoError(t, err)

	var calls []func() reply
	for i := range 36 {
		p := locked
		if i%3 == 2 {
			p = others[i/3%len(others)]
		}
		calls = append(calls, func() reply { return p.tryRefund("MD06", body{"amount": "1.00"}) })
	}
	for i, status := range statuses(atOnce(calls...)) {
		assert.Equal(t, []int{503, 503, 201}[i%3], status)
	}
	has(t, w.api.ok(get, "/readyz", nil), "status", "ready")

	require.NoError(t, lock.Rollback())
	locked.refund("5.00").becomes("COMPLETED")
	locked.holds("95.00", "0.00")
}

func TestATableThatSavesNeedIsLockedSoTheCopyIsNotReady(t *testing.T) {
	w := newWorld(t)
	lock, err := w.sql().Begin()
	require.NoError(t, err)
	defer func() { _ = lock.Rollback() }()
	_, err = lock.Exec("LOCK history IN SHARE MODE")
	require.NoError(t, err)
	w.api.expect(503, get, "/readyz", nil)
}

func TestSearchesThatHangLeaveConnectionsForMoneyAndTheProbe(t *testing.T) {
	w := newWorld(t)
	p, other := w.pixOf100(), w.pixOf100()
	db := w.sql()
	lock, err := db.Begin()
	require.NoError(t, err)
	defer func() { _ = lock.Rollback() }()
	_, err = lock.Exec("LOCK account_tallies") // Only an account's lists read it.
	require.NoError(t, err)

	var searches sync.WaitGroup
	var answered atomic.Int32
	for range 16 {
		searches.Go(func() {
			p.api.try(get, "/v1/refunds", nil)
			answered.Add(1)
		})
	}
	eventually(t, true, func() (waiting bool) {
		require.NoError(t, db.QueryRow("SELECT count(*) > 0 FROM pg_locks WHERE relation = 'account_tallies'::regclass AND NOT granted").Scan(&waiting))
		return waiting
	})

	other.refund("1.00").becomes("COMPLETED")
	has(t, other.api.ok(get, "/v1/transfers", nil), "items.#", "1")
	has(t, w.api.ok(get, "/readyz", nil), "status", "ready")
	assert.Zero(t, answered.Load())
	require.NoError(t, lock.Rollback())
	searches.Wait()
}

func TestACallbackReadsOnlyTheRefundsThatItTellsOf(t *testing.T) {
	t.Parallel()
	var reads atomic.Int32
	w := startWorld(t, testbed.Options{Adjust: countingReadsOfRefunds(&reads)})
	w.login()
	p := w.pixOf100() // It has no txid, so no callback hears of it.
	p.api.ok(put, "/api/v2/webhook/"+p.Text("pixKey"), body{"webhookUrl": w.Info.Control + "/receiver/callback"})
	p.refund("1.00").becomes("COMPLETED")
	assert.Zero(t, reads.Load())

	p.receive("5.00", body{"txid": "ORDER1"}).refund("1.00").becomes("COMPLETED")
	assert.NotZero(t, reads.Load())
}

func TestARevokedAccountHearsNothingMore(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	own := c.own().expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/own"})
	c.own().ok(put, "/api/v2/webhook/"+c.Text("pixKey"), body{"webhookUrl": w.Info.Control + "/receiver/own-callback"})
	c.api.expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/bank"})
	made, _ := run(t, 0, w.Info.Env, "client", "create", "--name", "second", "--account", c.id)

	out, _ := run(t, 0, w.Info.Env, "client", "revoke", c.Text("clientId"))
	assert.Regexp(t, `(?s)still get.*`+own.Text("id")+` +`+own.Text("url"), out)
	assert.NotContains(t, out, "/receiver/bank")
	c.receive("1.00", body{"txid": "FIRST"})
	w.receives("/receiver/own", 1)
	w.receives("/receiver/own-callback/pix", 1)

	w.Control.SetFront(func(answer http.ResponseWriter, r *http.Request, server http.Handler) {
		if r.URL.Path == "/receiver/own" {
			answer.WriteHeader(http.StatusBadGateway)
			return
		}
		server.ServeHTTP(answer, r)
	})
	owed := c.receive("2.00")
	w.idle()
	out, _ = run(t, 0, w.Info.Env, "client", "revoke", gjson.Get(made, "clientId").String())
	assert.Contains(t, out, "no more events")
	w.advance("1h")
	w.api.await("/v1/webhook-deliveries?resource_id="+owed.id, `items.#(endpointId=="`+own.Text("id")+`").status`, "CANCELLED")
	w.Control.SetFront(nil)

	c.receive("3.00", body{"txid": "THIRD"})
	w.idle()
	c.api.ok(put, "/api/v2/webhook/"+c.Text("pixKey"), body{"webhookUrl": w.Info.Control + "/receiver/bank-callback"})
	c.receive("4.00", body{"txid": "FOURTH"})
	w.receives("/receiver/bank", 4)
	w.receives("/receiver/bank-callback/pix", 1)
	w.idle()
	w.receives("/receiver/own", 1)
	w.receives("/receiver/own-callback/pix", 1)
}

// refundReads counts the reads of all of a Pix's refunds.
type refundReads struct {
	ports.Store
	count *atomic.Int32
}

func countingReadsOfRefunds(count *atomic.Int32) func(*application.Ports, *application.Policy) {
	return func(p *application.Ports, _ *application.Policy) { p.Store = refundReads{p.Store, count} }
}

func (s refundReads) Find(ctx context.Context, query ports.Query) ([]operation.Operation, error) {
	if len(query.Parents) > 0 && slices.Contains(query.Kinds, operation.Refund) {
		s.count.Add(1)
	}
	return s.Store.Find(ctx, query)
}
