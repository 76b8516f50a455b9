package postgres

import (
	"context"
	"time"

	"devolve/domain/operation"
)

// TakePriority implements ports.Priorities. It gives ports.ErrNotFound if it took none.
func (db *DB) TakePriority(ctx context.Context, id operation.ID, priority operation.Priority, now time.Time) error {
	return whileLocked(ctx, func() error {
		return db.write(ctx, db.writes, `UPDATE operations SET version = version + 1, priority_rank = $2, priority_until = $3
			WHERE id = $1 AND (priority_until IS NULL OR priority_until <= $4 OR priority_rank < $2)`, id, priority.Rank, priority.Until, now)
	})
}

// EndPriority implements ports.Priorities.
func (db *DB) EndPriority(ctx context.Context, id operation.ID, priority operation.Priority) error {
	return whileLocked(ctx, func() error {
		return db.write(ctx, db.writes, `UPDATE operations SET priority_rank = NULL, priority_until = NULL
			WHERE id = $1 AND priority_rank = $2 AND priority_until = $3`, id, priority.Rank, priority.Until)
	})
}
