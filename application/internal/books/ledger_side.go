package books

import (
	"context"
	"errors"
	"time"

	"devolve/application/internal/parallel"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// These checks start from the ledger, and so find what our own records cannot show.

func (s *Service) walkChain(ctx context.Context, scope reconcile.Scope, p *reconcile.Progress) ([]reconcile.Difference, error) {
	if p.Walk.ReadAt.IsZero() {
		live, err := s.Books.Standing(ctx, scope.Alias)
		if p.StartWalk(live, s.engine.Now()); errors.Is(err, ports.ErrNotFound) {
			p.Done, err = true, nil // It has been deleted, which takes an empty balance.
		}
		return nil, err
	}
	entries, cursor, err := s.Books.Entries(ctx, p.Walk.Live.Account, p.Page)
	if err != nil || !p.Read(entries, cursor, scope.From) {
		return nil, err
	}
	var inDoubt []pix.Amount
	if p.Round > 0 && p.Suspicious(scope.From, s.engine.Now()) {
		err = s.eachUnfinished(ctx, reconciledKinds, func(op operation.Operation) { inDoubt = append(inDoubt, reconcile.InDoubt(op, scope.Alias)...) })
	}
	return p.EndRound(scope, inDoubt, s.engine.Now()), err
}

func (s *Service) readTransactions(ctx context.Context, scope reconcile.Scope, p *reconcile.Progress) (found []reconcile.Difference, _ error) {
	const searchReach = 28 * 24 * time.Hour
	if p.Listing.Until.IsZero() {
		p.Listing = reconcile.StartListing(scope)
	}
	transactions, cursor, err := s.Journal.OurTransactions(ctx, ports.Period{From: p.Listing.Since(scope), To: p.Listing.Until}, p.Listing.Cursor)
	if errors.Is(err, ports.ErrUnservable) {
		found, p.Done = p.Listing.Failed(scope)
		return found, nil
	}
	if err != nil {
		return nil, err
	}
	owners, err := parallel.Map(transactions, len(transactions), func(t ledger.Transaction) (operation.Operation, error) {
		return s.Store.Load(ctx, reconcile.Owner(t.Key))
	}, ports.ErrNotFound, ports.ErrUnreadable)
	for i, t := range transactions {
		owner := owners[i].Value
		if t.CreatedAt.Before(scope.From) || !t.CreatedAt.Before(scope.To) || errors.Is(owners[i].Err, ports.ErrUnreadable) {
			continue
		}
		searched := owner != nil && !owner.Head().CreatedAt.Before(scope.From) && s.engine.Now().Sub(owner.Head().CreatedAt) < searchReach
		if difference, differs := reconcile.Stranger(t, owner, searched); differs {
			found = append(found, difference)
		}
	}
	p.Done = p.Listing.Read(scope, cursor)
	return found, err
}

func (s *Service) weighPool(ctx context.Context, alias ledger.Alias, p *reconcile.Progress) ([]reconcile.Difference, error) {
	before, err := s.kept(ctx, alias)
	if err != nil {
		return nil, err
	}
	live, err := s.Books.Standing(ctx, alias)
	if err != nil && !errors.Is(err, ports.ErrNotFound) {
		return nil, err
	}
	after, err := s.kept(ctx, alias)
	return p.Weigh(alias, live.Position, before, after, s.engine.Now()), err
}

func (s *Service) kept(ctx context.Context, alias ledger.Alias) (kept reconcile.Kept, _ error) {
	count := func(op operation.Operation) { kept.Count(op, alias) }
	if alias == s.BlockAlias {
		blocks := []operation.Kind{operation.Block}
		err := errors.Join(
			s.each(ctx, ports.Query{Kinds: blocks, Statuses: []operation.Status{med.Holding}}, count),
			s.each(ctx, ports.Query{Kinds: blocks, Statuses: []operation.Status{med.Empty}, Active: true}, count),
		)
		return kept, err
	}
	accounts, err := s.Clearing.ClearingAccounts(ctx)
	for _, account := range accounts {
		if account.Alias == alias {
			kept = reconcile.KeptInClearing(account)
		}
	}
	err = errors.Join(err, s.eachUnfinished(ctx, []operation.Kind{operation.Refund, operation.Cashout, operation.ClearingBatch}, count))
	return kept, err
}

// ofPeriod is the checks that concern no one operation.
func (s *Service) ofPeriod(from, to time.Time) []reconcile.Scope {
	scopes := []reconcile.Scope{{Of: reconcile.Transactions, From: from, To: to}, {Of: reconcile.PooledBalance, Alias: s.BlockAlias, To: to}}
	if s.Clearing != nil && s.ClearingAlias != "" {
		scopes = append(scopes, reconcile.Scope{Of: reconcile.PooledBalance, Alias: s.ClearingAlias, To: to})
	}
	return scopes
}

// touched lists the accounts that the operation's movements may have changed.
func touched(op operation.Operation) (aliases []ledger.Alias) {
	if poster, ok := op.(operation.Poster); ok {
		for _, movement := range poster.Movements() {
			aliases = append(aliases, movement.Accounts()...)
		}
	}
	return aliases
}
