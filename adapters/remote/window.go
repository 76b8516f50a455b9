package remote

import (
	"context"
	"errors"
	"net/http"
	"sync"

	"devolve/adapters/internal/share"
	"devolve/domain/ledger"
	"devolve/ports"
)

const (
	// outageAfter failures in a row, a service gets only outageWindow calls at once.
	outageAfter  = 5
	outageWindow = 4
)

var errCrowded = errors.New("not sent, because too many calls are under way")

// window limits the calls that one service has under way, and gives no account more than half of them.
// An outage narrows it, and each answer widens it by one, so a service that returns is not met by all the work that has waited.
type window struct {
	accounts *share.Limit[ledger.AccountID]
	// free has a token for each call that may start.
	free chan struct{}

	mu           sync.Mutex
	size, tokens int
	failures     int
	// silentFor is whose call timed out last. One account's calls can hang while the service is well.
	silentFor ledger.AccountID
}

func newWindow(most int) *window {
	w := &window{accounts: share.NewLimit[ledger.AccountID](most / 2), free: make(chan struct{}, most), size: most}
	w.resize()
	return w
}

// enter waits for a place until ctx ends. leave takes how the call ended.
func (w *window) enter(ctx context.Context) (leave func(Answer), err error) {
	account, release := ports.ActingFor(ctx), func() {}
	if account != "" {
		if release, err = w.accounts.Take(ctx, account); err != nil {
			return nil, errCrowded
		}
	}
	select {
	case <-w.free:
		return func(answer Answer) {
			w.learn(answer, account)
			release()
		}, nil
	case <-ctx.Done():
		release()
		return nil, errCrowded
	}
}

func (w *window) learn(answer Answer, account ledger.AccountID) {
	w.mu.Lock()
	defer w.mu.Unlock()
	timedOut := errors.Is(answer.err, context.DeadlineExceeded)
	switch {
	case answer.Status > 0 && answer.Status < http.StatusInternalServerError && answer.Status != http.StatusTooManyRequests:
		w.failures, w.size = 0, min(w.size+1, cap(w.free))
	case !timedOut || account == "" || account != w.silentFor:
		if w.failures++; w.failures >= outageAfter {
			w.size = min(outageWindow, cap(w.free))
		}
	}
	if timedOut {
		w.silentFor = account
	}
	w.tokens--
	w.resize()
}

// resize makes or takes back tokens. Those of calls under way are taken back as the calls end.
func (w *window) resize() {
	for ; w.tokens < w.size; w.tokens++ {
		w.free <- struct{}{}
	}
	for ; w.tokens > w.size; w.tokens-- {
		select {
		case <-w.free:
		default:
			return
		}
	}
}
