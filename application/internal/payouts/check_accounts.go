package payouts

import (
	"cmp"
	"context"
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/application/internal/restraints"
	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/refund"
)

// vet makes the checks that the request could not.
func (s *Service) vet(ctx context.Context, op Payer) (engine.Result[Payer], error) {
	err := s.checkAll(ctx, op)
	if err != nil && !fault.IsFinal(err) {
		return nil, err
	}
	return engine.Apply(func(op Payer, now time.Time) { op.Outgoing().Checked(fault.From(err), now) }), nil
}

type postingPayer interface {
	Payer
	operation.Poster
}

// checkDebit repeats the checks that may no longer hold. A debit is put back whatever the account's standing.
func (s *Service) checkDebit(ctx context.Context, op postingPayer) error {
	switch state := op.Outgoing().Progress(); {
	case state.Revert.Key != "":
		return nil
	case ledger.CheckIsStale(state.CreatedAt, s.engine.Now()):
		return s.checkAll(ctx, op)
	case state.Tentative: // Its request has only just made them.
		return nil
	}
	return s.checkBlocks(ctx, op)
}

func (s *Service) checkAll(ctx context.Context, op Payer) error {
	if _, err := s.checkAccounts(ctx, op); err != nil {
		return err
	}
	return s.checkBlocks(ctx, op)
}

// checkAccounts gives the paying accounts that it has read, as the two functions below do.
func (s *Service) checkAccounts(ctx context.Context, op Payer) ([]ledger.Account, error) {
	if c, isCashout := op.(*cashout.Cashout); isCashout {
		switch state := c.State(); {
		case state.Repays.Answers != "": // Like an FR01 refund.
			return nil, nil
		case state.Repays.CashIn != "": // Like any other refund.
			return maySend(s.Directory.Account(ctx, state.Account))
		default:
			return s.checkCashout(ctx, state.Account, state.Payment)
		}
	}
	state := op.(*refund.Refund).State()
	original, err := engine.Load[*cashin.CashIn](s.engine.Read(ctx), state.CashIn)
	if err != nil {
		return nil, err
	}
	return s.checkRefundAccounts(ctx, original.State(), state.Payment.Reason, state.Payers, state.Operations())
}

func (s *Service) checkCashout(ctx context.Context, account ledger.AccountID, payment pix.Payment) ([]ledger.Account, error) {
	markers, err := restraints.Markers(s.engine.Read(ctx), payment.Payer.Document)
	if err = cmp.Or(err, markers.CheckSend()); err != nil {
		return nil, err
	}
	return maySend(s.Directory.Account(ctx, account))
}

// checkRefundAccounts applies the rules of a refund that take a call to the ledger. named is the payers, if the request named them.
func (s *Service) checkRefundAccounts(
	ctx context.Context, original cashin.State, reason pix.Reason, payers, named ledger.Legs,
) (accounts []ledger.Account, _ error) {
	if len(named) > 0 && (!original.Imported || original.Credit.Transaction != "") { // Else the import's own word is all there is.
		booked, err := s.Ledger.Transaction(ctx, original.Credit.Transaction)
		if err != nil {
			return nil, refuse.IfNotFound(err, fault.New(fault.OriginalNotFound, "Midaz does not have the original transaction"))
		}
		if err := refund.CheckCredited(named, original, booked); err != nil {
			return nil, err
		}
	}
	if reason.IsMED() { // A fraudster's account is likely to be blocked, and must pay all the same.
		return nil, nil
	}
	for _, leg := range payers {
		payer, err := maySend(s.readPayer(ctx, original, leg.Alias))
		if err != nil {
			return nil, err
		}
		accounts = append(accounts, payer...)
	}
	return accounts, nil
}

func (s *Service) readPayer(ctx context.Context, original cashin.State, alias ledger.Alias) (ledger.Account, error) {
	if alias == original.Recipient.Alias {
		return s.Directory.Account(ctx, original.Recipient.Account)
	}
	return s.Directory.AccountByAlias(ctx, alias)
}

var errAccountGone = fault.New(fault.AccountCannotSend, "the ledger no longer has the account")

func maySend(account ledger.Account, err error) ([]ledger.Account, error) {
	if err != nil {
		return nil, refuse.IfNotFound(err, errAccountGone)
	}
	return []ledger.Account{account}, account.CheckSend()
}
