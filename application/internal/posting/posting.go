// Package posting is the step that brings a movement to the ledger, for any operation that has one.
package posting

import (
	"context"
	"time"

	"devolve/application/internal/engine"
	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/ports"
)

// AccountCheck refuses a movement whose accounts may no longer take part in it.
type AccountCheck[T operation.Poster] func(ctx context.Context, op T) error

// Register has the engine post a T's movements. check runs before one that cannot have been made yet, and is nil where the accounts' standing does not matter.
func Register[T operation.Poster](e *engine.Engine, l ports.Ledger, check AccountCheck[T]) {
	engine.OnStep(e, operation.Post, engine.WaitsOnLedger, func(ctx context.Context, op T) (engine.Result[T], error) {
		result := post(ctx, l, op, check)
		return engine.Apply(func(op T, now time.Time) { op.Posted(result, now) }), nil
	})
}

type result = call.Result[ledger.Transaction]

// post searches before it resends, because the ledger can lose the key that makes a resend harmless.
func post[T operation.Poster](ctx context.Context, l ports.Ledger, op T, check AccountCheck[T]) result {
	movement := op.Posting()
	if movement.Doubt.Earlier() || len(movement.Keys()) > 1 {
		found, err := Search(ctx, l, movement)
		switch {
		case err != nil:
			return result{Outcome: call.NotSent, Code: ledger.SearchFailed, Detail: err.Error()}
		case len(found) > 0:
			return result{Outcome: call.Done, Value: found[0]}
		case movement.Stage == ledger.Lost:
			return result{Outcome: call.NotSent, Detail: "Midaz shows no record of a movement that it may have made"}
		}
	}
	// After an attempt that may have moved the money, only the ledger's own answer can say that it did not.
	if check != nil && !movement.Doubt.Earlier() {
		if err := check(ctx, op); fault.IsFinal(err) {
			return result{Outcome: call.Refused, Code: fault.From(err).Code, Detail: err.Error()}
		} else if err != nil {
			return result{Outcome: call.NotSent, Detail: err.Error()}
		}
	}
	return l.Post(ctx, movement)
}

// Search finds the transactions under any key that the movement has had.
func Search(ctx context.Context, l ports.Ledger, movement ledger.Movement) (all []ledger.Transaction, _ error) {
	for _, key := range movement.Keys() {
		found, err := l.Search(ctx, key)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	return all, nil
}
