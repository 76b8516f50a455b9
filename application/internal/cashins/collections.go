package cashins

import (
	"context"
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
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

// OpenCollection has the provider host the QR code's details. If we die before saving, nobody has seen the code.
func (s *Service) OpenCollection(ctx context.Context, caller access.Caller, order CollectionOrder, idem engine.Idempotency) (engine.Answer[collection.State], error) {
	return engine.Idempotent(ctx, s.engine, engine.AccountScope(caller), idem, order, func(key *engine.IdempotencyKey[collection.State]) (none collection.State, _ error) {
		payee, err := s.OwnKey(ctx, caller, order.Key)
		if err != nil {
			return none, err
		}
		c := collection.New(s.engine.NewID(), payee, order.Amount, order.Life, s.engine.Now())
		location, err := refuse.UnlessDone(s.DICT.Publish(ctx, ChargeOf(c.State())))
		if err != nil {
			return none, err
		}
		c.Publish(location)
		return c.State(), s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
			u.Add(c)
			return key.Claim(u, string(c.Head().ID), c.State())
		})
	})
}

// ChargeOf is what a payer's bank is shown of the collection.
func ChargeOf(state collection.State) ports.Charge {
	return ports.Charge{TxID: state.TxID(), Key: state.Payee.Key, Amount: state.Amount, ExpiresAt: state.ExpiresAt}
}

// Collection gives one of the caller's.
func (s *Service) Collection(ctx context.Context, caller access.Caller, id operation.ID) (*collection.Collection, error) {
	c, err := engine.LoadOwned[*collection.Collection](s.engine.Read(ctx), caller, id)
	return c, refuse.IfNotFound(err, errNoCollection)
}

// CancelCollection makes us deny any payment of it.
func (s *Service) CancelCollection(ctx context.Context, caller access.Caller, id operation.ID) error {
	return s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
		c, err := engine.LoadOwned[*collection.Collection](u, caller, id)
		if err != nil {
			return refuse.IfNotFound(err, errNoCollection)
		}
		return c.Cancel(u.Now)
	})
}
