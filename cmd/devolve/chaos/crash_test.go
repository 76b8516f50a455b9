package chaos

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os/exec"
	"path/filepath"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/loopback"
	"devolve/adapters/sandbox/stores"
	"devolve/cmd/devolve/internal/stage"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// TestRealCrashes kills two real servers and both stores under load, with the default timeouts.
func TestRealCrashes(t *testing.T) {
	if !*long {
		t.Skip("it takes over a minute; run make chaos")
	}
	const rounds, clients, allowance = 5, 16, 60 * time.Second
	ctx := t.Context()
	binary := filepath.Join(t.TempDir(), "devolve")
	output, err := exec.Command("go", "build", "-o", binary, "..").CombinedOutput()
	require.NoError(t, err, string(output))
	s, err := stage.Start(ctx, stage.Options{NoServe: true})
	require.NoError(t, err)
	defer s.Close()
	// So that a kill is likely to land inside a remote call.
	s.MidazServer.SetDelay(10 * time.Millisecond)
	s.BTGServer.SetDelay(10 * time.Millisecond)

	second, err := loopback.FreeAddress()
	require.NoError(t, err)
	addresses, servers := []string{s.Info.Env["SERVER_ADDRESS"], second}, make([]*stores.Process, 2)
	serve := func(i int) {
		servers[i], err = s.Spawn(ctx, binary, map[string]string{"SERVER_ADDRESS": addresses[i]})
		require.NoError(t, err)
	}
	serve(0)
	serve(1)
	l := newLoad(t, s, addresses)
	var running sync.WaitGroup
	for range clients {
		running.Go(l.run)
	}

	faults := []func(){
		func() { servers[0].Stop(syscall.SIGKILL); serve(0) },
		func() { servers[1].Stop(syscall.SIGKILL); serve(1) },
		func() {
			require.NoError(t, s.Redis.Close())
			time.Sleep(time.Second)
			require.NoError(t, s.Redis.Start(ctx))
		},
		func() { servers[0].Stop(syscall.SIGKILL); servers[1].Stop(syscall.SIGKILL); serve(0); serve(1) },
		func() { require.NoError(t, s.Postgres.Crash(ctx)) },
	}
	for i := range rounds * len(faults) {
		time.Sleep(time.Second + rand.N(time.Second))
		faults[i%len(faults)]()
	}
	lastFault := time.Now()
	l.stop.Store(true)
	running.Wait()
	for l.unfinished() > 0 && time.Since(lastFault) < allowance {
		time.Sleep(250 * time.Millisecond)
	}
	took := time.Since(lastFault)

	a := check(t, s, l.witness, l.accounts)
	a.nothingIsLeft()
	assert.Empty(t, a.attention(), "a plain crash needs no operator")
	assert.Greater(t, a.operations(), 1000)
	t.Logf("%d operations through %d faults; all had ended %.0f s after the last; %d ask for attention",
		a.operations(), rounds*len(faults), took.Seconds(), len(a.attention()))
}

type load struct {
	*witness
	t        *testing.T
	stage    *stage.Stage
	apis     []stage.Client
	accounts []sandbox.Account
	intents  atomic.Int64
	stop     atomic.Bool
}

func newLoad(t *testing.T, s *stage.Stage, addresses []string) *load {
	l := &load{witness: newWitness(), t: t, stage: s}
	for _, address := range addresses {
		api, err := stage.Login(t.Context(), "http://"+address, s.Info.ClientID, s.Info.ClientSecret)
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

// run is one client: it receives a Pix, refunds it twice, and pays someone.
func (l *load) run() {
	const maxRounds = 500
	ctx := context.Background()
	for round := 0; round < maxRounds && !l.stop.Load(); round++ {
		account, payee := l.accounts[round%len(l.accounts)], l.accounts[(round+1)%len(l.accounts)].PixKey
		id, approval, err := l.stage.BTG.Offer(btgsim.Incoming{Amount: 100_00, Payee: account.Party()})
		assert.NoError(l.t, err)
		answer, _ := l.stage.BTG.Ask(ctx, approval, 1) // With no answer in time, the payment is rejected.
		if answer.Status == "ACCEPTED" {
			l.sawPix(pix.EndToEndID(id), 100_00)
		}
		_, _ = l.stage.BTG.Deliver(ctx, l.stage.BTG.Conclude(id, answer.Status == "ACCEPTED"), 2) // BTG goes on trying.
		if round%2 == 0 {
			payee, _ = l.stage.BTG.NewKey(0, false)
		}
		initiation := l.insist(account, "/v1/transfers/cashout/initiate", stage.JSON{"type": "KEY", "key": payee})
		l.pay(account, "/v1/transfers/cashout/process", stage.JSON{"initiationId": initiation.Text("id"), "amount": "10.00"})
		for _, amount := range []string{"60.00", "60.00", "40.00"} {
			l.pay(account, "/v1/transfers/"+id+"/refunds", stage.JSON{"amount": amount})
		}
	}
}

func (l *load) pay(account sandbox.Account, path string, body stage.JSON) {
	if reply := l.insist(account, path, body); reply.Status == http.StatusCreated {
		l.sawAccepted(operation.ID(reply.Text("id")))
	}
}

// insist repeats a request under one key, at either server, until it is answered.
func (l *load) insist(account sandbox.Account, path string, body stage.JSON) (reply stage.Reply) {
	const maxTries = 600
	intent := fmt.Sprint("intent ", l.intents.Add(1))
	body["description"] = intent
	for range maxTries {
		api := l.apis[rand.N(len(l.apis))].With("X-Account-Id", string(account.ID)).With("X-Reason", "MD06").With("X-Idempotency", intent)
		reply, err := api.Do(context.Background(), http.MethodPost, path, body)
		assert.NotEqual(l.t, http.StatusInternalServerError, reply.Status, reply.Raw)
		if err == nil && reply.Status < http.StatusInternalServerError && reply.Text("code") != "OPERATION_IN_PROGRESS" {
			return reply
		}
		time.Sleep(100 * time.Millisecond)
	}
	l.t.Errorf("%s was never answered", intent)
	return reply
}

// unfinished counts steps still to come, and settled Pix that we have yet to hear of.
func (l *load) unfinished() (count int) {
	active, err := l.stage.App.Search(l.t.Context(), ports.Query{Active: true})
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
