package payouts

import (
	"cmp"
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
		code, err := s.readCode(ctx, &payment, order.Code)
		if err == nil {
			err = s.findPayee(ctx, &payment, order)
		}
		if err != nil {
			return answer, err
		}
		err = s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
			initiation, err := cashout.Initiate(s.engine.NewID(), payer, payment, order.Amount, u.Now)
			if err != nil {
				return err
			}
			initiation.Ask(code)
			u.Add(initiation)
			answer = initiation.State()
			return key.Claim(u, string(answer.ID), answer)
		})
		return answer, err
	})
}

// readCode puts the code's key, txid and amount into the payment, and gives what else it says.
func (s *Service) readCode(ctx context.Context, p *pix.Payment, code *pix.BRCode) (*cashout.Code, error) {
	switch {
	case code == nil:
		return nil, nil
	case code.Location == "":
		p.Initiation, p.Key, p.TxID, p.Amount = pix.StaticQR, code.Key, code.TxID, code.Amount
		return &cashout.Code{Request: pix.Request{Note: code.Note, SingleUse: code.SingleUse}}, nil
	}
	charge, err := s.resolveCharge(ctx, code.Location)
	switch {
	case err != nil:
		return nil, err
	case charge.Closed != "":
		return nil, fault.New(fault.CollectionInvalid, "the charge is %s", charge.Closed)
	case charge.Unsupported != "":
		return nil, pix.Unsupported(charge.Unsupported)
	}
	asked := &cashout.Code{Request: *cmp.Or(charge.Request, &pix.Request{}), ExpiresAt: charge.ExpiresAt}
	asked.SingleUse = true
	if p.Initiation, p.Key, p.TxID, p.Amount = pix.DynamicQR, charge.Key, charge.TxID, charge.Amount; asked.AmountOpen {
		p.Amount, asked.Suggested = 0, charge.Amount
	}
	return asked, asked.CheckLive(s.engine.Now())
}

func (s *Service) findPayee(ctx context.Context, p *pix.Payment, order CashoutOrder) error {
	switch {
	case order.Code != nil:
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
