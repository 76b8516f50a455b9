package books

import (
	"cmp"
	"context"
	"slices"

	"devolve/application/internal/parallel"
	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// atOnce is how many operations or accounts a reconciliation asks the remotes about together.
const atOnce = 16

// Clearing batches are compared like the customers' operations, and are not counted among them.
var (
	countedKinds    = []operation.Kind{operation.CashIn, operation.Cashout, operation.Refund, operation.Block, operation.Report}
	reconciledKinds = append(slices.Clip(countedKinds), operation.ClearingBatch)
)

// Finding is how one operation compares with the ledger and the provider.
type Finding struct {
	Operation operation.Operation
	Verdict   reconcile.Verdict
	Detail    string
}

func (f Finding) isRoutine() bool {
	head := f.Operation.Head()
	return head.Kind == operation.ClearingBatch && len(head.Flags) == 0 && (f.Verdict == reconcile.Agrees || f.Verdict == reconcile.OnItsWay)
}

// CountToReconcile is how many findings Reconcile would give now.
func (s *Service) CountToReconcile(ctx context.Context, created ports.Period) (int, error) {
	return s.Store.Count(ctx, ports.Query{Kinds: countedKinds, Created: created})
}

// Reconcile compares each operation created in the period, oldest first, in constant memory. It changes nothing.
func (s *Service) Reconcile(ctx context.Context, created ports.Period, report func(Finding) error) error {
	return s.pages(ctx, ports.Query{Kinds: reconciledKinds, Created: created}, func(ops []operation.Operation) error {
		for some := range slices.Chunk(ops, 4*atOnce) {
			for _, finding := range s.compareAll(ctx, some) {
				if finding.isRoutine() {
					continue
				}
				if err := cmp.Or(ctx.Err(), report(finding)); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (s *Service) compareAll(ctx context.Context, ops []operation.Operation) (findings []Finding) {
	outcomes, _ := parallel.Map(ops, atOnce, func(op operation.Operation) (Finding, error) { return s.Compare(ctx, op), nil })
	for _, o := range outcomes {
		findings = append(findings, o.Value)
	}
	return findings
}
