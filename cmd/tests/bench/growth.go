package main

import (
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"time"

	"devolve/cmd/internal/testbed"
	"devolve/ports"
)

// measureGrowth takes the same measurements at two sizes of the database.
func measureGrowth(r *rig, f figures) error {
	r.flatOut((*rig).refund) // Real refunds of each Pix, to be copied.
	stored := 0
	for _, size := range []struct {
		name    string
		refunds int
	}{{"100k", 100_000}, {"1M", 1_000_000}} {
		if err := r.grow(stored, size.refunds); err != nil {
			return err
		}
		stored = size.refunds
		r.measureReads(f, size.name)
		f.set("settledPerSecondAt"+size.name, r.flatOut((*rig).refund))
	}
	return r.failure()
}

// copyRefunds stores copies of the first refund of each Pix, each with its history and its delivered webhook.
// They are from 3 to 20 days old: past the daily reconciliation, which would not find them in Midaz, and before the purge.
const copyRefunds = `
	CREATE TEMPORARY TABLE copies AS
	WITH originals AS (SELECT DISTINCT ON (parent_id) id FROM operations WHERE kind = 'refund' AND reference = replace(id::text, '-', '')
		AND created_at > now() - interval '1 day' ORDER BY parent_id, created_at)
	SELECT id AS original, at, (lpad(to_hex((extract(epoch FROM at) * 1000)::bigint), 12, '0') || left(md5(random()::text), 20))::uuid AS refund,
		(lpad(to_hex((extract(epoch FROM at) * 1000)::bigint), 12, '0') || left(md5(random()::text), 20))::uuid AS delivery
	FROM (SELECT id, now() - interval '20 days' + (n + random()) * interval '48 minutes' AS at FROM originals, generate_series(%d, %d) n) t ORDER BY at;

	INSERT INTO operations (id, kind, version, account_id, parent_id, end_to_end_id, external_id, reference, status, listed, amount, created_at, updated_at, state)
	SELECT refund, kind, version, account_id, parent_id, end_to_end_id, 'D12345678' || to_char(at, 'YYYYMMDDHH24MI') || right(refund::text, 11),
		replace(refund::text, '-', ''), status, listed, amount, at, at, replace(state::text, original::text, refund::text)::json
	FROM copies JOIN operations ON id = original
	UNION ALL
	SELECT delivery, kind, version, NULL, refund, NULL, NULL, NULL, status, listed, amount, at, at, replace(state::text, id::text, delivery::text)::json
	FROM copies JOIN operations ON parent_id = original;

	INSERT INTO history
	SELECT refund, version, actor, entries FROM copies JOIN history ON operation_id = original
	UNION ALL
	SELECT delivery, h.version, actor, entries FROM copies JOIN operations o ON parent_id = original JOIN history h ON operation_id = o.id`

func (r *rig) grow(from, to int) error {
	const batch = 10
	for n := from / len(r.targets); n < to/len(r.targets); n += batch {
		if err := r.ask(fmt.Sprintf(copyRefunds, n, n+batch-1)); err != nil {
			return err
		}
	}
	if err := r.App.KeepHouse(r.ctx); err != nil {
		return err
	}
	return errors.Join(r.ask("VACUUM ANALYZE"), r.ask("CHECKPOINT"))
}

func (r *rig) measureReads(f figures, size string) {
	const repeats = 301
	basic := base64.StdEncoding.EncodeToString([]byte(r.Info.OperatorUser + ":" + r.Info.OperatorPassword))
	operator, account := testbed.Client{URL: r.Info.API}.With("Authorization", "Basic "+basic), r.targets[0].api
	page := func(client testbed.Client, path string) func() error {
		return func() error {
			_, err := client.Expect(r.ctx, http.StatusOK, http.MethodGet, path, nil)
			return err
		}
	}
	for _, read := range []struct {
		name string
		do   func() error
	}{
		{"sweep", func() error {
			_, err := r.App.Overdue(r.ctx, ports.Operations, 0, 1000)
			return err
		}},
		{"accountRefunds", page(account, "/v1/refunds")},
		{"allRefunds", page(account.With("X-Account-Id", ""), "/v1/refunds")},
		{"transfers", page(account, "/v1/transfers")},
		{"consoleOverview", page(operator, "/admin")},
		{"consoleList", page(operator, "/admin/operations")},
	} {
		times := make([]time.Duration, repeats)
		for i := range times {
			start := time.Now()
			r.fail(read.do())
			times[i] = time.Since(start)
		}
		f.set(read.name+"MicrosAt"+size, float64(percentile(times, 50).Microseconds()))
	}
}
