package main

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"devolve/cmd/internal/testbed"
)

const warmUp = 3 * time.Second

// request asks for a refund as a careful client does, with an idempotency key. Its webhook's type arrives on the channel.
func (r *rig) request() <-chan string {
	n := r.sent.Add(1)
	name, to, done := fmt.Sprint("refund ", n), r.targets[n%int64(len(r.targets))], make(chan string, 1)
	r.awaited.Store(name, done)
	_, err := to.api.With("X-Idempotency", name).Expect(r.ctx, http.StatusCreated, http.MethodPost, to.path, testbed.JSON{"amount": "1.00", "description": name})
	if r.fail(err); err != nil {
		close(done)
	}
	return done
}

func (r *rig) await(done <-chan string) {
	select {
	case event := <-done:
		if event != "refund.completed" {
			r.fail(fmt.Errorf("a refund ended as %q", event))
		}
	case <-time.After(time.Minute):
		r.fail(errors.New("a refund's webhook did not come"))
	case <-r.ctx.Done():
	}
}

// flatOut keeps a fixed number of whole refunds under way, and gives those that end each second.
func (r *rig) flatOut() float64 {
	const underWay = 256
	var settled atomic.Int64
	var clients sync.WaitGroup
	start := time.Now().Add(warmUp)
	end := start.Add(r.length)
	for range underWay {
		clients.Go(func() {
			for r.failure() == nil && time.Now().Before(end) {
				r.await(r.request())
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

// steady starts refunds on a schedule, and times each from when it should have started, so that a stall cannot hide.
func (r *rig) steady(perSecond int) (t timings) {
	var mu sync.Mutex
	var clients sync.WaitGroup
	start := time.Now().Add(warmUp)
	end := start.Add(r.length)
	for at := time.Now(); at.Before(end) && r.failure() == nil; at = at.Add(time.Second / time.Duration(perSecond)) {
		time.Sleep(time.Until(at))
		due := at
		clients.Go(func() {
			done := r.request()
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
