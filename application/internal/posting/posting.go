// Package posting brings a movement to the ledger exactly once, for any operation that has one, and finds out what became of a call in doubt.
package posting

import (
	"context"
	"errors"
	"slices"
	"time"

	"devolve/application/internal/engine"
	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/ports"
)

// Config is what this part needs.
type Config struct {
	Ledger ports.Ledger
	Holds  ports.Holds
	// Without Books nothing can be proved, so a movement is resent only under its key, and is left to an operator once that is of no use.
	Books ports.Books
}

// Service is shared by the parts whose operations move money.
type Service struct {
	Config
	engine *engine.Engine
}

// New registers nothing: each part does that for its own operations.
func New(e *engine.Engine, config Config) *Service { return &Service{config, e} }

// AccountCheck refuses a movement whose accounts may no longer take part in it.
type AccountCheck[T operation.Poster] func(ctx context.Context, op T) error

// Register has the engine post a T's movements. check is nil where the accounts' standing does not matter.
func Register[T operation.Poster](s *Service, check AccountCheck[T]) {
	engine.OnStep(s.engine, operation.Post, engine.WaitsOnLedger, func(ctx context.Context, op T) (engine.Result[T], error) {
		result := Post(ctx, s, op, check)
		return engine.Apply(func(op T, now time.Time) { op.Posted(result, now) }), nil
	})
}

type result = call.Result[ledger.Transaction]

// Post makes one attempt at the operation's movement. It reads the ledger's books before it resends,
// because the ledger can lose the key that makes a resend harmless. check runs only where nothing has moved so far.
func Post[T operation.Poster](ctx context.Context, s *Service, op T, check AccountCheck[T]) call.Result[ledger.Transaction] {
	movement := op.Posting()
	nothingMoved := !movement.Doubt.Earlier()
	if movement.Doubt.Earlier() || len(movement.Keys()) > 1 {
		evidence, err := s.Examine(ctx, movement)
		if err != nil {
			return result{Outcome: call.NotSent, Code: ledger.SearchFailed, Detail: err.Error()}
		}
		if decision, decided := movement.Decide(evidence); decided {
			return decision
		}
		nothingMoved = nothingMoved || evidence.Finding == ledger.NotMoved
	}
	if check != nil && nothingMoved {
		err := check(ctx, op)
		if fault.IsFinal(err) {
			return movement.Barred(fault.From(err))
		}
		if err != nil {
			return result{Outcome: call.NotSent, Detail: err.Error()}
		}
	}
	return s.Ledger.Post(ctx, movement)
}

// CloseHold makes one attempt to commit or cancel the payout's hold. It reads the books before it repeats one,
// because the ledger guards a hold against a second for only five minutes, and not always for those.
func (s *Service) CloseHold(ctx context.Context, state payout.State) call.Result[ledger.Status] {
	if state.Closing.Earlier() {
		evidence, err := s.ExamineClosing(ctx, state)
		if err != nil {
			return call.Result[ledger.Status]{Outcome: call.NotSent, Code: ledger.SearchFailed, Detail: err.Error()}
		}
		if decision, decided := state.DecideClosing(evidence); decided {
			return decision
		}
	}
	return state.Believe(s.Holds.FinishHold(ctx, state.Debit.Transaction, state.HoldTarget()))
}

// Search finds the transactions that have operations, under any key that the movement has had.
// It passes over a key whose record the ledger cannot serve, since a crash leaves such records for good.
func (s *Service) Search(ctx context.Context, movement ledger.Movement) (all []ledger.Transaction, _ error) {
	for _, key := range movement.Keys() {
		found, err := s.Ledger.Search(ctx, key)
		if err != nil && !errors.Is(err, ports.ErrUnservable) {
			return nil, err
		}
		all = append(all, slices.DeleteFunc(found, ledger.Transaction.IsEmpty)...)
	}
	return all, nil
}
