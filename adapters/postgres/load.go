package postgres

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"time"

	"devolve/domain/operation"
	"devolve/ports"
)

// Load implements ports.Store.
func (db *DB) Load(ctx context.Context, id operation.ID) (operation.Operation, error) {
	return only(decode(rows[operationRow](ctx, db, "SELECT "+operationColumns+" FROM operations WHERE id = $1", id)))
}

// Named implements ports.Store.
func (db *DB) Named(ctx context.Context, externalID string) ([]operation.Operation, error) {
	return decode(rows[operationRow](ctx, db, "SELECT "+operationColumns+" FROM operations WHERE external_id = $1", externalID))
}

// History implements ports.Store.
func (db *DB) History(ctx context.Context, id operation.ID) ([]operation.Entry, error) {
	type save struct {
		Actor   sql.NullString
		Entries []byte
	}
	saves, err := rows[save](ctx, db, "SELECT actor, entries FROM history WHERE operation_id = $1 ORDER BY version", id)
	var history []operation.Entry
	for _, save := range saves {
		var entries []historyEntry
		if err := json.Unmarshal(save.Entries, &entries); err != nil {
			return nil, fmt.Errorf("read history of %s: %w", id, err)
		}
		for _, e := range entries {
			history = append(history, operation.Entry{At: e.At, Event: e.Event, Detail: e.Detail, Actor: save.Actor.String})
		}
	}
	return history, err
}

// Receipt implements ports.Store.
func (db *DB) Receipt(ctx context.Context, key ports.ReceiptKey, now time.Time) (ports.Receipt, error) {
	type receiptRow struct {
		Fingerprint, Answer []byte
		Pending             sql.NullTime
		Expires             time.Time
	}
	row, err := only(rows[receiptRow](ctx, db,
		"SELECT fingerprint, answer, pending_until AS pending, expires_at AS expires FROM receipts WHERE (scope, key) = ($1, $2)", key.Scope, key.Key))
	if err == nil && !now.Before(row.Expires) {
		err = ports.ErrNotFound
	}
	return ports.Receipt{ReceiptKey: key, Fingerprint: row.Fingerprint, Answer: row.Answer, PendingUntil: row.Pending.Time, ExpiresAt: row.Expires}, err
}

// Overdue implements ports.Store.
func (db *DB) Overdue(ctx context.Context, lane ports.Lane, now time.Time, limit int) ([]operation.ID, error) {
	return rows[operation.ID](ctx, db,
		"SELECT id FROM operations WHERE (kind = 'delivery') = $1 AND due_at <= $2 ORDER BY due_at LIMIT $3", lane == ports.Webhooks, now, limit)
}
