package cashins

import (
	"cmp"
	"context"
	"errors"
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/application/internal/restraints"
	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/pix"
	"devolve/ports"
)

// Approval is the answer that a Pix will get, as far as the remotes decide it.
type Approval struct {
	record    pix.Record
	recipient cashin.Recipient
	err       error
}

// PrepareApproval makes the remote calls of an approval, which must not be part of a unit of work.
func (s *Service) PrepareApproval(ctx context.Context, record pix.Record) Approval {
	recipient, err := s.findRecipient(ctx, record.Payment, true)
	return Approval{record, recipient, err}
}

// Answer approves or denies the Pix once, and gives the same answer to the question's duplicates. An empty denial accepts it.
func (a Approval) Answer(u *engine.UnitOfWork, c *cashin.CashIn) (denial fault.Code, _ error) {
	if c.State().Unanswered() {
		if err := a.decide(u, c); err != nil {
			return "", err
		}
	}
	switch state := c.State(); {
	case !a.record.Describes(state.Payment):
		return fault.ProviderMismatch, nil
	case state.Status == cashin.Denied, state.Status == cashin.Abandoned:
		return cmp.Or(state.Refusal, fault.RequestTimeout), nil
	}
	return "", nil
}

func (a Approval) decide(u *engine.UnitOfWork, c *cashin.CashIn) error {
	recipient, err := a.recipient, a.err
	if err == nil {
		err = reserve(u, c, &recipient)
	}
	if refusal := fault.From(err); refusal != nil {
		c.Deny(refusal, u.Now)
		return nil
	}
	if err == nil {
		c.Approve(recipient, u.Now)
	}
	return err
}

// lapseApproval asks the provider first, since it may be only its webhook that never came.
func (s *Service) lapseApproval(ctx context.Context, c *cashin.CashIn) (engine.Result[*cashin.CashIn], error) {
	record, err := s.Provider.Query(ctx, c.State().Payment)
	return engine.Apply(func(c *cashin.CashIn, now time.Time) {
		if record.Status != pix.NotFound {
			c.Hear(record, now)
		}
		c.Abandon("no settlement followed", now)
	}), err
}

// findRecipient heeds a fraud marker only while the Pix can be stopped. One that has settled is credited all the same.
func (s *Service) findRecipient(ctx context.Context, payment pix.Payment, stoppable bool) (recipient cashin.Recipient, err error) {
	var account ledger.Account
	if payment.IsReturn() {
		var paid *cashout.Cashout
		if paid, err = engine.LoadByExternalID[*cashout.Cashout](s.engine.Read(ctx), payment.Original); err != nil {
			return recipient, refuse.IfNotFound(err, fault.New(fault.TransferNotFound, "we have no cashout %s to be refunded", payment.Original))
		}
		recipient.Cashout = paid.Head().ID
		account, err = s.Directory.Account(ctx, paid.State().Account)
	} else {
		account, err = s.Directory.AccountOf(ctx, payment.Payee)
	}
	if err != nil {
		return recipient, refuse.IfNotFound(err, fault.New(fault.RecipientInvalid, "the CRM does not have exactly one such account"))
	}
	recipient.Account, recipient.Alias = account.ID, account.Alias
	if err = account.CheckReceive(); err == nil && stoppable && !payment.GivesBack() {
		err = s.checkMarkers(ctx, account.ID, payment.Payee.Document)
	}
	if err != nil || payment.Key == "" || payment.IsReturn() {
		return recipient, err
	}
	entry, err := s.Settings.Key(ctx, payment.Key)
	if err == nil && entry.Account != account.ID {
		err = ports.ErrNotFound
	}
	return recipient, refuse.IfNotFound(err, fault.New(fault.KeyNotOwned, "the key is not that account's"))
}

// checkMarkers asks the CRM whose account it is only if the Pix, whose tax id the account was found by, has none.
func (s *Service) checkMarkers(ctx context.Context, account ledger.AccountID, holder pix.TaxID) error {
	if holder == "" {
		party, err := s.Directory.Holder(ctx, account)
		if holder = party.Document; err != nil && !errors.Is(err, ports.ErrNotFound) {
			return err
		}
	}
	markers, err := restraints.Markers(s.engine.Read(ctx), holder)
	return cmp.Or(err, markers.CheckReceive())
}
