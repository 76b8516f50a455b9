package books

import (
	"context"
	"errors"

	"devolve/domain/operation"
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
		if query.After = query.Next(ops); err != nil || query.After.ID == "" {
			return err
		}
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
