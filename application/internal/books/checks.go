package books

import (
	"context"
	"errors"
	"time"

	"devolve/application/internal/engine"
	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// order starts the scope's check, unless it has been started.
func (s *Service) order(u *engine.UnitOfWork, scope reconcile.Scope) error {
	name := scope.Name()
	if s.Books == nil && scope.Of != reconcile.OneOperation || len(engine.Unsaved(u, func(c *reconcile.Check) bool { return c.State().Name() == name })) > 0 {
		return nil
	}
	_, err := engine.LoadByExternalID[*reconcile.Check](u, name)
	if errors.Is(err, ports.ErrNotFound) {
		u.Add(reconcile.NewCheck(u.NewID(), scope, u.Now))
		return nil
	}
	return err
}

// checkAfterDoubt is for the ledger that forgets an attempt that it has applied. Only the chain of balances shows that.
func (s *Service) checkAfterDoubt(u *engine.UnitOfWork, op operation.Operation, event operation.Event) (err error) {
	if event != operation.DoubtEnded {
		return nil
	}
	movement := op.Head().Doubted()
	for _, alias := range movement.Accounts() {
		err = errors.Join(err, s.order(u, reconcile.AfterDoubt(alias, movement.Doubt.Since(), u.Now)))
	}
	return err
}

// shareOfCheck keeps the thousands of checks of a daily run to a few workers, and from delaying one that follows a doubt.
func shareOfCheck(op operation.Operation) ports.Share {
	if op.(*reconcile.Check).State().To.Before(op.Head().CreatedAt) {
		return ports.Share{Group: "reconciliation", Member: "daily"}
	}
	return ports.Share{Group: "reconciliation"}
}

// runCheck is a check's step. It goes on for a few seconds, and saves how far it has come.
func (s *Service) runCheck(ctx context.Context, check *reconcile.Check) (engine.Result[*reconcile.Check], error) {
	const stint, mostFindings = 2 * time.Second, 100
	state, start := check.State(), s.engine.Now()
	var found []reconcile.Difference
	pages, failure := 0, error(nil)
	for now := start; failure == nil && !state.Done && !state.WaitUntil.After(now) && now.Sub(start) < stint && len(found) < mostFindings; now = s.engine.Now() {
		more, err := s.examine(ctx, state.Scope, &state.Progress)
		if failure = err; err == nil {
			found, pages = append(found, more...), pages+1
		}
	}
	if pages == 0 && failure != nil { // Else what was read is saved, and the next step meets the failure.
		return nil, failure
	}
	return func(u *engine.UnitOfWork, check *reconcile.Check) (err error) {
		check.Examined(state.Progress)
		for _, difference := range found {
			err = errors.Join(err, record(u, difference))
		}
		return err
	}, nil
}

// examine takes a check one call further. If it fails, the progress is as it was.
func (s *Service) examine(ctx context.Context, scope reconcile.Scope, progress *reconcile.Progress) (found []reconcile.Difference, err error) {
	p := *progress
	switch scope.Of {
	case reconcile.AccountChain:
		found, err = s.walkChain(ctx, scope, &p)
	case reconcile.Transactions:
		found, err = s.readTransactions(ctx, scope, &p)
	case reconcile.PooledBalance:
		found, err = s.weighPool(ctx, scope.Alias, &p)
	case reconcile.OneOperation:
		found, err = s.compareOne(ctx, scope.Operation, &p)
	}
	if err == nil {
		*progress = p
	}
	return found, err
}

func (s *Service) compareOne(ctx context.Context, id operation.ID, p *reconcile.Progress) ([]reconcile.Difference, error) {
	op, err := s.Store.Load(ctx, id)
	if p.Done = true; err != nil {
		return nil, err
	}
	switch f := s.Compare(ctx, op); f.Verdict {
	case reconcile.Unchecked:
		return nil, errors.New(f.Detail)
	case reconcile.Differs:
		return []reconcile.Difference{reconcile.OfOperation(id, f.Detail)}, nil
	case reconcile.Agrees, reconcile.OnItsWay:
	}
	return nil, nil
}
