package application

import (
	"context"
	"crypto/rand"
	"errors"

	"devolve/domain/access"
	"devolve/domain/cashout"
	"devolve/domain/collection"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/pix"
	"devolve/ports"
)

// CashoutOrder names a destination in one of three ways.
type CashoutOrder struct {
	Key    pix.Key
	Code   *pix.BRCode
	Manual pix.Party

	Amount      pix.Amount
	Description string
}

// InitiateCashout finds the destination, and moves no money.
func (a *App) InitiateCashout(
	ctx context.Context, caller access.Caller, order CashoutOrder, idem Idempotency,
) (Answer[cashout.InitiationState], error) {
	return once(ctx, a, idem.of(caller), order, func(r *receipt[cashout.InitiationState]) (answer cashout.InitiationState, _ error) {
		payer, err := a.ports.Directory.Account(ctx, caller.Account)
		if err != nil {
			return answer, orMissing(err, errNoAccount)
		}
		payment := pix.Payment{ID: pix.NewPaymentID(a.policy.ISPB, a.Now(), rand.Text()), Description: order.Description}
		if payment.Payer, err = a.holder(ctx, caller.Account); err != nil {
			return answer, err
		}
		if err := a.address(ctx, &payment, order); err != nil {
			return answer, err
		}
		err = a.transact(ctx, func(u *unit) error {
			initiation, err := cashout.Initiate(a.ports.NewID(), payer, payment, order.Amount, u.now)
			if err != nil {
				return err
			}
			u.add(initiation)
			answer = initiation.State()
			return r.claim(u, string(answer.ID), answer)
		})
		return answer, err
	})
}

var errNoAccount = fault.New(fault.AccountNotFound, "no such account")

func (a *App) holder(ctx context.Context, account ledger.AccountID) (pix.Party, error) {
	party, err := a.ports.Directory.Holder(ctx, account)
	party.ISPB = a.policy.ISPB
	return party, orMissing(err, errNoAccount)
}

func (a *App) address(ctx context.Context, p *pix.Payment, order CashoutOrder) error {
	switch code := order.Code; {
	case code != nil && code.Location != "":
		charge, err := a.resolveCharge(ctx, code.Location)
		if err != nil {
			return err
		}
		p.Initiation, p.Key, p.TxID, p.Amount = pix.DynamicQR, charge.Key, charge.TxID, charge.Amount
	case code != nil:
		p.Initiation, p.Key, p.TxID, p.Amount = pix.StaticQR, code.Key, code.TxID, code.Amount
	case order.Key != "":
		p.Initiation, p.Key = pix.ByKey, order.Key
	default:
		p.Initiation, p.Payee = pix.Manual, order.Manual
		return nil
	}
	// The DICT refuses to look up our own keys.
	entry, err := a.ports.Settings.Key(ctx, p.Key)
	if p.Payee = entry.Holder; errors.Is(err, ports.ErrNotFound) {
		p.Payee, err = a.ports.DICT.LookUp(ctx, p.Key, p.Payer.Document, p.ID)
		err = fromProvider(err)
	}
	return orMissing(err, errNoKey)
}

// resolveCharge leaves it to the cash-in to say whether one of our own collections can still be paid.
func (a *App) resolveCharge(ctx context.Context, location pix.Location) (ports.Charge, error) {
	ours, err := named[*collection.Collection](a.read(ctx), location)
	if err == nil {
		return chargeOf(ours.State()), nil
	}
	if !errors.Is(err, ports.ErrNotFound) {
		return ports.Charge{}, err
	}
	charge, err := a.ports.DICT.Resolve(ctx, location)
	return charge, orMissing(fromProvider(err), fault.New(fault.CollectionInvalid, "the QR code is unknown, expired or already paid"))
}

// fromProvider tells the client that it was BTG that did not answer.
func fromProvider(err error) error {
	switch {
	case errors.Is(err, ports.ErrTimeout):
		return fault.New(fault.ProviderTimeout, "BTG did not answer in time")
	case errors.Is(err, ports.ErrUnavailable):
		return fault.New(fault.ProviderUnavailable, "BTG could not be asked: %v", err)
	}
	return err
}
