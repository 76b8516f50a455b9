package application

import (
	"cmp"
	"context"
	"errors"

	"devolve/domain/access"
	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/pix"
	"devolve/ports"
)

var (
	errNoKey    = fault.New(fault.KeyNotFound, "no such Pix key")
	errKeyTaken = fault.New(fault.KeyTaken, "this key is already registered")
)

// RegisterKey enters a key in the DICT and keeps it here. An empty key asks for a random one.
// After an unknown outcome the client repeats the request, which the DICT takes as the same entry.
func (a *App) RegisterKey(ctx context.Context, caller access.Caller, key pix.Key, idem Idempotency) (Answer[ledger.KeyEntry], error) {
	return once(ctx, a, idem.of(caller), key, func(r *receipt[ledger.KeyEntry]) (entry ledger.KeyEntry, err error) {
		entry = ledger.KeyEntry{Key: key, Account: caller.Account}
		if entry.Holder, err = a.holder(ctx, caller.Account); err != nil {
			return entry, err
		}
		if kind := key.Type(); (kind == pix.KeyCPF || kind == pix.KeyCNPJ) && pix.TaxID(key) != entry.Holder.Document {
			return entry, fault.Invalid("must be the account holder's own %s", kind).On("key")
		}
		if _, err := a.ports.Settings.Key(ctx, key); !errors.Is(err, ports.ErrNotFound) {
			return entry, cmp.Or[error](err, errKeyTaken)
		}
		if entry.Key, err = providerResult(a.ports.DICT.Register(ctx, entry)); err != nil {
			return entry, err
		}
		err = a.transact(ctx, func(u *unit) error {
			u.change.Key = &entry
			return r.claim(u, string(entry.Key), entry)
		})
		if errors.Is(err, ports.ErrKeyTaken) {
			err = errKeyTaken
		}
		return entry, err
	})
}

// Keys lists those that the caller sees.
func (a *App) Keys(ctx context.Context, caller access.Caller, offset, limit int) ([]ledger.KeyEntry, error) {
	return a.ports.Settings.Keys(ctx, caller.Account, offset, limit)
}

// DeleteKey removes the key from the DICT first, so that a failure leaves it here to be deleted again.
func (a *App) DeleteKey(ctx context.Context, caller access.Caller, key pix.Key) error {
	if _, err := a.ownKey(ctx, caller, key); err != nil {
		return err
	}
	if _, err := providerResult(a.ports.DICT.Unregister(ctx, key)); err != nil {
		return err
	}
	return orMissing(a.ports.Settings.DeleteKey(ctx, key), errNoKey)
}

func (a *App) ownKey(ctx context.Context, caller access.Caller, key pix.Key) (ledger.KeyEntry, error) {
	entry, err := a.ports.Settings.Key(ctx, key)
	if err == nil && !caller.Sees(entry.Account) {
		return ledger.KeyEntry{}, errNoKey
	}
	return entry, orMissing(err, errNoKey)
}

// providerResult is for calls that move no money, whose failure is the client's to retry.
func providerResult[T any](result call.Result[T]) (T, error) {
	switch result.Outcome {
	case call.Done:
		return result.Value, nil
	case call.Refused:
		return result.Value, fault.New(fault.ProviderRefused, "BTG refused it: %s", result.Detail)
	default:
		return result.Value, fault.New(fault.ProviderUnavailable, "BTG could not be asked: %v", result.Detail)
	}
}
