package e2e

import (
	"context"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/loopback"
	"devolve/adapters/sandbox/stores"
	"devolve/cmd/internal/testbed"
	"devolve/domain/access"
	"devolve/domain/operation"
)

// replicated is a world on a primary with a synchronous standby.
type replicated struct {
	*world
	primary, standby *stores.Postgres
}

func newReplicated(t *testing.T) replicated {
	t.Parallel()
	primary, err := stores.StartPostgres(t.Context(), "fsync=off")
	require.NoError(t, err)
	t.Cleanup(func() { _ = primary.Close() })
	standby, err := primary.StartStandby(t.Context())
	require.NoError(t, err)
	t.Cleanup(func() { _ = standby.Close() })
	w := startWorld(t, testbed.Options{DatabaseURL: stores.FailoverURL("postgres", primary, standby)})
	// A test that fails while the standby is away must still be able to clean up.
	t.Cleanup(func() { _ = primary.Set(context.Background(), "synchronous_standby_names", "") })
	w.login()
	return replicated{w, primary, standby}
}

// interrupting does that to every commit that waits for the standby, for as long as during runs.
func (w replicated) interrupting(interrupt func(context.Context) error, during func()) {
	done := make(chan struct{})
	var interrupter sync.WaitGroup
	defer interrupter.Wait()
	defer close(done)
	interrupter.Go(func() {
		for {
			select {
			case <-done:
				return
			case <-time.After(pace):
				assert.NoError(w.t, interrupt(w.t.Context()))
			}
		}
	})
	during()
}

// unacknowledged runs during with commits that become visible, but that the standby never confirms.
func (w replicated) unacknowledged(interrupt func(context.Context) error, during func()) {
	w.idle()
	w.standby.Freeze()
	defer w.standby.Thaw()
	w.interrupting(interrupt, during)
}

func (w replicated) failOver() {
	w.primary.Kill()
	require.NoError(w.t, w.standby.Start(w.t.Context()))
	require.NoError(w.t, w.standby.Promote(w.t.Context()))
	eventually(w.t, http.StatusOK, func() int { return w.api.try(get, "/readyz", nil).Status })
}

func TestAKeylessRequestWhoseCommitIsUnknownNamesItsOneOperation(t *testing.T) {
	w := newReplicated(t)
	part, whole, payer := w.pixOf100(), w.pixOf100(), w.customer(body{"balance": "50.00"})
	initiation := payer.initiate(body{"type": "KEY", "key": w.control.ok(post, "/btg/keys", nil).Text("key")})

	var replies []reply
	w.unacknowledged(w.primary.TerminateWaiting, func() {
		replies = append(replies, part.tryRefund("MD06", body{"amount": "30.00"}), payer.tryProcess(initiation, body{"amount": "20.00"}))
	})
	w.unacknowledged(w.primary.CancelWaiting, func() {
		replies = append(replies, whole.tryRefund("MD06", body{"amount": "100.00"}))
		refused(t, w.api.try(get, "/v1/refunds/"+replies[2].Text("operationId"), nil), 503, "SERVICE_UNAVAILABLE")
	})
	for _, r := range replies {
		refused(t, r, 503, "SERVICE_UNAVAILABLE")
		assert.Empty(t, r.Header.Get("Retry-After"))
		require.NotEmpty(t, r.Text("operationId"))
		assert.Contains(t, r.Text("message"), r.Text("operationId"))
	}
	whole.holds("100.00", "0.00") // No call follows a commit that was not acknowledged.

	w.advance("30s")
	w.api.await("/v1/refunds/"+replies[0].Text("operationId"), "status", "COMPLETED")
	w.api.await("/v1/transfers/"+replies[1].Text("operationId"), "status", "COMPLETED")
	w.api.await("/v1/refunds/"+replies[2].Text("operationId"), "status", "COMPLETED")
	part.btgHas("pacs.004 30.00 MD06 CONFIRMED")
	whole.btgHas("pacs.004 100.00 MD06 CONFIRMED")
	payer.holds("30.00", "0.00")
}

func TestWhatAFailoverLosesWasNeverVouchedForOrPaid(t *testing.T) {
	w := newReplicated(t)
	p := w.pixOf100()
	p.api = p.api.with("X-Idempotency", "once")
	w.idle()
	w.standby.Stop()
	w.interrupting(w.primary.CancelWaiting, func() {
		for range 2 { // The repeat can see the first one's commit.
			r := p.tryRefund("MD06", body{"amount": "40.00"})
			refused(t, r, 503, "SERVICE_UNAVAILABLE")
			assert.NotEmpty(t, r.Header.Get("Retry-After"))
			assert.Contains(t, r.Text("message"), "repeat the request")
			w.Clock.Advance(45 * time.Second)
		}
	})
	p.holds("100.00", "0.00")

	w.failOver()
	r := p.refund("40.00")
	assert.Equal(t, "false", r.Header.Get("X-Idempotency-Replayed"))
	r.becomes("COMPLETED")
	p.btgHas("pacs.004 40.00 MD06 CONFIRMED")
	p.holds("60.00", "0.00")
}

func TestAShortKeyLastsUntilItsRequestIsAnswered(t *testing.T) {
	w := newReplicated(t)
	p := w.pixOf100()
	p.api = p.api.with("X-Idempotency", "brief").with("X-TTL", "10")
	w.unacknowledged(w.primary.CancelWaiting, func() { assert.Equal(t, 503, p.tryRefund("MD06", body{"amount": "30.00"}).Status) })
	w.advance("5m")
	repeat := p.refund("30.00")
	assert.Equal(t, "true", repeat.Header.Get("X-Idempotency-Replayed"))
	repeat.becomes("COMPLETED")
	p.holds("70.00", "0.00")

	p.api = p.api.with("X-Idempotency", "answered")
	first := p.refund("1.00")
	assert.Equal(t, first.id, p.refund("1.00").id)
	w.advance("11s")
	assert.NotEqual(t, first.id, p.refund("1.00").id)
}

func TestNoWriteAndNoRepeatOfOneIsAnsweredWithoutTheStandby(t *testing.T) {
	w := newReplicated(t)
	c := w.customer(body{"fee": "1.00"})
	id, approval := c.offer(btgsim.Incoming{Amount: 10_00})
	settlement, stray := w.BTG.Conclude(id, true), w.BTG.Sign([]byte(`{"entity": "Unheard of"}`))
	collection := c.api.expect(201, post, "/v1/collections", body{"key": c.Text("pixKey"), "amount": "5.00"}).Text("id")
	writes := map[string]func() reply{
		"approval":   func() reply { return w.tell(approval) },
		"settlement": func() reply { return w.tell(settlement) },
		"stray":      func() reply { return w.tell(stray) },
		"set fee":    func() reply { return w.api.try(put, "/v1/accounts/"+c.id+"/fee", body{"flat": "0"}) },
		"remove fee": func() reply { return w.api.try(del, "/v1/accounts/"+c.id+"/fee", nil) },
		"collection": func() reply { return c.api.try(del, "/v1/collections/"+collection, nil) },
		"endpoint": func() reply {
			return c.api.with("X-Idempotency", "k").try(post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/more"})
		},
		"probe": func() reply { return w.api.try(get, "/readyz", nil) },
	}
	w.unacknowledged(w.primary.CancelWaiting, func() {
		for name, write := range writes {
			assert.Equal(t, []int{503, 503}, []int{write().Status, write().Status}, name)
		}
		for range 2 {
			assert.Error(t, w.App.RevokeClient(t.Context(), operation.ID(c.Text("clientId"))))
		}
		_, _, err := w.App.CreateClient(t.Context(), access.Client{Name: "unconfirmed"})
		assert.Error(t, err)
	})
}

// The refund reads a Pix as an unreplicated commit left it. By the time it saves, the new primary has another state under the same version.
func TestWhatWasReadBeforeAFailoverIsReadAgain(t *testing.T) {
	w := newReplicated(t)
	p := w.pixOf100()
	w.idle()
	w.standby.Stop()
	w.interrupting(w.primary.CancelWaiting, func() { p.tryRefund("MD06", body{"amount": "10.00"}) })

	gateway := holdCalls(t, w.MidazServer, func(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, "/balances") })
	var late sync.WaitGroup
	late.Go(func() { assert.Equal(t, 201, p.tryRefund("MD06", body{"amount": "1.00"}).Status) })
	gateway.holds(1)
	w.MidazServer.SetFront(nil)
	w.failOver()
	p.refund("50.00")
	gateway.release()
	late.Wait()
	has(t, p.api.ok(get, p.path(), nil), "refundableAmount", "49.00")
}

func TestAReadOnlyDatabaseIsNotReady(t *testing.T) {
	t.Parallel()
	server, err := stores.StartPostgres(t.Context(), "fsync=off")
	require.NoError(t, err)
	t.Cleanup(func() { _ = server.Close() })
	w := startWorld(t, testbed.Options{DatabaseURL: server.URL("postgres")})
	w.login()
	p := w.pixOf100()
	w.idle()

	require.NoError(t, server.Set(t.Context(), "default_transaction_read_only", "on"))
	defer func() { assert.NoError(t, server.Set(t.Context(), "default_transaction_read_only", "off")) }()
	eventually(t, 503, func() int { return w.api.try(get, "/readyz", nil).Status })
	r := p.tryRefund("MD06", body{"amount": "1.00"})
	refused(t, r, 503, "SERVICE_UNAVAILABLE")
	has(t, r, "operationId", "")
	p.becomes("COMPLETED")

	require.NoError(t, server.Set(t.Context(), "default_transaction_read_only", "off"))
	eventually(t, 200, func() int { return w.api.try(get, "/readyz", nil).Status })
	p.refund("2.00").becomes("COMPLETED")
	p.holds("98.00", "0.00")
}

func TestAURLMayListItsHostsWithTheirPorts(t *testing.T) {
	t.Parallel()
	nobody, err := loopback.FreeAddress()
	require.NoError(t, err)
	env := map[string]string{"DATABASE_URL": strings.Replace(newDatabase(t), "@", "@"+nobody+",", 1)}
	run(t, 0, env, "migrate")
	run(t, 0, env, "client", "list")
}

func TestAnotherProgramsMigrationsAreNotTakenForOurs(t *testing.T) {
	t.Parallel()
	for _, versions := range []string{"0, 2", "0, 9", "20240101120000, 20240101120001"} {
		env := map[string]string{"DATABASE_URL": newDatabase(t)}
		execIn(t, env["DATABASE_URL"], `
			CREATE TABLE goose_db_version (id serial PRIMARY KEY, version_id bigint NOT NULL, is_applied boolean NOT NULL, tstamp timestamp DEFAULT now());
			INSERT INTO goose_db_version (version_id, is_applied) SELECT generate_series(`+versions+`), true`)
		for _, args := range [][]string{{"migrate"}, {"client", "list"}} {
			_, errs := run(t, 1, env, args...)
			assert.Contains(t, errs, "another program")
		}

		execIn(t, env["DATABASE_URL"], "CREATE SCHEMA devolve")
		env["DATABASE_URL"] += "&search_path=devolve"
		run(t, 0, env, "migrate")
		run(t, 0, env, "client", "list")
	}
}
