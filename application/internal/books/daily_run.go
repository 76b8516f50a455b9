package books

import (
	"context"
	"errors"

	"devolve/application/internal/engine"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// StartDailyRun starts the reconciliation of yesterday, unless it has been started.
func (s *Service) StartDailyRun(ctx context.Context) error {
	return s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
		yesterday := pix.StartOfDay(u.Now, -1)
		_, err := engine.LoadByExternalID[*reconcile.Run](u, reconcile.RunName(yesterday))
		if errors.Is(err, ports.ErrNotFound) {
			u.Add(reconcile.NewRun(u.NewID(), yesterday, u.Now))
			return nil
		}
		return err
	})
}

// reconcilePage is the daily run's step. It raises attention on what differs.
func (s *Service) reconcilePage(ctx context.Context, run *reconcile.Run) (engine.Result[*reconcile.Run], error) {
	state := run.State()
	findings, err := s.comparePage(ctx, ports.Query{Updated: ports.Period{From: state.From, To: state.To}, Order: ports.ByUpdate, After: state.Cursor})
	return func(u *engine.UnitOfWork, run *reconcile.Run) error {
		if len(findings) == 0 {
			run.Finish(u.Now)
		}
		for _, f := range findings {
			head := f.Operation.Head()
			switch {
			case operation.IsUnreadable(f.Operation): // Asking again would not help, and the rest of the day must not wait.
			case f.Verdict == reconcile.Unchecked:
				run.Head().Fail(u.Now, string(head.ID)+": "+f.Detail)
				return nil
			case f.Verdict == reconcile.Differs:
				flag := func(op operation.Operation) { op.Head().Raise(u.Now, operation.ReconciliationDiffers, f.Detail) }
				if err := engine.IfLinked(u, head.ID, flag); err != nil {
					return err
				}
			}
			run.Passed(reconcile.Cursor{At: head.UpdatedAt, ID: head.ID}, f.Verdict)
		}
		return nil
	}, err
}
