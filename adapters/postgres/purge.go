package postgres

import (
	"context"
	"errors"
	"time"

	"devolve/ports"
)

// Purge implements ports.Store.
func (db *DB) Purge(ctx context.Context, now, before time.Time) error {
	return errors.Join(
		db.inBatches(ctx, "DELETE FROM acknowledgements WHERE ctid = ANY (ARRAY(SELECT ctid FROM acknowledgements LIMIT 1000 FOR UPDATE SKIP LOCKED))"),
		db.inBatches(ctx, `DELETE FROM receipts WHERE expires_at <= $1 AND (scope, key) IN (
			SELECT scope, key FROM receipts WHERE expires_at <= $1 LIMIT 1000 FOR UPDATE SKIP LOCKED)`, now),
		db.inBatches(ctx, `WITH old AS (
				SELECT id FROM operations
				WHERE kind IN ('delivery', 'initiation', 'ledger_check') AND created_at < $1 AND updated_at < $1 AND due_at IS NULL AND attention IS NULL
				LIMIT 1000 FOR UPDATE SKIP LOCKED),
			logs AS (DELETE FROM history WHERE operation_id = ANY (ARRAY(SELECT id FROM old)))
			DELETE FROM operations WHERE id = ANY (ARRAY(SELECT id FROM old))`, before),
	)
}

// inBatches keeps each transaction short. What is left after the last batch waits for the next purge.
func (db *DB) inBatches(ctx context.Context, statement string, args ...any) error {
	const maxBatches = 100
	for range maxBatches {
		if err := db.write(ctx, db.chores, statement, args...); errors.Is(err, ports.ErrNotFound) {
			break
		} else if err != nil {
			return err
		}
	}
	return nil
}
