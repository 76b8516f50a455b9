package postgres

import (
	"context"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lib/pq"

	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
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

var orderColumns = map[ports.Order]string{ports.ByCreation: "created_at", ports.ByUpdate: "updated_at", ports.ByReceipt: "received_at", ports.InAnyOrder: "created_at"}

// Find implements ports.Store. What every payment asks is looked up in groups, like an id.
func (db *DB) Find(ctx context.Context, q ports.Query) ([]operation.Operation, error) {
	if _, notUUID := operation.ParseID(string(q.Account)); notUUID == nil && reflect.DeepEqual(q, ports.ActiveBlocks(q.Account)) {
		return decode(db.blocksOf.do(ctx, []string{string(q.Account)}))
	}
	if isText(q.Reference) && reflect.DeepEqual(q, ports.StandingMarkers(pix.TaxID(q.Reference))) {
		return decode(db.markersOn.do(ctx, []string{q.Reference}))
	}
	return db.find(ctx, q)
}

// find is not prepared, because the best plan depends on the values.
func (db *DB) find(ctx context.Context, q ports.Query) ([]operation.Operation, error) {
	order := " ORDER BY at, id"
	if q.Descending {
		order = " ORDER BY at DESC, id DESC"
	}
	if q.Order == ports.InAnyOrder {
		order = ""
	}
	// Each kind is read in order from its own stretch of an index, and the few rows are then merged.
	kinds := q.Kinds
	if len(kinds) == 0 {
		kinds = []operation.Kind{""}
	}
	var s statement
	s.write("SELECT " + originColumn + ", " + operationColumns + " FROM (")
	for i, kind := range kinds {
		if i > 0 {
			s.write(" UNION ALL ")
		}
		s.write("(SELECT * FROM (SELECT " + orderColumns[q.Order] + " AS at, " + operationColumns + " FROM operations o WHERE true")
		s.whereIfSet("kind = ?", kind)
		s.where(q)
		if q.Active || q.InDispute || q.Identifier != "" || q.Charge.Key != "" {
			s.write(" OFFSET 0") // These match few rows: find them first, rather than walk all rows in order.
		}
		s.write(") matching" + order)
		if q.Limit > 0 {
			s.write(" LIMIT ?", q.Offset+q.Limit)
		}
		s.write(")")
	}
	s.write(") merged"+order+" OFFSET ? LIMIT ?", q.Offset, null(q.Limit))
	if q.ForChange {
		return decode(plannedRows[operationRow](ctx, db.loads, s.text.String(), s.args...))
	}
	found, err := search[operationRow](ctx, db, q.Account, &s)
	ops := make([]operation.Operation, len(found))
	for i := 0; i < len(found) && err == nil; i++ {
		if ops[i], err = found[i].decode(); err != nil {
			ops[i], err = db.standIn(ctx, found[i], err)
		}
	}
	if err != nil {
		return nil, err
	}
	return ops, nil
}

// search keeps the searches of one account to their share of the connections.
func search[T any](ctx context.Context, db *DB, account ledger.AccountID, s *statement) ([]T, error) {
	waiting, cancel := context.WithTimeout(ctx, db.searches.limits.statement)
	defer cancel()
	release, err := db.searchers.Take(waiting, account)
	if err != nil {
		return nil, translate(err)
	}
	defer release()
	return plannedRows[T](ctx, db.searches, s.text.String(), s.args...)
}

// standIn is what the other columns tell of a row whose state cannot be read.
func (db *DB) standIn(ctx context.Context, row operationRow, cause error) (operation.Operation, error) {
	type columns struct {
		operation.Summary
		Created, Updated time.Time
	}
	c, err := only(rows[columns](ctx, db.searches, `SELECT coalesce(account_id::text, '') AS account, coalesce(end_to_end_id, '') AS endtoend,
		status, amount, listed, created_at AS created, updated_at AS updated FROM operations WHERE id = $1`, row.ID))
	head := operation.Head{ID: row.ID, Kind: row.Kind, CreatedAt: c.Created, UpdatedAt: c.Updated, Version: row.Version, Number: row.Number}
	return operation.NewUnreadable(head, c.Summary, cause.Error()), err
}

// Count implements ports.Store.
func (db *DB) Count(ctx context.Context, q ports.Query) (int, error) {
	var s statement
	tallied := ports.Query{
		Listed: true, Kinds: q.Kinds, Account: q.Account, Statuses: q.Statuses,
		Order: q.Order, Descending: q.Descending, Offset: q.Offset, Limit: q.Limit,
	}
	switch {
	case !reflect.DeepEqual(q, tallied):
		s.write("SELECT count(*) FROM operations o WHERE true")
	case q.Account != "":
		q.Listed = false
		s.write(`SELECT coalesce(sum(count), 0) FROM (SELECT account_id, kind, status, count FROM account_tallies
			UNION ALL SELECT account_id, kind, status, count FROM tally_changes) t WHERE true`)
	default:
		q.Listed = false
		s.write(`SELECT coalesce(sum(count), 0) FROM (SELECT kind, status, count FROM hourly_tallies
			UNION ALL SELECT kind, status, count FROM tally_changes) t WHERE true`)
	}
	if len(q.Kinds) > 0 {
		s.write(" AND kind = ANY (?)", pq.Array(q.Kinds))
	}
	s.where(q)
	return only(search[int](ctx, db, q.Account, &s))
}

func (s *statement) whereIfSet(condition string, value any) {
	if !reflect.ValueOf(value).IsZero() {
		s.write(" AND "+condition, value)
	}
}

func (s *statement) whereIf(wanted bool, condition string) {
	if wanted {
		s.write(" AND " + condition)
	}
}

// inDispute is the condition of the index operations_in_dispute, which PostgreSQL uses only for a query that repeats it.
const inDispute = `kind IN ('refund', 'cashout') AND parent_id IS NOT NULL AND status <> 'REFUSED'
	AND (kind = 'cashout' OR status IN ('PENDING', 'PROCESSING') OR due_at IS NOT NULL OR attention IS NOT NULL
		OR state->'payment'->>'reason' IN ('FR01', 'BE08') OR state->>'answers' IS NOT NULL OR state->>'undoes' IS NOT NULL)`

// where adds every condition but the kind.
func (s *statement) where(q ports.Query) {
	s.whereIfSet("account_id = ?", q.Account)
	if len(q.Parents) > 0 {
		s.write(" AND parent_id = ANY (?)", pq.Array(q.Parents))
	}
	s.whereIfSet("end_to_end_id = ?", q.EndToEnd)
	s.whereIfSet("external_id = ?", q.ExternalID)
	s.whereIfSet("reference = ?", q.Reference)
	// Only a refund can go by its own id, and the index of references leaves those out.
	s.whereIf(q.Reference != "" && len(q.Kinds) > 0 && !slices.Contains(q.Kinds, operation.Refund), "reference <> replace(id::text, '-', '')")
	s.whereIf(q.Listed, "listed")
	s.whereIf(q.Active, "due_at IS NOT NULL")
	s.whereIf(q.Flagged, "attention IS NOT NULL")
	if len(q.Statuses) > 0 {
		s.write(" AND status = ANY (?)", pq.Array(q.Statuses))
	}
	for order, period := range []ports.Period{ports.ByCreation: q.Created, ports.ByUpdate: q.Updated, ports.ByReceipt: q.Received} {
		s.whereIfSet(orderColumns[ports.Order(order)]+" >= ?", period.From)
		s.whereIfSet(orderColumns[ports.Order(order)]+" < ?", period.To)
	}
	s.whereIfSet("amount >= ?", int64(q.Amounts.Least))
	s.whereIfSet("amount <= ?", int64(q.Amounts.Most))
	s.whereIf(q.Order == ports.ByReceipt, "received_at IS NOT NULL")
	if q.After.ID != "" {
		s.write(" AND ("+orderColumns[q.Order]+", id) "+map[bool]string{false: ">", true: "<"}[q.Descending]+" (?, ?)", q.After.At, q.After.ID)
	}

	s.whereIfSet("state->'payment'->>'txid' = ?", q.TxID)
	s.whereIfSet("state->'payment'->'payer'->>'document' = ?", q.PayerDocument)
	s.whereIfSet("state->'details'->'debtor'->>'document' = ?", q.Debtor)
	s.whereIfSet("(state->>'expiresAt')::timestamptz >= ?", q.Expires.From)
	s.whereIfSet("(state->>'expiresAt')::timestamptz < ?", q.Expires.To)
	s.whereIfSet("state->>'type' = ?", q.RequestType)
	s.whereCase(q.Case)
	s.whereIfSet("state->'payee'->>'key' = ?", q.Charge.Key)
	s.whereIfSet("state->'details'->>'txid' = ?", q.Charge.TxID)
	s.whereIfSet("(state->>'keyDeleted' IS NOT NULL) = ?", q.Charge.KeyDeleted)
	s.whereIf(q.InDispute, inDispute)
	s.whereIfSet("(state->'payment'->>'txid' IS NOT NULL) = ?", q.HasTxID)
	s.whereIfSet("EXISTS (SELECT FROM operations r WHERE r.parent_id = o.id AND r.kind = 'refund' AND r.listed) = ?", q.HasRefunds)
	if q.Identifier != "" {
		s.whereIdentified(q.Identifier)
	}
}

func (s *statement) whereCase(c ports.CaseFilter) {
	s.whereIfSet("state->>'recoveryProviderId' = ?", c.Recovery)
	s.whereIfSet("state->>'report' = ?", c.Report)
	s.whereIfSet("state->>'payer' = ?", c.Contesting)
	s.whereIfSet("state->>'payee' = ?", c.Contested)
	s.whereIfSet("state->>'situation' = ?", c.Situation)
	s.whereIfSet("state->'analysis'->>'finding' = ?", c.Finding)
	s.whereIfSet("state->'outcome'->>'result' = ?", c.Result)
	s.whereIfSet("state->'outcome'->>'returnId' = ?", c.Payment)
}

func (s *statement) whereIdentified(text string) {
	id, err := operation.ParseID(text)
	if err != nil {
		id, _ = operation.ParseCompactID(text)
	}
	uuid, reference := null(id), text
	if err == nil {
		reference = strings.ToLower(text)
	}
	s.write(` AND id = ANY (ARRAY(
		SELECT ?::uuid
		UNION ALL SELECT id FROM operations WHERE external_id = ?
		UNION ALL (SELECT id FROM operations WHERE end_to_end_id = ? LIMIT 1000)
		UNION ALL (SELECT id FROM operations WHERE reference = ? AND reference <> replace(id::text, '-', '') LIMIT 1000)))`,
		uuid, text, text, reference)
}
