package postgres

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"devolve/domain/operation"
	"devolve/ports"
)

// statement builds SQL in which each ? stands for the next argument.
type statement struct {
	text strings.Builder
	args []any
}

func (s *statement) write(sql string, args ...any) {
	for _, arg := range args {
		before, after, _ := strings.Cut(sql, "?")
		s.args = append(s.args, arg)
		s.text.WriteString(before)
		s.text.WriteString("$" + strconv.Itoa(len(s.args)))
		sql = after
	}
	s.text.WriteString(sql)
}

// batch is several writes as one statement, which makes them atomic without BEGIN and COMMIT.
type batch struct {
	statement
	writes int
	err    error
}

func (b *batch) add(sql string, args ...any) {
	separator := ", w"
	if b.writes == 0 {
		separator = "WITH w"
	}
	b.writes++
	b.write(separator+strconv.Itoa(b.writes)+" AS ("+sql+")", args...)
}

func (b *batch) json(document []byte, err error) string {
	b.err = cmp.Or(b.err, err)
	return string(document)
}

// Commit implements ports.Store.
func (db *DB) Commit(ctx context.Context, change ports.Change) error {
	var b batch
	// PostgreSQL runs these writes last to first, so rows that exist are locked first, and always in one order.
	ops := slices.SortedFunc(slices.Values(change.Operations), func(a, b operation.Operation) int {
		x, y := a.Head(), b.Head()
		return cmp.Or(cmp.Compare(min(x.Version, 1), min(y.Version, 1)), cmp.Compare(x.Kind, y.Kind), cmp.Compare(x.ID, y.ID))
	})
	for _, op := range ops {
		b.addHistory(op.Head(), change.Actor)
		b.addOperation(op, change.At)
	}
	b.addSettings(change)
	b.addReceipts(change)
	if b.err != nil {
		return fmt.Errorf("encode change: %w", b.err)
	}
	if b.writes == 0 {
		return nil
	}
	b.write(" SELECT 1")
	// Long commits come in too many shapes to keep each one prepared on every connection.
	const mostPreparedWrites = 10
	if b.writes > mostPreparedWrites {
		_, err := db.pool.ExecContext(ctx, b.text.String(), b.args...)
		return translate(err)
	}
	return db.exec(ctx, b.text.String(), b.args...)
}

func (b *batch) addOperation(op operation.Operation, now time.Time) {
	head, summary := op.Head(), op.Summary()
	var attention operation.Reason
	if len(head.Flags) > 0 {
		attention = head.Flags[0].Reason
	}
	values := []any{
		null(summary.Account), null(summary.Parent), null(summary.ExternalID), null(summary.Reference),
		summary.Status, summary.Listed, int64(summary.Amount), null(attention), null(operation.Due(op, now)),
		null(summary.ReceivedAt), head.UpdatedAt, b.json(codecs[head.Kind].encode(op)),
	}
	const columns = "account_id, parent_id, external_id, reference, status, listed, amount, attention, due_at, received_at, updated_at, state"
	if head.Version == 0 {
		b.add("INSERT INTO operations ("+columns+", id, kind, end_to_end_id, created_at, version) VALUES (?,?,?,?,?,?,?,?,?,?,?,?, ?,?,?,?,1)",
			append(values, head.ID, head.Kind, null(summary.EndToEnd), head.CreatedAt)...)
		return
	}
	b.add("UPDATE operations SET ("+columns+") = (?,?,?,?,?,?,?,?,?,?,?,?), version = next_version(version, ?) WHERE id = ?",
		append(values, head.Version, head.ID)...)
}

type historyEntry struct {
	At     time.Time       `json:"at"`
	Event  operation.Event `json:"event"`
	Detail string          `json:"detail,omitzero"`
}

func (b *batch) addHistory(head *operation.Head, actor string) {
	if len(head.Journal()) == 0 {
		return
	}
	entries := make([]historyEntry, len(head.Journal()))
	for i, entry := range head.Journal() {
		entries[i] = historyEntry{entry.At, entry.Event, entry.Detail}
	}
	b.add("INSERT INTO history VALUES (?,?,?,?)", head.ID, head.Version+1, null(actor), b.json(json.Marshal(entries)))
}

func (b *batch) addReceipts(change ports.Change) {
	if r := change.Claim; r != nil {
		// An expired key is taken over. A live one gets a NULL, which fails the statement.
		b.add(`INSERT INTO receipts AS r VALUES (?,?,?,?,?,?) ON CONFLICT (scope, key) DO UPDATE
			SET fingerprint = CASE WHEN r.expires_at <= ? THEN excluded.fingerprint END,
				answer = excluded.answer, pending_until = excluded.pending_until, expires_at = excluded.expires_at`,
			r.Scope, r.Key, r.Fingerprint, string(r.Answer), null(r.PendingUntil), r.ExpiresAt, change.At)
	}
	// The expiry tells this request's receipt from a later one that took the key over.
	// It is subtracted so that the planner uses the primary key, not the expiry's index.
	if r := change.Amend; r != nil {
		b.add("UPDATE receipts SET answer = ?, pending_until = NULL WHERE (scope, key) = (?,?) AND expires_at - ? = '0'", string(r.Answer), r.Scope, r.Key, r.ExpiresAt)
	}
	if r := change.Free; r != nil {
		b.add("DELETE FROM receipts WHERE (scope, key) = (?,?) AND expires_at - ? = '0'", r.Scope, r.Key, r.ExpiresAt)
	}
}

func (b *batch) addSettings(change ports.Change) {
	if entry := change.Key; entry != nil {
		b.add("INSERT INTO pix_keys VALUES (?,?,?)", entry.Key, entry.Account, b.json(json.Marshal(entry)))
	}
	if e := change.Endpoint; e != nil {
		// A key's new callback keeps the old one's id and secret, so undelivered events follow it.
		b.add(`INSERT INTO endpoints AS e VALUES (?,?,?,?) ON CONFLICT (pix_key) DO UPDATE
			SET state = (excluded.state::jsonb || jsonb_build_object('id', e.id, 'secret', e.state->'secret'))::json`,
			e.ID, null(e.Account), null(e.Key), b.json(json.Marshal(e)))
	}
}
