package cashins

import (
	"cmp"
	"context"
	"errors"
	"reflect"
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/domain/access"
	"devolve/domain/collection"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

var errNoCollection = fault.New(fault.CollectionNotFound, "no such collection")

// CollectionOrder asks for one payment to a key.
type CollectionOrder struct {
	Key     pix.Key
	Amount  pix.Amount
	Life    time.Duration
	Details *collection.Details `json:",omitempty"`
}

// OrderOf asks for a collection on those terms.
func OrderOf(t collection.Terms) CollectionOrder {
	return CollectionOrder{t.Key, t.Amount, t.Life, &t.Details}
}

// OpenCollection has the provider host the QR code's details. If we die before saving, nobody has seen the code.
func (s *Service) OpenCollection(ctx context.Context, caller access.Caller, order CollectionOrder, idem engine.Idempotency) (engine.Answer[collection.State], error) {
	return engine.Idempotent(ctx, s.engine, engine.AccountScope(caller), idem, order, func(key *engine.IdempotencyKey[collection.State]) (none collection.State, _ error) {
		payee, err := s.OwnKey(ctx, caller, order.Key)
		if err != nil {
			return none, err
		}
		id, details := s.engine.NewID(), *cmp.Or(order.Details, &collection.Details{})
		if details.TxID != "" {
			id = collection.IDOf(payee.Account, details.TxID)
		}
		c := collection.New(id, payee, order.Amount, order.Life, s.engine.Now())
		c.Describe(details)
		if err := cmp.Or(c.State().Terms().Check(), checkTxIDFree(s.engine.Read(ctx), c.State())); err != nil {
			return none, err
		}
		location, err := refuse.UnlessDone(s.DICT.Publish(ctx, ChargeOf(c.State())))
		if err != nil {
			return none, err
		}
		c.Publish(location)
		return c.State(), s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
			if err := checkTxIDFree(u, c.State()); err != nil {
				return err
			}
			u.Add(c)
			return key.Claim(u, string(id), c.State())
		})
	})
}

var errTxIDTaken = fault.New(fault.TxIDTaken, "the account already has a collection with this txid")

func checkTxIDFree(u *engine.UnitOfWork, state collection.State) error {
	if state.Details.TxID == "" {
		return nil
	}
	_, err := ownByTxID(u, state.Payee.Account, state.Details.TxID)
	if errors.Is(err, errNoCollection) {
		return nil
	}
	return cmp.Or[error](err, errTxIDTaken)
}

// byTxID finds the collection that a payment to the account names. One that goes by its id may be another account's.
func byTxID(u *engine.UnitOfWork, account ledger.AccountID, txid pix.TxID) (*collection.Collection, error) {
	if _, tooShort := collection.ParseTxID(string(txid)); tooShort != nil {
		return nil, errNoCollection
	}
	c, err := engine.Load[*collection.Collection](u, collection.IDOf(account, txid))
	if id, isID := operation.ParseCompactID(string(txid)); isID && errors.Is(err, ports.ErrNotFound) {
		if c, err = engine.Load[*collection.Collection](u, id); err == nil && c.State().Details.TxID != "" {
			err = ports.ErrNotFound
		}
	}
	return c, refuse.IfNotFound(err, errNoCollection)
}

func ownByTxID(u *engine.UnitOfWork, account ledger.AccountID, txid pix.TxID) (*collection.Collection, error) {
	c, err := byTxID(u, account, txid)
	// A payer's bank may change the case of a txid that we made. Its owner must not, since that is another txid.
	if err == nil && (c.State().Payee.Account != account || c.State().TxID() != txid) {
		return nil, errNoCollection
	}
	return c, err
}

// CollectionByTxID gives one of the caller's account.
func (s *Service) CollectionByTxID(ctx context.Context, caller access.Caller, txid pix.TxID) (*collection.Collection, error) {
	return ownByTxID(s.engine.Read(ctx), caller.Account, txid)
}

// PutCollection opens the collection with the terms' txid, or revises it if it is there.
func (s *Service) PutCollection(ctx context.Context, caller access.Caller, terms collection.Terms) (operation.ID, error) {
	opened, err := s.OpenCollection(ctx, caller, OrderOf(terms), engine.Idempotency{})
	if _, unconfirmed := errors.AsType[*engine.Unconfirmed](err); unconfirmed {
		err = ports.ErrCommitUnknown // The txid makes a repeat safe.
	}
	if !errors.Is(err, errTxIDTaken) {
		return opened.Value.ID, err
	}
	c, err := s.CollectionByTxID(ctx, caller, terms.TxID)
	if err != nil {
		return "", err
	}
	return c.Head().ID, s.ReviseCollection(ctx, caller, c.Head().ID, func(t *collection.Terms) { *t = terms })
}

// ReviseCollection applies the edit to the present terms.
func (s *Service) ReviseCollection(ctx context.Context, caller access.Caller, id operation.ID, edit func(*collection.Terms)) error {
	return s.changeCollection(ctx, caller, id, func(c *collection.Collection, now time.Time) (err error) {
		terms, payee := c.State().Terms(), c.State().Payee
		edit(&terms)
		if !reflect.DeepEqual(terms, c.State().Terms()) && c.State().Status == collection.Active { // Even its own key may be gone by now.
			if payee, err = s.OwnKey(ctx, caller, terms.Key); err != nil {
				return err
			}
		}
		return c.Revise(terms, payee, now)
	})
}

func (s *Service) republish(ctx context.Context, c *collection.Collection) (engine.Result[*collection.Collection], error) {
	charge := ChargeOf(c.State())
	result := s.DICT.Publish(ctx, charge)
	return engine.Apply(func(c *collection.Collection, now time.Time) { c.Republished(charge.Revision, result, now) }), nil
}

// ChargeOf is what a payer's bank is shown of the collection.
func ChargeOf(state collection.State) ports.Charge {
	charge := ports.Charge{
		ID: state.ID, Revision: state.Revision(), TxID: state.TxID(), Key: state.Payee.Key, Amount: state.Amount, ExpiresAt: state.ExpiresAt, Request: &state.Details.Request,
	}
	if state.Status != collection.Active {
		charge.Closed = string(state.Status)
	}
	return charge
}

// Collection gives one of the caller's.
func (s *Service) Collection(ctx context.Context, caller access.Caller, id operation.ID) (*collection.Collection, error) {
	c, err := engine.LoadOwned[*collection.Collection](s.engine.Read(ctx), caller, id)
	return c, refuse.IfNotFound(err, errNoCollection)
}

// CancelCollection makes us deny any payment of it.
func (s *Service) CancelCollection(ctx context.Context, caller access.Caller, id operation.ID) error {
	return s.changeCollection(ctx, caller, id, (*collection.Collection).Cancel)
}

// WithdrawCollection is CancelCollection with a reason for its history.
func (s *Service) WithdrawCollection(ctx context.Context, caller access.Caller, id operation.ID, reason string) error {
	return s.changeCollection(ctx, caller, id, func(c *collection.Collection, now time.Time) error { return c.Withdraw(reason, now) })
}

func (s *Service) changeCollection(ctx context.Context, caller access.Caller, id operation.ID, change func(*collection.Collection, time.Time) error) error {
	return s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
		c, err := engine.LoadOwned[*collection.Collection](u, caller, id)
		if err != nil {
			return refuse.IfNotFound(err, errNoCollection)
		}
		return change(c, u.Now)
	})
}
