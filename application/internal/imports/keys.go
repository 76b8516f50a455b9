package imports

import (
	"context"
	"errors"

	"devolve/application/internal/parallel"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/ports"
)

// Keys checks keys that the DICT already has, and with save keeps those that are not refused. It fills in their holders.
func (i *Import) Keys(ctx context.Context, entries []ledger.KeyEntry, save bool) (outcomes []Outcome, _ error) {
	accounts := make([]ledger.AccountID, len(entries))
	for n, entry := range entries {
		accounts[n] = entry.Account
	}
	if err := i.holders.learn(ctx, accounts); err != nil {
		return nil, err
	}
	done, err := parallel.Map(entries, len(entries), func(entry ledger.KeyEntry) (Outcome, error) { return i.key(ctx, entry, save) })
	for _, one := range done {
		outcomes = append(outcomes, one.Value)
	}
	return outcomes, err
}

func (i *Import) key(ctx context.Context, entry ledger.KeyEntry, save bool) (Outcome, error) {
	stored, err := i.Settings.Key(ctx, entry.Key)
	switch {
	case err == nil && stored.Account == entry.Account:
		return Outcome{Effect: Unchanged}, nil
	case err == nil:
		return refused(fault.Invalid("contradicts what is stored: the key is account %s's", stored.Account).On("account_id"))
	case !errors.Is(err, ports.ErrNotFound):
		return Outcome{}, err
	}
	var refusal *fault.Error
	if entry.Holder, refusal = i.holders.of(entry.Account, "account_id"); refusal == nil {
		refusal = fault.From(entry.Check())
	}
	switch {
	case refusal != nil:
		return refused(refusal)
	case !save:
		return Outcome{Effect: Added}, nil
	}
	return Outcome{Effect: Added}, i.Store.Commit(ctx, ports.Change{Key: &entry})
}
