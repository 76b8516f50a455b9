package application

import (
	"context"
	"crypto/rand"

	"devolve/domain/access"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/refund"
)

// RefundOrder asks for a refund of a transfer, through any API.
type RefundOrder struct {
	Transfer TransferRef
	refund.Request
}

// RequestRefund accepts a refund and places its hold. A Reference is an idempotency key within its Pix, for ever.
func (a *App) RequestRefund(ctx context.Context, caller access.Caller, order RefundOrder, idem Idempotency) (Answer[refund.State], error) {
	if order.NeedsInstitution() && !caller.Institution {
		return Answer[refund.State]{}, fault.New(fault.Forbidden, "only the institution may use operations, FR01 and BE08")
	}
	idem = idem.of(caller)
	if order.Reference != "" {
		idem = Idempotency{Key: order.Reference, TTL: forever, scope: idem.scope + " pix:" + string(order.Transfer.EndToEnd)}
	}
	return once(ctx, a, idem, order, func(r *receipt[refund.State]) (refund.State, error) { return a.placeRefund(ctx, caller, order, r) })
}

func (a *App) placeRefund(ctx context.Context, caller access.Caller, order RefundOrder, r *receipt[refund.State]) (none refund.State, _ error) {
	transfer, err := a.Transfer(ctx, caller, order.Transfer)
	if err != nil {
		return none, err
	}
	original, ok := transfer.(*cashin.CashIn)
	if !ok {
		return none, fault.New(fault.NotRefundable, "only a completed cash-in can be refunded, and this is a cashout")
	}
	received := original.State()
	if err := order.Check(received, a.policy.RefundWindowDays, a.Now()); err != nil {
		return none, err
	}
	// Refunds from other channels go by their compact id, which no receipt guards.
	if id, ok := operation.ParseCompactID(order.Reference); ok {
		if other, err := load[*refund.Refund](a.read(ctx), id); err == nil && other.State().CashIn == received.ID {
			return none, fault.New(fault.IdempotencyKeyReused, "%s was already used for a different request", order.Reference)
		}
	}
	vetting := a.vetRefund(ctx, received, order.Reason, order.Payers(received), order.Operations)
	return startPayout(ctx, a, r, vetting, func(u *unit) (*refund.Refund, error) {
		return u.newRefund(received.ID, order.Request)
	}, original)
}

// vetRefund makes the checks that take a call to Midaz.
func (a *App) vetRefund(ctx context.Context, original cashin.State, reason pix.Reason, payers, named ledger.Legs) error {
	if len(named) > 0 {
		booked, err := a.ports.Ledger.Transaction(ctx, original.Credit.Transaction)
		if err != nil {
			return orMissing(err, fault.New(fault.OriginalNotFound, "Midaz does not have the original transaction"))
		}
		if err := refund.CheckCredited(named, original, booked); err != nil {
			return err
		}
	}
	if reason.IsMED() { // A fraudster's account is likely to be blocked, and must pay all the same.
		return nil
	}
	for _, leg := range payers {
		var err error
		if leg.Alias == original.Recipient.Alias {
			err = maySend(a.ports.Directory.Account(ctx, original.Recipient.Account))
		} else {
			err = maySend(a.ports.Directory.AccountByAlias(ctx, leg.Alias))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// newRefund is where every refund starts, so all APIs and MED share one cap, one window and one history.
func (u *unit) newRefund(cashIn operation.ID, request refund.Request) (*refund.Refund, error) {
	original, err := load[*cashin.CashIn](u, cashIn)
	if err != nil {
		return nil, err
	}
	draft := refund.Draft{Request: request, ID: u.ports.NewID(), ReturnID: pix.NewReturnID(u.policy.ISPB, u.now, rand.Text())}
	if err := with(u, original.State().Block, func(block *med.Block) { draft.Block = block }); err != nil {
		return nil, err
	}
	return refund.New(draft, original, u.policy.RefundWindowDays, u.now)
}
