package cashins

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/domain/access"
	"devolve/domain/collection"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

var errKeyTaken = fault.New(fault.KeyTaken, "this key is already registered")

// RegisterKey enters a key in the DICT and keeps it here. An empty key asks for a random one.
// After an unknown outcome the client repeats the request, which the DICT takes as the same entry.
func (s *Service) RegisterKey(ctx context.Context, caller access.Caller, key pix.Key, idem engine.Idempotency) (engine.Answer[ledger.KeyEntry], error) {
	return engine.Idempotent(ctx, s.engine, engine.AccountScope(caller), idem, key, func(idemKey *engine.IdempotencyKey[ledger.KeyEntry]) (entry ledger.KeyEntry, err error) {
		entry = ledger.KeyEntry{Key: key, Account: caller.Account}
		if entry.Holder, err = s.Holder(ctx, caller.Account, fault.RecipientInvalid); err != nil {
			return entry, err
		}
		if err := entry.Check(); err != nil {
			return entry, err
		}
		if _, err := s.Settings.Key(ctx, key); !errors.Is(err, ports.ErrNotFound) {
			return entry, cmp.Or[error](err, errKeyTaken)
		}
		if entry.Key, err = refuse.UnlessDone(s.DICT.Register(ctx, entry)); err != nil {
			return entry, err
		}
		err = s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
			u.Include(func(change *ports.Change) { change.Key = &entry })
			return idemKey.Claim(u, string(entry.Key), entry)
		})
		if errors.Is(err, ports.ErrKeyTaken) {
			err = errKeyTaken
		}
		return entry, err
	})
}

// Keys lists those that the caller sees.
func (s *Service) Keys(ctx context.Context, caller access.Caller, offset, limit int) ([]ledger.KeyEntry, error) {
	return s.Settings.Keys(ctx, caller.Account, offset, limit)
}

// FindKeys is Keys with filters.
func (s *Service) FindKeys(ctx context.Context, caller access.Caller, filter ports.KeyFilter) ([]ledger.KeyEntry, error) {
	search, filters := s.Settings.(ports.KeySearch)
	switch filter.Account = caller.Account; {
	case filters:
		return search.FindKeys(ctx, filter)
	case filter.Key != "" || filter.Type != "":
		return nil, fault.New(fault.NotSupported, "this store cannot filter keys")
	}
	return s.Keys(ctx, caller, filter.Offset, filter.Limit)
}

// DeleteKey removes the key from the DICT first, so that a failure leaves it here to be deleted again.
func (s *Service) DeleteKey(ctx context.Context, caller access.Caller, key pix.Key) error {
	if _, err := s.OwnKey(ctx, caller, key); err != nil {
		return err
	}
	if _, err := refuse.UnlessDone(s.DICT.Unregister(ctx, key)); err != nil {
		return err
	}
	if err := s.withdrawCollectionsOf(ctx, key); err != nil {
		return err
	}
	return refuse.IfNotFound(s.Settings.DeleteKey(ctx, key), refuse.NoKey)
}

func (s *Service) withdrawCollectionsOf(ctx context.Context, key pix.Key) error {
	query := ports.Query{
		Kinds: []operation.Kind{operation.Collection}, Statuses: []operation.Status{collection.Active},
		Charge: ports.ChargeFilter{Key: key, KeyDeleted: new(false)}, Limit: 200,
	}
	for more := true; more; {
		err := s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
			open, err := engine.LoadMatching[*collection.Collection](u, query)
			open = slices.DeleteFunc(open, func(c *collection.Collection) bool { return c.State().Payee.Key != key || c.State().KeyDeleted })
			for _, c := range open {
				c.LoseKey(u.Now)
			}
			more = len(open) == query.Limit
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// OwnKey gives a key of the caller's.
func (s *Service) OwnKey(ctx context.Context, caller access.Caller, key pix.Key) (ledger.KeyEntry, error) {
	entry, err := s.Settings.Key(ctx, key)
	if err == nil && !caller.Sees(entry.Account) {
		return ledger.KeyEntry{}, refuse.NoKey
	}
	return entry, refuse.IfNotFound(err, refuse.NoKey)
}
