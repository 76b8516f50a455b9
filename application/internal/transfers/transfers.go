// Package transfers shows clients their own cash-ins, cashouts and refunds.
package transfers

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/domain/access"
	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/refund"
	"devolve/ports"
)

// Service has the use cases.
type Service struct {
	engine *engine.Engine
	store  ports.Store
}

// New registers nothing: this part only reads.
func New(e *engine.Engine, store ports.Store) *Service { return &Service{e, store} }

// TransferRef names a transfer by one of its two ids. A processed initiation's ID stands for its cashout's.
type TransferRef struct {
	ID       operation.ID
	EndToEnd pix.EndToEndID
}

// Transfer gives the caller's cash-in or cashout. Where the caller has both ends of a Pix, it is the cash-in.
func (s *Service) Transfer(ctx context.Context, caller access.Caller, ref TransferRef) (operation.Operation, error) {
	var ops []operation.Operation
	var err error
	if ref.ID != "" {
		ops = make([]operation.Operation, 1)
		ops[0], err = s.loadAcknowledged(ctx, ref.ID)
		if initiation, ok := ops[0].(*cashout.Initiation); ok && err == nil && initiation.State().UsedBy != "" {
			ops[0], err = s.loadAcknowledged(ctx, initiation.State().UsedBy)
		}
	} else {
		ops, err = s.store.Named(ctx, string(ref.EndToEnd))
	}
	if err != nil {
		return nil, refuse.IfNotFound(err, refuse.NoTransfer)
	}
	for _, kind := range []operation.Kind{operation.CashIn, operation.Cashout} {
		if i := slices.IndexFunc(ops, func(op operation.Operation) bool { return op.Head().Kind == kind && visibleTo(caller, op) }); i >= 0 {
			return ops[i], nil
		}
	}
	return nil, refuse.NoTransfer
}

// ReceivedPix gives the caller's credited Pix, unless it is itself a refund.
func (s *Service) ReceivedPix(ctx context.Context, caller access.Caller, id pix.EndToEndID) (cashin.State, error) {
	op, err := s.Transfer(ctx, caller, TransferRef{EndToEnd: id})
	if err != nil {
		return cashin.State{}, err
	}
	if op.Summary().ReceivedAt.IsZero() {
		return cashin.State{}, refuse.NoTransfer
	}
	return op.(*cashin.CashIn).State(), nil
}

// Refund gives one of the caller's.
func (s *Service) Refund(ctx context.Context, caller access.Caller, id operation.ID) (*refund.Refund, error) {
	op, err := s.loadAcknowledged(ctx, id)
	if r, ok := op.(*refund.Refund); err == nil && ok && visibleTo(caller, r) {
		return r, nil
	}
	return nil, refuse.IfNotFound(cmp.Or(err, ports.ErrNotFound), refuse.NoRefund)
}

// visibleTo also covers a payout whose client was told PENDING before its debit was recorded.
func visibleTo(caller access.Caller, op operation.Operation) bool {
	summary := op.Summary()
	return (summary.Listed || summary.Status == operation.Pending) && caller.Sees(summary.Account)
}

// loadAcknowledged is for clients, who look a payout up by its id to learn what came of an unconfirmed request.
// Past PENDING it has had an acknowledged commit. Before that, neither finding it nor missing it is final without one.
func (s *Service) loadAcknowledged(ctx context.Context, id operation.ID) (operation.Operation, error) {
	op, err := s.store.Load(ctx, id)
	if errors.Is(err, ports.ErrNotFound) {
		err = s.engine.AwaitPendingCommits(ctx)
	} else if err == nil && op.Summary().Status != operation.Pending {
		return op, nil
	}
	if err != nil {
		return nil, err
	}
	return engine.Update(ctx, s.engine, id, func(*engine.UnitOfWork, operation.Operation) error { return nil })
}
