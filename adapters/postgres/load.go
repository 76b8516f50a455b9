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

// place is which of a group's calls asked for a row, from 1.
type place struct{ Place int }

func (p place) asker() int { return p.Place - 1 }

// rowGroup gives each of a group's calls its own rows. The query gets the calls' values as arrays, one for each part of a value.
func rowGroup[Row interface{ asker() int }](l line, p *pool, query string) group[[]string, []Row] {
	return newGroup(l, func(ctx context.Context, calls []*groupCall[[]string, []Row]) {
		args := make([]any, len(calls[0].in))
		for part := range args {
			values := make(pq.StringArray, len(calls))
			for i, call := range calls {
				values[i] = call.in[part]
			}
			args[part] = values
		}
		found, err := rows[Row](ctx, p, query, args...)
		for _, row := range found {
			calls[row.asker()].out = append(calls[row.asker()].out, row)
		}
		for _, call := range calls {
			call.err = err
		}
	})
}

// lookUpGroup finds the operations whose column has a call's value.
func (db *DB) lookUpGroup(l line, column, sqlType string) group[[]string, []operationRow] {
	return rowGroup[operationRow](l, db.loads, lookUp("place, "+originColumn+", "+operationColumns, column, sqlType)+" ORDER BY place, created_at, id")
}

// Load implements ports.Store. Like Named, it keeps a value that PostgreSQL would refuse from failing its whole group.
func (db *DB) Load(ctx context.Context, id operation.ID) (operation.Operation, error) {
	if _, err := operation.ParseID(string(id)); err != nil {
		return nil, ports.ErrNotFound
	}
	return only(decode(db.byID.do(ctx, []string{string(id)})))
}

// Named implements ports.Store.
func (db *DB) Named(ctx context.Context, externalID string) ([]operation.Operation, error) {
	if !isText(externalID) {
		return nil, nil
	}
	return decode(db.byName.do(ctx, []string{externalID}))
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

type receiptRow struct {
	place
	Fingerprint, Answer []byte
	Pending             sql.NullTime
	Expires             time.Time
	Origin              operation.Origin
}

const receiptsQuery = `SELECT place, fingerprint, answer, pending_until AS pending, expires_at AS expires, ` + originColumn + `
	FROM unnest((SELECT $1::text[]), (SELECT $2::text[])) WITH ORDINALITY wanted (within, name, place),
	LATERAL (SELECT * FROM receipts WHERE scope = within AND key = name OFFSET 0) r`

// Receipt implements ports.Store.
func (db *DB) Receipt(ctx context.Context, key ports.ReceiptKey, now time.Time) (ports.Receipt, error) {
	if !isText(key.Scope) || !isText(key.Key) {
		return ports.Receipt{}, ports.ErrNotFound
	}
	row, err := only(db.receipts.do(ctx, []string{key.Scope, key.Key}))
	if err == nil && !now.Before(row.Expires) {
		err = ports.ErrNotFound
	}
	return ports.Receipt{
		ReceiptKey: key, Fingerprint: row.Fingerprint, Answer: row.Answer, PendingUntil: row.Pending.Time, ExpiresAt: row.Expires, Origin: row.Origin,
	}, err
}
