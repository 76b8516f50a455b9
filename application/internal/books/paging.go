package books

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// pages walks through the operations that match, oldest first, in constant memory.
func (s *Service) pages(ctx context.Context, query ports.Query, do func([]operation.Operation) error) error {
	query.Limit = 500
	for {
		ops, err := s.Store.Find(ctx, query)
		if err == nil {
			err = do(ops)
		}
		if err != nil || len(ops) < query.Limit {
			return err
		}
		last := ops[len(ops)-1].Head()
		query.After = reconcile.Cursor{At: last.CreatedAt, ID: last.ID}
	}
}

func (s *Service) each(ctx context.Context, query ports.Query, do func(operation.Operation)) error {
	return s.pages(ctx, query, func(ops []operation.Operation) error {
		for _, op := range ops {
			do(op)
		}
		return nil
	})
}

// eachUnfinished visits those that have a next step, or wait for an operator.
func (s *Service) eachUnfinished(ctx context.Context, kinds []operation.Kind, do func(operation.Operation)) error {
	return errors.Join(s.each(ctx, ports.Query{Kinds: kinds, Active: true}, do), s.each(ctx, ports.Query{Kinds: kinds, Flagged: true}, func(op operation.Operation) {
		if op.Next(s.engine.Now()).Step == "" {
			do(op)
		}
	}))
}

type outcome[T any] struct {
	value T
	err   error
}

// inParallel gives each item's outcome in order, and the first error that is none of those expected.
func inParallel[In, Out any](items []In, atOnce int, do func(In) (Out, error), expected ...error) (outcomes []outcome[Out], first error) {
	outcomes = make([]outcome[Out], len(items))
	places := make(chan struct{}, atOnce)
	var all sync.WaitGroup
	for i, item := range items {
		places <- struct{}{}
		all.Go(func() {
			outcomes[i].value, outcomes[i].err = do(item)
			<-places
		})
	}
	all.Wait()
	for _, o := range outcomes {
		if !slices.ContainsFunc(expected, func(target error) bool { return errors.Is(o.err, target) }) {
			first = cmp.Or(first, o.err)
		}
	}
	return outcomes, first
}
