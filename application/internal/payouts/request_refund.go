package payouts

import (
	"context"
	"crypto/rand"

	"devolve/application/internal/engine"
	"devolve/application/internal/transfers"
	"devolve/domain/access"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/refund"
)

// RefundOrder asks for a refund of a transfer, through any API.
type RefundOrder struct {
	Transfer transfers.TransferRef
	refund.Request
}

// RequestRefund accepts a refund and places its hold. A Reference is an idempotency key within its Pix, for ever.
func (s *Service) RequestRefund(
	ctx context.Context, caller access.Caller, order RefundOrder, idem engine.Idempotency,
) (engine.Answer[refund.State], error) {
	if order.NeedsInstitution() && !caller.Institution {
		return engine.Answer[refund.State]{}, fault.New(fault.Forbidden, "only the institution may use operations, FR01 and BE08")
	}
	scope := engine.AccountScope(caller)
	if order.Reference != "" {
		scope, idem = scope+" pix:"+engine.Scope(order.Transfer.EndToEnd), engine.Idempotency{Key: order.Reference, TTL: engine.Forever}
	}
	return engine.Idempotent(ctx, s.engine, scope, idem, order, func(key *engine.IdempotencyKey[refund.State]) (refund.State, error) {
		original, err := s.refundablePix(ctx, caller, order)
		if err != nil {
			return refund.State{}, err
		}
		received := original.State()
		payers, checkErr := s.checkRefundAccounts(ctx, received, order.Reason, order.Payers(received), order.Operations)
		return accept(ctx, s, key, payers, checkErr, func(u *engine.UnitOfWork) (*refund.Refund, error) {
			return s.NewRefund(u, received.ID, order.Request)
		}, original)
	})
}

// refundablePix finds the order's Pix, and applies the rules that need no remote call, so that a bad order costs none.
func (s *Service) refundablePix(ctx context.Context, caller access.Caller, order RefundOrder) (*cashin.CashIn, error) {
	transfer, err := s.Transfers.Transfer(ctx, caller, order.Transfer)
	if err != nil {
		return nil, err
	}
	original, ok := transfer.(*cashin.CashIn)
	if !ok {
		return nil, fault.New(fault.NotRefundable, "only a completed cash-in can be refunded, and this is a cashout")
	}
	if err := order.Check(original.State(), s.RefundWindowDays, s.engine.Now()); err != nil {
		return nil, err
	}
	// Refunds from other channels go by their compact id, which no idempotency key guards.
	if id, ok := operation.ParseCompactID(order.Reference); ok {
		if other, err := engine.Load[*refund.Refund](s.engine.Read(ctx), id); err == nil && other.State().CashIn == original.Head().ID {
			return nil, fault.New(fault.IdempotencyKeyReused, "%s was already used for a different request", order.Reference)
		}
	}
	return original, nil
}

// NewRefund is where every refund starts, so all APIs and MED share one cap, one window and one history.
func (s *Service) NewRefund(u *engine.UnitOfWork, cashIn operation.ID, request refund.Request) (*refund.Refund, error) {
	original, block, err := loadWithBlock(u, cashIn)
	if err != nil {
		return nil, err
	}
	draft := s.draft(u, request)
	draft.Block = block
	return refund.New(draft, original, s.RefundWindowDays, u.Now)
}

func (s *Service) draft(u *engine.UnitOfWork, request refund.Request) refund.Draft {
	return refund.Draft{Request: request, ID: u.NewID(), ReturnID: pix.NewReturnID(s.ISPB, u.Now, rand.Text())}
}

// PreviewRefund gives the refund that the institution's order would make as things stand, and saves nothing.
func (s *Service) PreviewRefund(ctx context.Context, order RefundOrder) (refund.State, error) {
	original, err := s.refundablePix(ctx, access.Institution, order)
	if err != nil {
		return refund.State{}, err
	}
	received := original.State()
	if _, err := s.checkRefundAccounts(ctx, received, order.Reason, order.Payers(received), order.Operations); fault.IsFinal(err) {
		return refund.State{}, err
	}
	made, err := s.NewRefund(s.engine.Read(ctx), received.ID, order.Request)
	if err != nil {
		return refund.State{}, err
	}
	return made.State(), nil
}
