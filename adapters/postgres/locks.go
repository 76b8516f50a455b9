package postgres

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/lib/pq"

	"devolve/domain/operation"
)

// whileLocked repeats a write that met a locked row, and so wrote nothing. It waits here, where it holds no connection.
func whileLocked(ctx context.Context, write func() error) error {
	const patience, interval = 2 * time.Second, 25 * time.Millisecond
	for end := time.Now().Add(patience); ; time.Sleep(interval) {
		if err := write(); !errors.Is(err, errLocked) || ctx.Err() != nil || time.Now().After(end) {
			return err
		}
	}
}

// lockedRows keeps changes to a row that was just found locked out of other changes' commits, each of which they would fail.
type lockedRows struct{ ids sync.Map }

// findLocked notes which of the calls' rows are locked, all at once, and reports whether any is.
func (db *DB) findLocked(ctx context.Context, calls []*commitCall) bool {
	const memory = 250 * time.Millisecond
	ids := updatedBy(calls)
	if len(ids) == 0 {
		return false
	}
	// Trying a lock writes to the row, which is nothing that the standby need confirm.
	locked, _ := rows[operation.ID](ctx, db.writes, `
		WITH free AS (SELECT id FROM operations WHERE id = ANY ($1::uuid[]) FOR NO KEY UPDATE SKIP LOCKED)
		SELECT id FROM set_config('synchronous_commit', 'off', true), unnest($1::uuid[]) id EXCEPT SELECT id FROM free`, pq.Array(ids))
	for _, id := range locked {
		db.locked.ids.Store(id, true)
		time.AfterFunc(memory, func() { db.locked.ids.Delete(id) })
	}
	return len(locked) > 0
}

func (l *lockedRows) stop(set *rowSet) bool {
	for id := range set.versions {
		if _, locked := l.ids.Load(id); locked {
			return true
		}
	}
	return false
}
