package chaos

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/cmd/internal/testbed"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

type load struct {
	*witness
	t        *testing.T
	testbed  *testbed.Testbed
	apis     []testbed.Client
	accounts []sandbox.Account
	intents  atomic.Int64
	stop     atomic.Bool
}

func newLoad(t *testing.T, s *testbed.Testbed, addresses []string) *load {
	l := &load{witness: newWitness(), t: t, testbed: s}
	for _, address := range addresses {
		api, err := testbed.Login(t.Context(), "http://"+address, s.Info.ClientID, s.Info.ClientSecret)
		require.NoError(t, err)
		l.apis = append(l.apis, api)
	}
	for i := range pix.Amount(8) {
		account, err := s.OpenAccount(t.Context(), 1_000_000_00, i%2*1_50)
		require.NoError(t, err)
		l.accounts = append(l.accounts, account)
	}
	s.Receiver.Listen(func(w sandbox.Webhook) {
		event := gjson.ParseBytes(w.Body)
		l.sawWebhook(event.Get("data.id").String(), event.Get("type").String(), event.Get("id").String())
	})
	return l
}

// run is one client: it receives a Pix, refunds it in parts, and pays someone.
func (l *load) run() {
	const maxRounds = 2000
	ctx := context.Background()
	for round := 0; round < maxRounds && !l.stop.Load(); round++ {
		account, payee := l.accounts[round%len(l.accounts)], l.accounts[(round+1)%len(l.accounts)].PixKey
		id, approval, err := l.testbed.BTG.Offer(btgsim.Incoming{Amount: 100_00, Payee: account.Party()})
		assert.NoError(l.t, err)
		answer, _ := l.testbed.BTG.Ask(ctx, approval, 1) // With no answer in time, the payment is rejected.
		if answer.Status == "ACCEPTED" {
			l.sawPix(pix.EndToEndID(id), 100_00)
		}
		_, _ = l.testbed.BTG.Deliver(ctx, l.testbed.BTG.Conclude(id, answer.Status == "ACCEPTED"), 2) // BTG goes on trying.
		if round%2 == 0 {
			payee, _ = l.testbed.BTG.NewKey(0, false)
		}
		initiation := l.insist(account, "/v1/transfers/cashout/initiate", testbed.JSON{"type": "KEY", "key": payee})
		l.pay(account, "/v1/transfers/cashout/process", testbed.JSON{"initiationId": initiation.Text("id"), "amount": "10.00"})
		for _, amount := range []string{"60.00", "60.00", "10.00"} {
			l.pay(account, "/v1/transfers/"+id+"/refunds", testbed.JSON{"amount": amount})
		}
		l.payWithoutAKey(account, "/v1/transfers/"+id+"/refunds", testbed.JSON{"amount": "10.00"})
	}
}

func (l *load) pay(account sandbox.Account, path string, body testbed.JSON) {
	l.heard(body, l.insist(account, path, body))
}

func (l *load) payWithoutAKey(account sandbox.Account, path string, body testbed.JSON) {
	l.name(body)
	if reply, err := l.anyAPI(account).Do(context.Background(), http.MethodPost, path, body); err == nil {
		assert.NotEqual(l.t, http.StatusInternalServerError, reply.Status, reply.Raw)
		l.heard(body, reply)
	}
}

func (l *load) heard(request testbed.JSON, reply testbed.Reply) {
	id := operation.ID(cmp.Or(reply.Text("id"), reply.Text("operationId")))
	if l.sawAnswer(request["description"].(string), id); reply.Status == http.StatusCreated {
		l.sawAccepted(id)
	}
}

func (l *load) name(body testbed.JSON) string {
	intent := fmt.Sprint("intent ", l.intents.Add(1))
	body["description"] = intent
	return intent
}

func (l *load) anyAPI(account sandbox.Account) testbed.Client {
	return l.apis[rand.N(len(l.apis))].With("X-Account-Id", string(account.ID)).With("X-Reason", "MD06")
}

// insist repeats a request under one key, at either server, until it is answered.
func (l *load) insist(account sandbox.Account, path string, body testbed.JSON) (reply testbed.Reply) {
	const patience = 2 * time.Minute
	intent := l.name(body)
	for end := time.Now().Add(patience); time.Now().Before(end) && l.t.Context().Err() == nil; {
		reply, err := l.anyAPI(account).With("X-Idempotency", intent).Do(context.Background(), http.MethodPost, path, body)
		assert.NotEqual(l.t, http.StatusInternalServerError, reply.Status, reply.Raw)
		if err == nil && reply.Status < http.StatusInternalServerError && reply.Text("code") != "OPERATION_IN_PROGRESS" {
			return reply
		}
		time.Sleep(100 * time.Millisecond)
	}
	assert.Error(l.t, l.t.Context().Err(), "%s was never answered", intent)
	return reply
}

// unfinished counts steps still to come, and settled Pix that we have yet to hear of.
func (l *load) unfinished() (count int) {
	active, err := l.testbed.App.Search(l.t.Context(), ports.Query{Active: true})
	if err != nil {
		return 1 // Our own connections died with PostgreSQL.
	}
	for _, op := range active {
		_, settled := l.received[op.Summary().EndToEnd]
		if !op.Next(time.Now()).Deadline || settled {
			count++
		}
	}
	return count
}
