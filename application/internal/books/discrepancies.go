package books

import (
	"context"
	"errors"
	"slices"

	"devolve/application/internal/engine"
	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// record raises or lowers the flag of a difference.
func record(u *engine.UnitOfWork, d reconcile.Difference) error {
	if d.Operation != "" {
		return engine.IfLinked(u, d.Operation, func(op operation.Operation) { op.Head().Raise(u.Now, operation.ReconciliationDiffers, d.Detail) })
	}
	known, err := engine.LoadByExternalID[*reconcile.Discrepancy](u, d.Name())
	switch {
	case errors.Is(err, ports.ErrNotFound) && (d.Verdict == reconcile.Differs || d.Verdict == reconcile.Unchecked):
		known = reconcile.NewDiscrepancy(u.NewID(), d, u.Now)
		u.Add(known)
	case errors.Is(err, ports.ErrNotFound):
		return nil
	case err != nil:
		return err
	}
	known.Seen(d.Verdict, u.Now)
	return nil
}

// Accept remembers the difference on an operation's flag, which an operator is about to take down.
func Accept(u *engine.UnitOfWork, op operation.Operation) error {
	head := op.Head()
	i := slices.IndexFunc(head.Flags, func(f operation.Flag) bool { return f.Reason == operation.ReconciliationDiffers })
	if i < 0 || head.Kind == operation.Discrepancy {
		return nil
	}
	d := reconcile.OfOperation(head.ID, head.Flags[i].Detail)
	_, err := engine.LoadByExternalID[*reconcile.Discrepancy](u, d.Name())
	if errors.Is(err, ports.ErrNotFound) {
		u.Add(reconcile.NewDiscrepancy(u.NewID(), d, u.Now)).(*reconcile.Discrepancy).Accept()
		return nil
	}
	return err
}

func (s *Service) isAccepted(ctx context.Context, d reconcile.Difference) (bool, error) {
	known, err := s.Store.Named(ctx, d.Name())
	return len(known) > 0 && known[0].Summary().Status == reconcile.Accepted, err
}
