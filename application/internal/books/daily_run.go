package books

import (
	"context"
	"errors"
	"slices"
	"time"

	"devolve/application/internal/engine"
	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// StartDailyRun starts the reconciliation of yesterday, and of each day that was missed before it.
func (s *Service) StartDailyRun(ctx context.Context) error {
	return s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
		runs, err := engine.LoadMatching[*reconcile.Run](u, ports.Query{Kinds: []operation.Kind{operation.Reconciliation}, Descending: true, Limit: 1})
		var latest time.Time
		if len(runs) > 0 {
			latest = runs[0].State().From
		}
		for _, day := range reconcile.DaysToRun(latest, u.Now) {
			if _, missing := engine.LoadByExternalID[*reconcile.Run](u, reconcile.RunName(day)); errors.Is(missing, ports.ErrNotFound) {
				u.Add(reconcile.NewRun(u.NewID(), day, u.Now))
			}
		}
		return err
	})
}

// reconcilePage is the daily run's step. It raises attention on what differs, and orders the checks that start from the ledger.
func (s *Service) reconcilePage(ctx context.Context, run *reconcile.Run) (engine.Result[*reconcile.Run], error) {
	state := run.State()
	ops, err := s.Store.Find(ctx, ports.Query{
		Kinds: reconciledKinds, Updated: ports.Period{From: state.From, To: state.To}, Order: ports.ByUpdate, After: state.Cursor, Limit: atOnce,
	})
	findings := s.compareAll(ctx, ops)
	// If nothing could be checked, a remote is down, and the run waits. It passes one row now and then, in case they are all slow.
	outage := !slices.ContainsFunc(findings, func(f Finding) bool { return f.Verdict != reconcile.Unchecked || operation.IsUnreadable(f.Operation) })
	if outage && len(findings) > 0 {
		if findings = findings[:1]; state.Failure.Count == 0 || len(ops) == atOnce && state.Failure.Count < 5 {
			return nil, errors.New(findings[0].Detail)
		}
	}
	return func(u *engine.UnitOfWork, run *reconcile.Run) (err error) {
		var scopes []reconcile.Scope
		if len(findings) == 0 {
			run.Finish(u.Now)
			scopes = s.ofPeriod(state.From, state.To)
		}
		for _, f := range findings {
			head := f.Operation.Head()
			if f.Verdict == reconcile.Differs {
				err = errors.Join(err, record(u, reconcile.OfOperation(head.ID, f.Detail)))
			} else if f.Verdict == reconcile.Unchecked && !operation.IsUnreadable(f.Operation) {
				scopes = append(scopes, reconcile.Scope{Of: reconcile.OneOperation, Operation: head.ID, To: state.To})
			}
			for _, alias := range touched(f.Operation) {
				if scope := (reconcile.Scope{Of: reconcile.AccountChain, Alias: alias, From: state.From, To: state.To}); !slices.Contains(scopes, scope) {
					scopes = append(scopes, scope)
				}
			}
			run.Passed(reconcile.Cursor{At: head.UpdatedAt, ID: head.ID}, f.Verdict)
		}
		for _, scope := range scopes {
			err = errors.Join(err, s.order(u, scope))
		}
		return err
	}, err
}
