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
	result := s.Posting.CloseHold(ctx, op.Outgoing().Progress())
	return engine.Apply(func(op Payer, now time.Time) { op.Outgoing().HoldClosed(result, now) }), nil
}

func giveUp(context.Context, Payer) (engine.Result[Payer], error) {
	return engine.Apply(func(op Payer, now time.Time) { op.Outgoing().GiveUp(now) }), nil
}
