package main

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"devolve/adapters/sandbox/btgsim"
	"devolve/cmd/internal/testbed"
	"devolve/domain/pix"
)

const warmUp = 3 * time.Second

// payment starts one, and returns once it is accepted. The type of its webhook arrives on the channel.
type payment func(*rig) <-chan string

func (r *rig) next() (name string, to target) {
	n := r.sent.Add(1)
	return fmt.Sprint("payment ", n), r.targets[n%int64(len(r.targets))]
}

// expecting has the webhook with that description or end-to-end id arrive on the channel, unless start fails.
func (r *rig) expecting(name string, start func() error) <-chan string {
	done := make(chan string, 1)
	r.awaited.Store(name, done)
	if err := start(); err != nil {
		r.fail(err)
		r.awaited.Delete(name)
	}
	return done
}

// refund asks as a careful client does, with an idempotency key.
func (r *rig) refund() <-chan string {
	name, to := r.next()
	return r.expecting(name, func() error {
		_, err := to.api.With("X-Idempotency", name).Expect(r.ctx, http.StatusCreated, http.MethodPost, to.path, testbed.JSON{"amount": "1.00", "description": name})
		return err
	})
}

// cashout pays a key of another bank.
func (r *rig) cashout() <-chan string {
	name, from := r.next()
	return r.expecting(name, func() error {
		initiation, err := from.api.Expect(r.ctx, http.StatusCreated, http.MethodPost, "/v1/transfers/cashout/initiate", testbed.JSON{"type": "KEY", "key": r.foreignKey})
		if err == nil {
			_, err = from.api.With("X-Idempotency", name).Expect(r.ctx, http.StatusCreated, http.MethodPost, "/v1/transfers/cashout/process",
				testbed.JSON{"initiationId": initiation.Text("id"), "amount": "1.00", "description": name})
		}
		return err
	})
}

func (r *rig) cashIn() <-chan string {
	_, to := r.next()
	_, done := r.receive(to.account, 1_00)
	return done
}

// receive returns once the Pix is approved. Its settlement follows.
func (r *rig) receive(payee pix.Party, amount pix.Amount) (transfer string, done <-chan string) {
	id, approval, err := r.BTG.Offer(btgsim.Incoming{Amount: amount, Payee: payee})
	r.fail(err)
	done = r.expecting(id, func() error {
		reply, err := r.BTG.Ask(r.ctx, approval, 1)
		if transfer = reply.ApprovalID; err != nil || reply.Status != "ACCEPTED" {
			return errors.Join(fmt.Errorf("a Pix was answered %v", reply), err)
		}
		go func() {
			_, err := r.BTG.Deliver(r.ctx, r.BTG.Conclude(id, true), 1)
			r.fail(err)
		}()
		return nil
	})
	return transfer, done
}

func (r *rig) await(done <-chan string) {
	select {
	case event := <-done:
		if !strings.HasSuffix(event, ".completed") {
			r.fail(fmt.Errorf("a payment ended as %q", event))
		}
	case <-time.After(time.Minute):
		r.fail(errors.New("a payment's webhook did not come"))
	case <-r.ctx.Done():
	}
}

// flatOut keeps a fixed number of whole payments under way, and gives those that end each second.
func (r *rig) flatOut(pay payment) float64 {
	const underWay = 256
	var settled atomic.Int64
	var clients sync.WaitGroup
	start := time.Now().Add(warmUp)
	end := start.Add(r.length)
	for range underWay {
		clients.Go(func() {
			for r.failure() == nil && time.Now().Before(end) {
				r.await(pay(r))
				if now := time.Now(); now.After(start) && now.Before(end) {
					settled.Add(1)
				}
			}
		})
	}
	clients.Wait()
	return float64(settled.Load()) / r.length.Seconds()
}

type timings struct {
	accept, whole []time.Duration
	perSecond     float64
}

// rate is how many payments a second start while latencies are measured.
const rate = 100

// steady starts payments on a schedule, and times each from when it should have started, so that a stall cannot hide.
func (r *rig) steady(pay payment) (t timings) {
	var mu sync.Mutex
	var clients sync.WaitGroup
	start := time.Now().Add(warmUp)
	end := start.Add(r.length)
	for at := time.Now(); at.Before(end) && r.failure() == nil; at = at.Add(time.Second / rate) {
		time.Sleep(time.Until(at))
		due := at
		clients.Go(func() {
			done := pay(r)
			accepted := time.Since(due)
			r.await(done)
			now := time.Now()
			mu.Lock()
			defer mu.Unlock()
			if due.After(start) {
				t.accept, t.whole = append(t.accept, accepted), append(t.whole, now.Sub(due))
			}
			if now.After(start) && now.Before(end) {
				t.perSecond += 1 / r.length.Seconds()
			}
		})
	}
	clients.Wait()
	return t
}

func percentile(times []time.Duration, p int) time.Duration {
	if len(times) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(times))[(len(times)*p+99)/100-1]
}
