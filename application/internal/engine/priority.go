package engine

import (
	"context"
	"errors"
	"time"

	"devolve/domain/operation"
)

// Versions alone let the quickest change win, every time. A client that asks for a refund of one Pix every 2 ms would beat
// a fraud report on that Pix, which takes 5 ms to prepare, for as long as it liked. So a change that has lost twice marks
// the operations that it needs with its rank. Changes of a lower rank then wait, and only those of its own rank can still beat it.
const (
	conflictsBeforePriority = 2
	// priorityLife ends the priority of a process that has died.
	priorityLife = 3 * time.Second
)

var errOutranked = errors.New("a change of a higher rank goes first")

type rankKey struct{}

// WithRank gives the changes made with the context that rank. Without one they are a client's.
func WithRank(ctx context.Context, rank operation.Rank) context.Context {
	return context.WithValue(ctx, rankKey{}, rank)
}

func rankOf(ctx context.Context) operation.Rank {
	rank, _ := ctx.Value(rankKey{}).(operation.Rank)
	return rank
}

// isOutranked reports whether any operation that the unit would save is kept for a higher rank.
func (u *UnitOfWork) isOutranked() bool {
	for _, op := range u.ops {
		if op.Head().Changed() && op.Head().Priority.Outranks(rankOf(u.Ctx), u.Now) {
			return true
		}
	}
	return false
}

// priorities is those that one call of Transact has taken.
type priorities map[operation.ID]operation.Priority

// takePriority covers the stored operations that the unit failed to save. If it fails, the next try only has the usual chances.
func (u *UnitOfWork) takePriority(taken priorities) {
	store, rank := u.engine.ports.Priorities, rankOf(u.Ctx)
	if store == nil || rank == operation.RankClient {
		return
	}
	now := u.engine.Now()
	priority := operation.Priority{Rank: rank, Until: now.Add(priorityLife)}
	for _, op := range u.change.Operations {
		head := op.Head()
		alreadyKept := head.Priority.Rank >= rank && now.Before(head.Priority.Until)
		if head.Version == 0 || alreadyKept {
			continue
		}
		if store.TakePriority(u.Ctx, head.ID, priority, now) == nil {
			taken[head.ID] = priority
		}
	}
}

func (e *Engine) endPriorities(ctx context.Context, taken priorities) {
	for id, priority := range taken {
		_ = e.ports.Priorities.EndPriority(ctx, id, priority) // It also ends by itself.
	}
}
