package application

import (
	"context"
	"errors"

	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/ports"
)

// AccountFee is the fee that an account pays on cash-ins.
type AccountFee struct {
	cashin.Fee
	// Default says that the account has no fee of its own.
	Default bool
}

// Fee gives the account's own fee, or the configured one.
func (a *App) Fee(ctx context.Context, account ledger.AccountID) (AccountFee, error) {
	fee, err := a.ports.Settings.Fee(ctx, account)
	if errors.Is(err, ports.ErrNotFound) {
		return AccountFee{a.policy.DefaultFee, true}, nil
	}
	return AccountFee{Fee: fee}, err
}

// SetFee first checks both accounts, since a fee that cannot be booked would hold up every cash-in.
func (a *App) SetFee(ctx context.Context, account ledger.AccountID, fee cashin.Fee) error {
	if fee.Alias == "" {
		fee.Alias = a.policy.DefaultFee.Alias
	}
	if err := fee.Validate(); err != nil {
		return err
	}
	if _, err := a.ports.Directory.Account(ctx, account); err != nil {
		return orMissing(err, errNoAccount)
	}
	if fee.Alias == a.policy.BlockAlias {
		return fault.Invalid("must not be the account that holds blocked money").On("accountAlias")
	}
	if fee.Alias != "" {
		if _, err := a.ports.Directory.AccountByAlias(ctx, fee.Alias); err != nil {
			return orMissing(err, fault.Invalid("is not an account in the ledger").On("accountAlias"))
		}
	}
	return a.ports.Settings.SaveFee(ctx, account, fee)
}

// RemoveFee returns the account to the configured fee.
func (a *App) RemoveFee(ctx context.Context, account ledger.AccountID) error {
	if err := a.ports.Settings.DeleteFee(ctx, account); !errors.Is(err, ports.ErrNotFound) {
		return err
	}
	return nil
}
