package payouts

import (
	"context"
	"time"

	"devolve/application/internal/engine"
)

// These steps take a payout from its hold to its settlement.

func (s *Service) send(ctx context.Context, op Payer) (engine.Result[Payer], error) {
	result := s.Provider.Send(ctx, op.Outgoing().Progress().Payment)
	return engine.Apply(func(op Payer, now time.Time) { op.Outgoing().Sent(result, now) }), nil
}

func (s *Service) poll(ctx context.Context, op Payer) (engine.Result[Payer], error) {
	record, err := s.Provider.Query(ctx, op.Outgoing().Progress().Payment)
	return engine.Apply(func(op Payer, now time.Time) { op.Outgoing().Polled(record, now) }), err
}

func (s *Service) closeHold(ctx context.Context, op Payer) (engine.Result[Payer], error) {
	state := op.Outgoing().Progress()
	result := s.Ledger.CloseHold(ctx, state.Debit.Transaction, state.HoldTarget())
	return engine.Apply(func(op Payer, now time.Time) { op.Outgoing().HoldClosed(result, now) }), nil
}

func (s *Service) readHold(ctx context.Context, op Payer) (engine.Result[Payer], error) {
	hold, err := s.Ledger.Transaction(ctx, op.Outgoing().Progress().Debit.Transaction)
	return engine.Apply(func(op Payer, now time.Time) { op.Outgoing().HoldRead(hold.Status, now) }), err
}
