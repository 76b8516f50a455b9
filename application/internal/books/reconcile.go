package books

import (
	"context"
	"sync"

	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// reconcilePageSize is both the memory and the concurrency of a reconciliation.
const reconcilePageSize = 16

var reconciledKinds = []operation.Kind{operation.CashIn, operation.Cashout, operation.Refund, operation.Block, operation.Report, operation.ClearingBatch}

// Finding is how one operation compares with the ledger and the provider.
type Finding struct {
	Operation operation.Operation
	Verdict   reconcile.Verdict
	Detail    string
}

// CountToReconcile is how many findings Reconcile would give now.
func (s *Service) CountToReconcile(ctx context.Context, created ports.Period) (int, error) {
	return s.Store.Count(ctx, ports.Query{Kinds: reconciledKinds, Created: created})
}

// Reconcile compares each operation created in the period, oldest first, in constant memory. It changes nothing.
func (s *Service) Reconcile(ctx context.Context, created ports.Period, report func(Finding) error) error {
	query := ports.Query{Created: created}
	for {
		findings, err := s.comparePage(ctx, query)
		if err != nil || len(findings) == 0 {
			return err
		}
		for _, finding := range findings {
			if err := report(finding); err != nil {
				return err
			}
			head := finding.Operation.Head()
			query.After = reconcile.Cursor{At: head.CreatedAt, ID: head.ID}
		}
	}
}

func (s *Service) comparePage(ctx context.Context, query ports.Query) ([]Finding, error) {
	query.Kinds, query.Limit = reconciledKinds, reconcilePageSize
	ops, err := s.Store.Find(ctx, query)
	findings := make([]Finding, len(ops))
	var all sync.WaitGroup
	for i, op := range ops {
		all.Go(func() { findings[i] = s.Compare(ctx, op) })
	}
	all.Wait()
	return findings, err
}
