package cashins

import (
	"errors"

	"devolve/application/internal/engine"
	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/collection"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// reserve takes what a cash-in must not share: its collection, or its part of the cashout that it refunds.
func reserve(u *engine.UnitOfWork, c *cashin.CashIn, recipient *cashin.Recipient) error {
	state := c.State()
	if state.Payment.IsReturn() {
		paid, err := engine.Load[*cashout.Cashout](u, recipient.Cashout)
		if err != nil {
			return err
		}
		if paid.State().Payment.Purpose == pix.LaterHopPayment {
			c.ForgetPayer()
		}
		if err := paid.State().CheckUncounted(state.ID, state.Payment, state.SettledAt); err != nil && !state.Vouched {
			return err
		}
		return paid.ExpectReturn(state.ID, state.Payment.Amount, u.Now)
	}
	charge, err := byTxID(u, recipient.Account, state.Payment.TxID)
	if errors.Is(err, errNoCollection) {
		return checkNotAnothers(u, state.Payment) // Else it is a static code's txid, which is whatever its owner chose.
	}
	if err != nil {
		return err
	}
	recipient.Collection = charge.Head().ID
	return charge.Reserve(state.ID, recipient.Account, state.Payment.Amount, u.Now)
}

// checkNotAnothers refuses a payment of a collection that the key's previous owner made.
func checkNotAnothers(u *engine.UnitOfWork, payment pix.Payment) error {
	if _, tooShort := collection.ParseTxID(string(payment.TxID)); tooShort != nil || payment.Key == "" {
		return nil //nolint:nilerr // No collection has such a txid.
	}
	others, err := engine.LoadMatching[*collection.Collection](u, ports.Query{
		Kinds: []operation.Kind{operation.Collection}, Charge: ports.ChargeFilter{Key: payment.Key, TxID: payment.TxID}, Limit: 1,
	})
	if len(others) > 0 && others[0].State().TxID() == payment.TxID {
		return fault.New(fault.CollectionInvalid, "the collection is another account's")
	}
	return err
}

// settleReservations completes what reserve took when the cash-in is credited, and frees it when it is not.
func settleReservations(u *engine.UnitOfWork, c *cashin.CashIn, event operation.Event) error {
	id, recipient := c.Head().ID, c.State().Recipient
	switch event {
	case cashin.Credited:
		return engine.IfLinked(u, recipient.Collection, func(charge *collection.Collection) { charge.Complete(u.Now) })
	case cashin.Dropped, cashin.Bounced:
		return errors.Join(
			engine.IfLinked(u, recipient.Collection, func(charge *collection.Collection) { charge.Free(id, u.Now) }),
			engine.IfLinked(u, recipient.Cashout, func(paid *cashout.Cashout) { paid.ForgetReturn(id, u.Now) }),
		)
	}
	return nil
}
