package cashins

import (
	"context"
	"errors"

	"devolve/application/internal/refuse"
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
func (s *Service) Fee(ctx context.Context, account ledger.AccountID) (AccountFee, error) {
	fee, err := s.Settings.Fee(ctx, account)
	if errors.Is(err, ports.ErrNotFound) {
		return AccountFee{s.DefaultFee, true}, nil
	}
	return AccountFee{Fee: fee}, err
}

// SetFee first checks both accounts, since a fee that cannot be booked would hold up every cash-in.
func (s *Service) SetFee(ctx context.Context, account ledger.AccountID, fee cashin.Fee) error {
	if fee.Alias == "" {
		fee.Alias = s.DefaultFee.Alias
	}
	if err := fee.Validate(); err != nil {
		return err
	}
	if _, err := s.Directory.Account(ctx, account); err != nil {
		return refuse.IfNotFound(err, refuse.NoAccount)
	}
	if refusal := s.CheckNotPooled(fee.Alias, "accountAlias"); refusal != nil {
		return refusal
	}
	if fee.Alias != "" {
		if _, err := s.Directory.AccountByAlias(ctx, fee.Alias); err != nil {
			return refuse.IfNotFound(err, fault.Invalid("is not an account in the ledger").On("accountAlias"))
		}
	}
	return s.Settings.SaveFee(ctx, account, fee)
}

// RemoveFee returns the account to the configured fee.
func (s *Service) RemoveFee(ctx context.Context, account ledger.AccountID) error {
	if err := s.Settings.DeleteFee(ctx, account); !errors.Is(err, ports.ErrNotFound) {
		return err
	}
	return nil
}

// CheckNotPooled refuses the accounts in which we keep other people's money.
func (s *Service) CheckNotPooled(alias ledger.Alias, field string) *fault.Error {
	switch alias {
	case "":
	case s.BlockAlias:
		return fault.Invalid("must not be the account that holds blocked money").On(field)
	case s.ClearingAlias, ledger.External:
		return fault.Invalid("must not be the clearing account, or the external one").On(field)
	}
	return nil
}
