package application

import (
	"context"
	"time"

	"devolve/domain/access"
	"devolve/domain/collection"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

var errNoCollection = fault.New(fault.CollectionNotFound, "no such collection")

// CollectionOrder asks for one payment to a key.
type CollectionOrder struct {
	Key    pix.Key
	Amount pix.Amount
	Life   time.Duration
}

// OpenCollection has BTG host the QR code's details. If we die before saving, nobody has seen the code.
func (a *App) OpenCollection(ctx context.Context, caller access.Caller, order CollectionOrder, idem Idempotency) (Answer[collection.State], error) {
	return once(ctx, a, idem.of(caller), order, func(r *receipt[collection.State]) (none collection.State, _ error) {
		payee, err := a.ownKey(ctx, caller, order.Key)
		if err != nil {
			return none, err
		}
		c := collection.New(a.ports.NewID(), payee, order.Amount, order.Life, a.Now())
		location, err := providerResult(a.ports.DICT.Publish(ctx, chargeOf(c.State())))
		if err != nil {
			return none, err
		}
		c.Publish(location)
		return c.State(), a.transact(ctx, func(u *unit) error {
			u.add(c)
			return r.claim(u, string(c.Head().ID), c.State())
		})
	})
}

func chargeOf(s collection.State) ports.Charge {
	return ports.Charge{TxID: s.TxID(), Key: s.Payee.Key, Amount: s.Amount, ExpiresAt: s.ExpiresAt}
}

// Collection gives one of the caller's.
func (a *App) Collection(ctx context.Context, caller access.Caller, id operation.ID) (*collection.Collection, error) {
	return own[*collection.Collection](a.read(ctx), caller, id, errNoCollection)
}

// CancelCollection makes us deny any payment of it.
func (a *App) CancelCollection(ctx context.Context, caller access.Caller, id operation.ID) error {
	return a.transact(ctx, func(u *unit) error {
		c, err := own[*collection.Collection](u, caller, id, errNoCollection)
		if err != nil {
			return err
		}
		return c.Cancel(u.now)
	})
}
