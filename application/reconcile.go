package application

import (
	"context"
	"errors"
	"sync"

	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// reconcilePageSize is both the memory and the concurrency of a reconciliation.
const reconcilePageSize = 16

var reconciledKinds = []operation.Kind{operation.CashIn, operation.Cashout, operation.Refund, operation.Block, operation.Report}

// Finding is how one operation compares with Midaz and BTG.
type Finding struct {
	Operation operation.Operation
	Verdict   reconcile.Verdict
	Detail    string
}

// CountToReconcile is how many findings Reconcile would give now.
func (a *App) CountToReconcile(ctx context.Context, created ports.Period) (int, error) {
	return a.ports.Store.Count(ctx, ports.Query{Kinds: reconciledKinds, Created: created})
}

// Reconcile compares each operation created in the period, oldest first, in constant memory. It changes nothing.
func (a *App) Reconcile(ctx context.Context, created ports.Period, report func(Finding) error) error {
	query := ports.Query{Created: created}
	for {
		findings, err := a.comparePage(ctx, query)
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

// reconcilePage is the daily run's step. It raises attention on what differs.
func (a *App) reconcilePage(ctx context.Context, run *reconcile.Run) effect {
	s := run.State()
	findings, err := a.comparePage(ctx, ports.Query{Updated: ports.Period{From: s.From, To: s.To}, Order: ports.ByUpdate, After: s.Cursor})
	if err != nil {
		return failure(err)
	}
	return then(func(u *unit, run *reconcile.Run) error {
		if len(findings) == 0 {
			run.Finish(u.now)
		}
		for _, f := range findings {
			head := f.Operation.Head()
			switch {
			case operation.IsUnreadable(f.Operation): // Asking again would not help, and the rest of the day must not wait.
			case f.Verdict == reconcile.Unchecked:
				run.Head().Fail(u.now, string(head.ID)+": "+f.Detail)
				return nil
			case f.Verdict == reconcile.Differs:
				flag := func(op operation.Operation) { op.Head().Raise(u.now, operation.ReconciliationDiffers, f.Detail) }
				if err := with(u, head.ID, flag); err != nil {
					return err
				}
			}
			run.Passed(reconcile.Cursor{At: head.UpdatedAt, ID: head.ID}, f.Verdict)
		}
		return nil
	})
}

func (a *App) comparePage(ctx context.Context, query ports.Query) ([]Finding, error) {
	query.Kinds, query.Limit = reconciledKinds, reconcilePageSize
	ops, err := a.ports.Store.Find(ctx, query)
	findings := make([]Finding, len(ops))
	var all sync.WaitGroup
	for i, op := range ops {
		all.Go(func() { findings[i] = a.Compare(ctx, op) })
	}
	all.Wait()
	return findings, err
}

// Compare asks Midaz and BTG about one operation.
func (a *App) Compare(ctx context.Context, op operation.Operation) Finding {
	if operation.IsUnreadable(op) {
		return Finding{op, reconcile.Unchecked, op.Head().Flags[0].Detail}
	}
	expected := reconcile.Expect(op)
	difference, err := a.difference(ctx, expected)
	if err == nil && difference != "" {
		// An operation that moved on while we were asking has not been shown to differ.
		var again operation.Operation
		if again, err = a.ports.Store.Load(ctx, op.Head().ID); err == nil && again.Head().Version != op.Head().Version {
			difference, expected.Finished = "", false
		}
	}
	switch {
	case err != nil:
		return Finding{op, reconcile.Unchecked, err.Error()}
	case difference != "":
		return Finding{op, reconcile.Differs, difference}
	case expected.Finished:
		return Finding{op, reconcile.Agrees, ""}
	case len(op.Head().Flags) > 0:
		return Finding{op, reconcile.OnItsWay, "asks for attention: " + string(op.Head().Flags[0].Reason)}
	}
	return Finding{op, reconcile.OnItsWay, string(op.Next(a.Now()).Step)}
}

func (a *App) difference(ctx context.Context, expected reconcile.Expectation) (string, error) {
	for _, movement := range expected.Movements {
		found, err := a.booked(ctx, movement)
		if err != nil {
			return "", err
		}
		if difference := expected.InLedger(movement, found); difference != "" {
			return difference, nil
		}
	}
	if expected.Payment.ID == "" {
		return "", nil
	}
	query := a.ports.Provider.Query
	if expected.IsReport {
		query = a.ports.Provider.QueryReport
	}
	record, err := query(ctx, expected.Payment)
	if err != nil {
		return "", err
	}
	return expected.AtProvider(record), nil
}

// booked searches, which finds duplicates, and then reads by id, which alone is complete and reaches old transactions.
func (a *App) booked(ctx context.Context, movement ledger.Movement) ([]ledger.Transaction, error) {
	found, err := a.search(ctx, movement)
	if err != nil || len(found) > 1 || movement.Transaction == "" {
		return found, err
	}
	transaction, err := a.ports.Ledger.Transaction(ctx, movement.Transaction)
	if errors.Is(err, ports.ErrNotFound) {
		return nil, nil
	}
	return []ledger.Transaction{transaction}, err
}
