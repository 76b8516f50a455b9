package application

import (
	"cmp"
	"context"
	"errors"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/collection"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// approveCashIn answers BTG's question once, and gives the same answer to its duplicates.
func (a *App) approveCashIn(ctx context.Context, record pix.Record) (id operation.ID, denial fault.Code, err error) {
	recipient, vetting := a.findRecipient(ctx, record.Payment)
	err = a.transact(ctx, func(u *unit) error {
		op, err := u.subjectOf(record)
		if err != nil {
			return err
		}
		id, denial = op.Head().ID, ""
		c, ok := op.(*cashin.CashIn)
		if !ok {
			return nil // It is the first status of something that we sent.
		}
		if c.State().Unanswered() {
			if err := u.answer(c, recipient, vetting); err != nil {
				return err
			}
		}
		switch s := c.State(); {
		case !record.Describes(s.Payment):
			denial = fault.ProviderMismatch
		case s.Status == cashin.Denied, s.Status == cashin.Abandoned:
			denial = cmp.Or(s.Refusal, fault.RequestTimeout)
		}
		return nil
	})
	return id, denial, err
}

func (u *unit) answer(c *cashin.CashIn, recipient cashin.Recipient, err error) error {
	if err == nil {
		err = u.reserve(c, &recipient)
	}
	switch refusal := fault.From(err); {
	case refusal != nil:
		c.Deny(refusal, u.now)
	case err != nil:
		return err
	default:
		c.Approve(recipient, u.now)
	}
	return nil
}

// admitCashIn plans the credit of a settled Pix. One with no fresh approval, such as any intra-PSP one, is checked first.
func (a *App) admitCashIn(ctx context.Context, c *cashin.CashIn, step operation.Step) effect {
	s := c.State()
	if step == cashin.Lapse {
		return a.lapseApproval(ctx, s.Payment)
	}
	recipient := s.Recipient
	var vetting error
	if s.NeedsCheck(a.Now()) {
		if recipient, vetting = a.findRecipient(ctx, s.Payment); vetting != nil && fault.From(vetting) == nil {
			return failure(vetting)
		}
	}
	return then(func(u *unit, c *cashin.CashIn) error {
		err := vetting
		if err == nil {
			err = u.planCredit(c, recipient)
		}
		if refusal := fault.From(err); refusal != nil {
			c.Refuse(refusal, u.now)
			return nil
		}
		return err
	})
}

// lapseApproval asks first, since it may be only BTG's webhook that never came.
func (a *App) lapseApproval(ctx context.Context, payment pix.Payment) effect {
	record, err := a.ports.Provider.Query(ctx, payment)
	if err != nil {
		return failure(err)
	}
	return note(func(c *cashin.CashIn, now time.Time) {
		if record.Status != pix.NotFound {
			c.Hear(record, now)
		}
		c.Abandon("no settlement followed", now)
	})
}

func (a *App) findRecipient(ctx context.Context, payment pix.Payment) (recipient cashin.Recipient, err error) {
	var account ledger.Account
	if payment.IsReturn() {
		var paid *cashout.Cashout
		if paid, err = named[*cashout.Cashout](a.read(ctx), payment.Original); err != nil {
			return recipient, orMissing(err, fault.New(fault.TransferNotFound, "we have no cashout %s to be refunded", payment.Original))
		}
		recipient.Cashout = paid.Head().ID
		account, err = a.ports.Directory.Account(ctx, paid.State().Account)
	} else {
		account, err = a.ports.Directory.AccountOf(ctx, payment.Payee)
	}
	if err != nil {
		return recipient, orMissing(err, fault.New(fault.RecipientInvalid, "the CRM does not have exactly one such account"))
	}
	recipient.Account, recipient.Alias = account.ID, account.Alias
	if err := account.CheckReceive(); err != nil || payment.Key == "" || payment.IsReturn() {
		return recipient, err
	}
	entry, err := a.ports.Settings.Key(ctx, payment.Key)
	if err == nil && entry.Account != account.ID {
		err = ports.ErrNotFound
	}
	return recipient, orMissing(err, fault.New(fault.KeyNotOwned, "the key is not that account's"))
}

// reserve takes what a cash-in must not share: its collection, or its part of the cashout that it refunds.
func (u *unit) reserve(c *cashin.CashIn, recipient *cashin.Recipient) error {
	s := c.State()
	if s.Payment.IsReturn() {
		paid, err := load[*cashout.Cashout](u, recipient.Cashout)
		if err != nil {
			return err
		}
		return paid.ExpectReturn(s.ID, s.Payment.Amount, u.now)
	}
	id, ok := operation.ParseCompactID(string(s.Payment.TxID))
	if !ok {
		return nil
	}
	charge, err := load[*collection.Collection](u, id)
	if errors.Is(err, ports.ErrNotFound) {
		return nil // A static code's txid is whatever its owner chose.
	}
	if err != nil {
		return err
	}
	recipient.Collection = id
	return charge.Reserve(s.ID, recipient.Account, s.Payment.Amount, u.now)
}

func (u *unit) planCredit(c *cashin.CashIn, recipient cashin.Recipient) error {
	if err := u.reserve(c, &recipient); err != nil {
		return err
	}
	fee, err := u.Fee(u.ctx, recipient.Account)
	if err != nil {
		return err
	}
	c.Plan(recipient, fee.Fee)
	blocks, err := u.ports.Store.Find(u.ctx, ports.Query{Kinds: []operation.Kind{operation.Block}, Account: recipient.Account, Active: true, ForChange: true})
	for _, block := range among[*med.Block](u, blocks) {
		block.Expect(c)
	}
	return err
}
