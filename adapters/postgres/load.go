package postgres

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/lib/pq"

	"devolve/domain/operation"
	"devolve/ports"
)

// lookUp selects from the operations whose column, which conditions may precede, has one of the values in $1. The inner SELECT hides
// the list's length, so that one plan is kept, and OFFSET 0 makes that an index lookup for each value.
func lookUp(selected, column, sqlType string) string {
	return "SELECT " + selected + " FROM unnest((SELECT $1::" + sqlType + "[])) WITH ORDINALITY wanted (value, place), " +
		"LATERAL (SELECT * FROM operations WHERE " + column + " = value OFFSET 0) o"
}

// lookUpGroup gives each of a group's calls the operations whose column has its value.
func (db *DB) lookUpGroup(life context.Context, column, sqlType string) group[string, []operationRow] {
	query := lookUp("place, "+originColumn+", "+operationColumns, column, sqlType) + " ORDER BY place, created_at, id"
	return newGroup(life, func(ctx context.Context, calls []*groupCall[string, []operationRow]) {
		values := make(pq.StringArray, len(calls))
		for i, call := range calls {
			values[i] = call.in
		}
		found, err := rows[operationRow](ctx, db.loads, query, values)
		for _, row := range found {
			calls[row.Place-1].out = append(calls[row.Place-1].out, row)
		}
		for _, call := range calls {
			call.err = err
		}
	})
}

// Load implements ports.Store. Like Named, it keeps a value that PostgreSQL would refuse from failing its whole group.
func (db *DB) Load(ctx context.Context, id operation.ID) (operation.Operation, error) {
	if _, err := operation.ParseID(string(id)); err != nil {
		return nil, ports.ErrNotFound
	}
	return only(decode(db.byID.do(ctx, string(id))))
}

// Named implements ports.Store.
func (db *DB) Named(ctx context.Context, externalID string) ([]operation.Operation, error) {
	if !isText(externalID) {
		return nil, nil
	}
	return decode(db.byName.do(ctx, externalID))
}

func isText(value string) bool { return utf8.ValidString(value) && !strings.ContainsRune(value, 0) }

// History implements ports.Store.
func (db *DB) History(ctx context.Context, id operation.ID) ([]operation.Entry, error) {
	type save struct {
		Actor   sql.NullString
		Entries []byte
	}
	saves, err := rows[save](ctx, db.loads, "SELECT actor, entries FROM history WHERE operation_id = $1 ORDER BY version", id)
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
		Origin              operation.Origin
	}
	row, err := only(rows[receiptRow](ctx, db.loads,
		"SELECT fingerprint, answer, pending_until AS pending, expires_at AS expires, "+originColumn+" FROM receipts WHERE (scope, key) = ($1, $2)", key.Scope, key.Key))
	if err == nil && !now.Before(row.Expires) {
		err = ports.ErrNotFound
	}
	return ports.Receipt{
		ReceiptKey: key, Fingerprint: row.Fingerprint, Answer: row.Answer, PendingUntil: row.Pending.Time, ExpiresAt: row.Expires, Origin: row.Origin,
	}, err
}
