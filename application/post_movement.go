package application

import (
	"context"
	"time"

	"devolve/domain/call"
	"devolve/domain/ledger"
	"devolve/domain/operation"
)

func (a *App) postMovement(ctx context.Context, op operation.Poster) effect {
	result := a.post(ctx, op.Posting())
	return note(func(op operation.Poster, now time.Time) { op.Posted(result, now) })
}

// post looks before it resends, because Midaz can lose the key that makes a resend harmless.
func (a *App) post(ctx context.Context, movement ledger.Movement) call.Result[ledger.Transaction] {
	if movement.Doubt.Earlier() {
		found, err := a.ports.Ledger.Search(ctx, movement.Key)
		switch {
		case err != nil:
			return call.Result[ledger.Transaction]{Outcome: call.NotSent, Detail: err.Error()}
		case len(found) > 0:
			return call.Result[ledger.Transaction]{Outcome: call.Done, Value: found[0]}
		case movement.Stage == ledger.Lost:
			return call.Result[ledger.Transaction]{Outcome: call.NotSent, Detail: "Midaz shows no record of a movement that it may have made"}
		}
	}
	return a.ports.Ledger.Post(ctx, movement)
}
