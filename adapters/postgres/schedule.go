package postgres

import (
	"context"
	"errors"
	"time"

	"devolve/domain/operation"
	"devolve/ports"
)

// Overdue implements ports.Store.
func (db *DB) Overdue(ctx context.Context, lane ports.Lane, now time.Time, limit int) ([]operation.ID, error) {
	due, err := db.Due(ctx, lane, ports.Turn{}, now, limit)
	ids := make([]operation.ID, len(due))
	for i, turn := range due {
		ids[i] = turn.ID
	}
	return ids, err
}

// Due implements ports.Schedule.
func (db *DB) Due(ctx context.Context, lane ports.Lane, after ports.Turn, until time.Time, limit int) ([]ports.Turn, error) {
	return rows[ports.Turn](ctx, db.loads, "SELECT at, id FROM due($1, $2, $3, $4, $5, $6)",
		lane == ports.Webhooks, after.At, null(after.ID), until, storedFormat, limit)
}

// SetAside implements ports.Schedule.
func (db *DB) SetAside(ctx context.Context, id operation.ID, reason operation.Reason, now, until time.Time) error {
	err := db.write(ctx, db.writes, "UPDATE operations SET attention = $2, due_at = $4 WHERE id = $1 AND due_at <= $3", id, reason, now, until)
	if errors.Is(err, ports.ErrNotFound) {
		return nil // Someone else has moved it on.
	}
	return err
}
