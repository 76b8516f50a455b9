// Package share keeps one party from taking all of something that many use.
package share

import (
	"context"
	"sync"
)

// Limit lets each party have a few things under way, and makes it wait for more.
type Limit[Party comparable] struct {
	each    int
	mu      sync.Mutex
	parties map[Party]*places
}

type places struct {
	taken chan struct{}
	// users counts those who hold a place or wait for one, so that an idle party is forgotten.
	users int
}

// NewLimit allows each party that many, and at least one.
func NewLimit[Party comparable](each int) *Limit[Party] {
	return &Limit[Party]{each: max(1, each), parties: map[Party]*places{}}
}

// Take waits for one of the party's places. It fails only when ctx ends.
func (l *Limit[Party]) Take(ctx context.Context, party Party) (release func(), err error) {
	p := l.count(party, +1)
	select {
	case p.taken <- struct{}{}:
		return func() {
			<-p.taken
			l.count(party, -1)
		}, nil
	case <-ctx.Done():
		l.count(party, -1)
		return nil, ctx.Err()
	}
}

func (l *Limit[Party]) count(party Party, users int) *places {
	l.mu.Lock()
	defer l.mu.Unlock()
	p := l.parties[party]
	if p == nil {
		p = &places{taken: make(chan struct{}, l.each)}
		l.parties[party] = p
	}
	if p.users += users; p.users == 0 {
		delete(l.parties, party)
	}
	return p
}
