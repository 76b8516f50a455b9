// Package parallel makes many calls of one sort together.
package parallel

import (
	"cmp"
	"errors"
	"slices"
	"sync"
)

// Outcome is how one call ended.
type Outcome[T any] struct {
	Value T
	Err   error
}

// Map gives each item's outcome in order, and the first error that is none of those expected.
func Map[In, Out any](items []In, atOnce int, do func(In) (Out, error), expected ...error) (outcomes []Outcome[Out], first error) {
	outcomes = make([]Outcome[Out], len(items))
	places := make(chan struct{}, atOnce)
	var all sync.WaitGroup
	for i, item := range items {
		places <- struct{}{}
		all.Go(func() {
			outcomes[i].Value, outcomes[i].Err = do(item)
			<-places
		})
	}
	all.Wait()
	for _, o := range outcomes {
		if !slices.ContainsFunc(expected, func(target error) bool { return errors.Is(o.Err, target) }) {
			first = cmp.Or(first, o.Err)
		}
	}
	return outcomes, first
}
