package e2e

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/btgsim"
	"devolve/application"
	"devolve/cmd/internal/testbed"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/webhook"
	"devolve/ports"
)

// These are a customer who works against us.

// flood has the account's own client ask for that refund in eight loops, until stop is called. asked counts the requests.
func (p transfer) flood(amount string) (asked *atomic.Int64, stop func()) {
	own, ctx, asked := p.own().with("X-Reason", "MD06"), p.w.t.Context(), new(atomic.Int64)
	var stopped atomic.Bool
	var loops sync.WaitGroup
	for range 8 {
		loops.Go(func() {
			for !stopped.Load() {
				if _, err := own.Do(ctx, post, p.path()+"/refunds", body{"amount": amount}); err == nil {
					asked.Add(1)
				}
			}
		})
	}
	stop = func() {
		stopped.Store(true)
		loops.Wait()
	}
	p.w.t.Cleanup(stop)
	return asked, stop
}

func (w *world) count(query string, args ...any) (rows int) {
	require.NoError(w.t, w.sql().QueryRow("SELECT count(*) FROM "+query, args...).Scan(&rows))
	return rows
}

func TestRefusedRefundsKeepNoReportOutAndLeaveNothing(t *testing.T) {
	w := newWorld(t)
	p := w.customer(nil).receive("1000.00")
	p.spend("950.00")
	asked, stop := p.flood("51.00")
	eventually(t, true, func() bool { return asked.Load() > 200 })
	p.reported(nil)
	w.blocks("50.00")
	stop()
	initiation := p.initiate(body{"type": "KEY", "key": w.control.ok(post, "/btg/keys", nil).Text("key")})
	refused(t, p.tryProcess(initiation, body{"amount": "50.00"}), 422, "INSUFFICIENT_FUNDS")
	assert.LessOrEqual(t, w.count("operations WHERE status = 'REFUSED'"), 8, "only those that read the balance just before the block took it")
}

func TestAnAccountWithAnOverdraftIsNotRefusedByItsBalance(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	p.spend("100.00")
	refused(t, p.tryRefund("MD06", body{"amount": "30.00"}), 422, "INSUFFICIENT_FUNDS")
	balance := w.midazAPI().ok(get, "/accounts/"+p.customer.id+"/balances", nil).Text("items.0.id")
	w.midazAPI().ok(patch, "/balances/"+balance, body{"settings": body{"allowOverdraft": true}})
	p.refund("30.00").becomes("COMPLETED")
}

// rivalStore lets a rival in just before each commit of a case, so that the rival always saves first if it may.
type rivalStore struct {
	ports.Store
	rival *atomic.Pointer[func()]
}

func (s rivalStore) Commit(ctx context.Context, change ports.Change) error {
	isCase := func(op operation.Operation) bool {
		return op.Head().Kind == operation.Infraction && op.Head().Version == 0
	}
	if rival := s.rival.Load(); rival != nil && slices.ContainsFunc(change.Operations, isCase) {
		(*rival)()
	}
	return s.Store.Commit(ctx, change)
}

func TestAReportGetsPastAClientThatIsAlwaysQuicker(t *testing.T) {
	t.Parallel()
	var rival atomic.Pointer[func()]
	w := startWorld(t, testbed.Options{Adjust: func(p *application.Ports, policy *application.Policy) {
		p.Store, policy.Patience = rivalStore{p.Store, &rival}, 0
	}})
	w.login()
	p := w.pixOf100()
	var answers []int
	rival.Store(new(func() { answers = append(answers, p.tryRefund("MD06", body{"amount": "0.01"}).Status) }))
	p.reported(nil)
	rival.Store(nil)
	assert.Equal(t, []int{201, 201, 409}, answers[:3])
	w.idle()
	w.blocks("99.98")
	p.refund("0.01").becomes("COMPLETED")
}

// countingStore counts the rows that changes read.
type countingStore struct {
	ports.Store
	read *atomic.Int64
}

func (s countingStore) Find(ctx context.Context, query ports.Query) ([]operation.Operation, error) {
	found, err := s.Store.Find(ctx, query)
	if query.ForChange {
		s.read.Add(int64(len(found)))
	}
	return found, err
}

func TestACaseReadsNoMoreAfterManyRefunds(t *testing.T) {
	t.Parallel()
	var read atomic.Int64
	w := startWorld(t, testbed.Options{Adjust: func(p *application.Ports, _ *application.Policy) { p.Store = countingStore{p.Store, &read} }})
	w.login()
	p := w.pixOf100()
	const each = 40
	var last refund
	for range each {
		last = p.refund("0.01")
	}
	w.idle()
	w.midaz(body{"fault": "refuse", "on": "create", "times": each})
	for range each {
		assert.Equal(t, 422, p.tryRefund("MD06", body{"amount": "1.00"}).Status)
	}
	read.Store(0)
	p.reported(nil)
	w.blocks("99.60")
	request := p.demanded("fraud", body{"amount": "0.01"})
	require.Equal(t, 200, request.move("closed", with(accepted, body{"refund_transfer_key": last.id})).Status)
	request.closesWith("totally_accepted", "0.01")
	assert.Less(t, read.Load(), int64(each))
}

func TestACustomersRefundsCannotPutOffTheAnswerToARequest(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	p.spend("60.00")
	p.reported(nil)
	w.blocks("40.00")
	request, first := p.demanded("fraud", nil), p.stuckRefund("0.01")
	w.advance("23h1m")
	w.fails(request.id)
	w.advance("2s")
	w.idle()
	refused(t, p.tryRefund("MD06", body{"amount": "0.01"}), 409, "OPERATION_IN_PROGRESS")
	w.resolve(first.returnID, body{"status": "CONFIRMED"})
	first.becomes("COMPLETED")
	w.advance("21s")
	request.closesWith("partially_accepted", "39.99")
}

func TestNothingIsSpentWhileMEDsRefundWaitsForItsDebit(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	p.spend("100.00")
	p.reported(nil)
	request := p.demanded("fraud", nil)
	initiation := p.initiate(body{"type": "KEY", "key": w.control.ok(post, "/btg/keys", nil).Text("key")})
	w.idle()
	w.MidazServer.SetFront(func(answer http.ResponseWriter, r *http.Request, server http.Handler) {
		if sent, _ := io.ReadAll(r.Body); bytes.Contains(sent, []byte(`"value":"100.00"`)) {
			answer.WriteHeader(http.StatusForbidden)
		} else {
			r.Body = io.NopCloser(bytes.NewReader(sent))
			server.ServeHTTP(answer, r)
		}
	})
	w.control.ok(post, "/accounts/"+p.customer.id+"/deposit", body{"amount": "100.00"})
	require.Equal(t, 200, request.move("closed", accepted).Status)
	refused(t, p.tryProcess(initiation, body{"amount": "99.00"}), 409, "OPERATION_IN_PROGRESS")
	w.MidazServer.SetFront(nil)
	w.advance("21s")
	request.closesWith("totally_accepted", "100.00")
}

func TestTheCallbacksOfManyRefundsMerge(t *testing.T) {
	w := newWorld(t)
	shop := w.customer(nil)
	shop.api.ok(put, "/v2/webhook/"+shop.Text("pixKey"), body{"webhookUrl": w.Info.Control + "/receiver/shop"})
	p := shop.receive("100.00", body{"txid": "ORDER1"})
	w.Clock.StopAt(w.App.Now())
	const refunds = 60
	for range refunds {
		p.refund("0.01").becomes("COMPLETED")
	}
	w.advance("2s")
	w.idle()
	callbacks := w.receives("/receiver/shop/pix", 1+webhook.MostRefundsAtOnce+1)
	has(t, callbacks[len(callbacks)-1], `pix.0.devolucoes.#(status=="DEVOLVIDO")#|#`, fmt.Sprint(refunds))

	p.refund("0.01").becomes("COMPLETED")
	w.advance("2s")
	callbacks = w.receives("/receiver/shop/pix", len(callbacks)+1)
	has(t, callbacks[len(callbacks)-1], "pix.0.devolucoes.#", fmt.Sprint(refunds+1))
}

func TestAGeneratedTxIDInCapitalsIsAnotherCharge(t *testing.T) {
	w := newWorld(t)
	shop := w.customer(nil)
	txid := shop.api.expect(201, post, regulator+"/cob", shop.charge("25.00")).Text("txid")
	has(t, shop.api.expect(201, put, regulator+"/cob/"+strings.ToUpper(txid), shop.charge("1.00")), "txid", strings.ToUpper(txid), "revisao", "0")
	has(t, shop.api.ok(get, regulator+"/cob/"+txid, nil), "valor.original", "25.00")
	shop.receive("1.00", body{"txid": strings.ToUpper(txid)})
	has(t, shop.api.ok(get, regulator+"/cob/"+txid, nil), "status", "ATIVA")
}

func TestAChargeDoesNotFollowItsKey(t *testing.T) {
	w := newWorld(t)
	shop, accomplice := w.customer(nil), w.customer(nil)
	const key = "loja@devolve.example"
	shop.api.expect(201, post, "/v1/dict/entries", body{"key": key})
	shop.api.expect(201, put, orderCharge, with(shop.charge("25.00"), body{"chave": key}))
	generated := shop.api.expect(201, post, regulator+"/cob", with(shop.charge("25.00"), body{"chave": key})).Text("txid")
	underWay, approval := shop.offer(btgsim.Incoming{Amount: 25_00, Key: key, TxID: pix.TxID(generated)})
	has(t, w.tell(approval), "status", "ACCEPTED")

	shop.api.expect(204, del, "/v1/dict/entries/"+key, nil)
	has(t, shop.api.ok(get, orderCharge, nil), "status", "REMOVIDA_PELO_PSP")
	has(t, shop.api.ok(get, regulator+"/cob/"+generated, nil), "status", "ATIVA")
	w.tell(w.BTG.Conclude(underWay, false))
	for status, want := range map[string]string{"REMOVIDA_PELO_PSP": "2", "REMOVIDA_PELO_USUARIO_RECEBEDOR": "0", "ATIVA": "0"} {
		has(t, shop.api.ok(get, regulator+"/cob?inicio=2000-01-01T00:00:00Z&fim=2100-01-01T00:00:00Z&status="+status, nil), "cobs.#", want)
	}

	accomplice.api.expect(201, post, "/v1/dict/entries", body{"key": key})
	for _, txid := range []pix.TxID{orderTxID, pix.TxID(generated)} {
		_, approval := accomplice.offer(btgsim.Incoming{Amount: 25_00, Key: key, TxID: txid})
		has(t, w.tell(approval), "status", "DENIED")
	}
}
