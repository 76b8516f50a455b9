// Package throttle slows down the guessing of secrets.
package throttle

import (
	"hash/maphash"
	"sync"
	"time"
)

const (
	// MaxFailures are allowed for each source and name in each Window.
	MaxFailures = 10
	// Window is how long failures are remembered.
	Window = time.Minute
	// maxTracked bounds memory. Past it new names go uncounted, rather than lock everyone out.
	maxTracked = 100_000
)

// Failures counts wrong secrets in this process. The zero value is ready.
type Failures struct {
	mu     sync.Mutex
	since  time.Time
	counts map[uint64]int
}

var seed = maphash.MakeSeed()

// Attempt reports whether the attempt is considered at all, and counts it if its secret was wrong.
func (f *Failures) Attempt(source, name string, wrong bool, now time.Time) (considered bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if now.Sub(f.since) >= Window {
		f.since, f.counts = now, map[uint64]int{}
	}
	key := maphash.String(seed, source+" "+name)
	count := f.counts[key]
	if wrong && (count > 0 || len(f.counts) < maxTracked) {
		f.counts[key]++
	}
	return count < MaxFailures
}
