package postgres

import (
	"context"

	"devolve/domain/clearing"
)

// ClearingAccounts implements ports.Clearing.
func (db *DB) ClearingAccounts(ctx context.Context) ([]clearing.Account, error) {
	return rows[clearing.Account](ctx, db.loads, `SELECT alias, sum(committed)::bigint AS committed, sum(batched)::bigint AS batched,
		sum(batches)::bigint AS batches, `+originColumn+` FROM clearing_changes GROUP BY alias ORDER BY alias`)
}

// foldClearing leaves one row for each account.
func (db *DB) foldClearing(ctx context.Context) error {
	return db.inBatches(ctx, `
		WITH changes AS (
			DELETE FROM clearing_changes WHERE (SELECT pg_try_advisory_xact_lock(hashtext('devolve clearing')))
				AND (SELECT count(*) > count(DISTINCT alias) FROM clearing_changes) RETURNING *),
		folded AS (INSERT INTO clearing_changes SELECT alias, sum(committed), sum(batched), sum(batches) FROM changes GROUP BY alias)
		SELECT WHERE false`)
}
