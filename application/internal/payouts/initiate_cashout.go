package payouts

import (
	"context"
	"crypto/rand"
	"errors"

	"devolve/application/internal/cashins"
	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/domain/access"
	"devolve/domain/cashout"
	"devolve/domain/collection"
	"devolve/domain/fault"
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
func (s *Service) InitiateCashout(
	ctx context.Context, caller access.Caller, order CashoutOrder, idem engine.Idempotency,
) (engine.Answer[cashout.InitiationState], error) {
	return engine.Idempotent(ctx, s.engine, engine.AccountScope(caller), idem, order, func(key *engine.IdempotencyKey[cashout.InitiationState]) (answer cashout.InitiationState, _ error) {
		payer, err := s.Directory.Account(ctx, caller.Account)
		if err != nil {
			return answer, refuse.IfNotFound(err, refuse.NoAccount)
		}
		payment := pix.Payment{ID: pix.NewPaymentID(s.ISPB, s.engine.Now(), rand.Text()), Description: order.Description}
		if payment.Payer, err = s.CashIns.Holder(ctx, caller.Account, fault.AccountCannotSend); err != nil {
			return answer, err
		}
		if err := s.findPayee(ctx, &payment, order); err != nil {
			return answer, err
		}
		err = s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
			initiation, err := cashout.Initiate(s.engine.NewID(), payer, payment, order.Amount, u.Now)
			if err != nil {
				return err
			}
			u.Add(initiation)
			answer = initiation.State()
			return key.Claim(u, string(answer.ID), answer)
		})
		return answer, err
	})
}

func (s *Service) findPayee(ctx context.Context, p *pix.Payment, order CashoutOrder) error {
	switch code := order.Code; {
	case code != nil && code.Location != "":
		charge, err := s.resolveCharge(ctx, code.Location)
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
	entry, err := s.Settings.Key(ctx, p.Key)
	if p.Payee = entry.Holder; errors.Is(err, ports.ErrNotFound) {
		p.Payee, err = s.DICT.LookUp(ctx, p.Key, p.Payer.Document, p.ID)
		err = refuse.IfProviderSilent(err)
	}
	return refuse.IfNotFound(err, refuse.NoKey)
}

// resolveCharge leaves it to the cash-in to say whether one of our own collections can still be paid.
func (s *Service) resolveCharge(ctx context.Context, location pix.Location) (ports.Charge, error) {
	ours, err := engine.LoadByExternalID[*collection.Collection](s.engine.Read(ctx), location)
	if err == nil {
		return cashins.ChargeOf(ours.State()), nil
	}
	if !errors.Is(err, ports.ErrNotFound) {
		return ports.Charge{}, err
	}
	charge, err := s.DICT.Resolve(ctx, location)
	return charge, refuse.IfNotFound(refuse.IfProviderSilent(err), fault.New(fault.CollectionInvalid, "the QR code is unknown, expired or already paid"))
}
