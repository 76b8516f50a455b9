package postgres

import (
	"context"
	"time"
)

// group lets calls that arrive together share a round trip, and a commit's flush to disk.
// A call never waits for company: it only goes with whatever is already waiting.
type group[In, Out any] struct {
	life  context.Context
	calls chan *groupCall[In, Out]
}

type groupCall[In, Out any] struct {
	in   In
	out  Out
	err  error
	done chan struct{}
}

// line has the groups that share it make one round trip at a time, which is what makes them large.
type line struct {
	life context.Context
	turn chan struct{}
}

func newLine(life context.Context) line { return line{life, make(chan struct{}, 1)} }

// newGroup serves until the line's life ends. run gives each call its out or its err.
func newGroup[In, Out any](l line, run func(context.Context, []*groupCall[In, Out])) group[In, Out] {
	// A slow round trip, or a dead connection, must not hold up the rest.
	const patience, timeout = 100 * time.Millisecond, 10 * time.Second
	g := group[In, Out]{l.life, make(chan *groupCall[In, Out])}
	go func() {
		for calls := g.gather(l.turn); len(calls) > 0; calls = g.gather(l.turn) {
			ctx, cancel := context.WithTimeout(l.life, timeout)
			go func() {
				defer cancel()
				run(ctx, calls)
				for _, call := range calls {
					close(call.done)
				}
			}()
			select {
			case <-ctx.Done():
			case <-time.After(patience):
			}
			<-l.turn
		}
	}()
	return g
}

// gather takes the turn, unless it gives no calls.
func (g group[In, Out]) gather(turn chan<- struct{}) (calls []*groupCall[In, Out]) {
	const largest = 64
	select {
	case first := <-g.calls:
		calls = append(calls, first)
	case <-g.life.Done():
		return nil
	}
	turn <- struct{}{}
	for len(calls) < largest {
		select {
		case next := <-g.calls:
			calls = append(calls, next)
		default:
			return calls
		}
	}
	return calls
}

// submit hands the call over, unless it fails.
func (g group[In, Out]) submit(ctx context.Context, in In) (*groupCall[In, Out], error) {
	call := &groupCall[In, Out]{in: in, done: make(chan struct{})}
	select {
	case g.calls <- call:
		return call, nil
	case <-ctx.Done():
		return nil, translate(ctx.Err())
	case <-g.life.Done():
		return nil, translate(g.life.Err())
	}
}

// do is for calls that change nothing, and so can be left behind.
func (g group[In, Out]) do(ctx context.Context, in In) (out Out, err error) {
	call, err := g.submit(ctx, in)
	if err != nil {
		return out, err
	}
	select {
	case <-call.done:
		return call.out, call.err
	case <-ctx.Done():
		return out, translate(ctx.Err())
	}
}
