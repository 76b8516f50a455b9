package cashins

import (
	"context"
	"errors"

	"devolve/application/internal/refuse"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/pix"
	"devolve/ports"
)

// Holder is the account as the DICT and other banks know it. It refuses, with that code, one that a Pix with those details would not reach.
func (s *Service) Holder(ctx context.Context, account ledger.AccountID, refusal fault.Code) (pix.Party, error) {
	party, err := s.Directory.Holder(ctx, account)
	if party.ISPB = s.ISPB; errors.Is(err, ports.ErrNotFound) {
		if _, err = s.Directory.Account(ctx, account); err == nil {
			err = fault.New(refusal, "the CRM has no bank details for the account")
		}
	}
	if err != nil {
		return party, refuse.IfNotFound(err, refuse.NoAccount)
	}
	if lacks := party.Lacks(); lacks != "" {
		return party, fault.New(refusal, "the account's entry in the CRM lacks %s", lacks)
	}
	found, err := s.Directory.AccountOf(ctx, party)
	if errors.Is(err, ports.ErrNotFound) || err == nil && found.ID != account {
		err = fault.New(refusal, "no Pix could reach the account: it is not in BRL, or another in the CRM has the same branch, number and tax id")
	}
	return party, err
}
