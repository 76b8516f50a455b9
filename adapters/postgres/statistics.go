package postgres

import (
	"context"
	"errors"
	"time"

	"devolve/domain/operation"
	"devolve/ports"
)

// Volumes implements ports.Statistics.
func (db *DB) Volumes(ctx context.Context, since time.Time) ([]ports.Volume, error) {
	return rows[ports.Volume](ctx, db.searches, `
		SELECT hour, kind, status, sum(count)::bigint AS count, sum(amount)::bigint AS amount
		FROM (SELECT hour, kind, status, count, amount FROM hourly_tallies
			UNION ALL SELECT hour, kind, status, count, amount FROM tally_changes) t
		WHERE hour >= $1 GROUP BY hour, kind, status HAVING sum(count) > 0 ORDER BY hour`, since)
}

// Consolidate implements ports.Statistics.
func (db *DB) Consolidate(ctx context.Context) error {
	return errors.Join(db.foldClearing(ctx), db.foldTallies(ctx))
}

func (db *DB) foldTallies(ctx context.Context) error {
	return db.inBatches(ctx, `
		WITH changes AS (
			DELETE FROM tally_changes WHERE (SELECT pg_try_advisory_xact_lock(hashtext('devolve tallies')))
				AND ctid = ANY (ARRAY(SELECT ctid FROM tally_changes LIMIT 100000)) RETURNING *),
		hourly AS (
			INSERT INTO hourly_tallies AS t SELECT hour, kind, status, sum(count), sum(amount) FROM changes GROUP BY 1, 2, 3
			ON CONFLICT (hour, kind, status) DO UPDATE SET count = t.count + excluded.count, amount = t.amount + excluded.amount),
		accounts AS (
			INSERT INTO account_tallies AS t SELECT account_id, kind, status, sum(count) FROM changes WHERE account_id IS NOT NULL GROUP BY 1, 2, 3
			ON CONFLICT (account_id, kind, status) DO UPDATE SET count = t.count + excluded.count)
		SELECT WHERE (SELECT count(*) FROM changes) = 100000`)
}

// readable keeps a damaged row from failing a query that looks into states.
const readable = "attention IS DISTINCT FROM '" + string(operation.RecordUnreadable) + "'"

// Backlog implements ports.Statistics.
func (db *DB) Backlog(ctx context.Context, now time.Time) (ports.Backlog, error) {
	type lag struct {
		Seconds float64
		Count   int
	}
	attention, attentionErr := piles[operation.Reason](ctx, db, `
		SELECT name, count(*), min(created_at) AS oldest FROM operations, LATERAL (
			SELECT attention AS name
			UNION SELECT flag->>'reason' FROM json_array_elements(CASE json_typeof(state->'flags') WHEN 'array' THEN state->'flags' END) flag) flags
		WHERE attention IS NOT NULL AND name IS NOT NULL GROUP BY 1`)
	unfinished, unfinishedErr := piles[operation.Kind](ctx, db, `
		SELECT kind AS name, count(*), min(created_at) AS oldest FROM operations WHERE due_at IS NOT NULL GROUP BY 1`)
	cases, casesErr := piles[operation.Kind](ctx, db, `
		SELECT kind AS name, count(*), min((state->>'dueAt')::timestamptz) AS oldest FROM operations
		WHERE kind IN ('infraction_report', 'refund_request') AND status IN ('open', 'acknowledged')
			AND (due_at IS NOT NULL OR attention IS NOT NULL) AND state->>'role' <> 'outgoing' AND `+readable+` GROUP BY 1`)
	reports, reportsErr := only(rows[lag](ctx, db.searches, `
		SELECT count(*), coalesce(percentile_disc(0.99) WITHIN GROUP (ORDER BY extract(epoch FROM answered - created_at)), 0) AS seconds
		FROM (SELECT created_at, coalesce((state->>'confirmedAt')::timestamptz, $1) AS answered FROM operations
			WHERE kind = 'report' AND created_at > $1::timestamptz - interval '1 day' AND status <> 'ERROR' AND `+readable+`
			ORDER BY created_at DESC LIMIT 10000) recent`, now))
	payments, paymentsErr := only(rows[lag](ctx, db.searches, `
		SELECT count(*), coalesce(percentile_disc(0.99) WITHIN GROUP (ORDER BY extract(epoch FROM closed - opened)), 0) AS seconds
		FROM (SELECT coalesce((state->>'openedAt')::timestamptz, created_at) AS opened,
				CASE status WHEN 'closed' THEN (state->'changes'->-1->>'at')::timestamptz ELSE $1 END AS closed FROM operations
			WHERE kind = 'refund_request' AND created_at > $1::timestamptz - interval '30 days' AND status <> 'cancelled' AND `+readable+`
				AND state->>'type' = 'fraud' AND state->>'role' = 'incoming'
			ORDER BY created_at DESC LIMIT 10000) recent`, now))
	markers, markersErr := only(rows[int](ctx, db.searches,
		"SELECT count(*) FROM operations WHERE kind = 'fraud_marker' AND status = 'registered' AND state->>'automatic' = 'true'"))

	backlog := ports.Backlog{
		Attention: map[operation.Reason]int{}, Unfinished: unfinished, Cases: cases,
		ReportP99: time.Duration(reports.Seconds * float64(time.Second)), Reports: reports.Count,
		PaymentP99: time.Duration(payments.Seconds * float64(time.Second)), AutomaticMarkers: markers,
	}
	for reason, pile := range attention {
		backlog.Attention[reason] = pile.Count
	}
	return backlog, errors.Join(attentionErr, unfinishedErr, casesErr, reportsErr, paymentsErr, markersErr)
}

func piles[Name ~string](ctx context.Context, db *DB, query string) (map[Name]ports.Pile, error) {
	type pileRow struct {
		Name Name
		ports.Pile
	}
	found, err := rows[pileRow](ctx, db.searches, query)
	byName := map[Name]ports.Pile{}
	for _, row := range found {
		byName[row.Name] = row.Pile
	}
	return byName, err
}
