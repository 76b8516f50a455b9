package postgres

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"

	"devolve/ports"
)

// health is what we know of whether the server commits.
//
// A commit that we give up on keeps its backend for as long as the standby is away. So after one, nothing
// more is sent until a probe gets through, and only one probe ever waits: else we would fill max_connections.
type health struct {
	stalled atomic.Bool
	// lock is this process's advisory lock, which a probe holds for as long as its commit waits.
	lock        int64
	probing     singleflight.Group
	lastFailure atomic.Pointer[failedProbe]
}

type failedProbe struct {
	at  time.Time
	err error
}

// probeStatement needs the same rights and the same table locks as a save does.
const probeStatement = `WITH
		operations AS (UPDATE operations SET version = version WHERE false),
		history AS (INSERT INTO history SELECT * FROM history WHERE false),
		receipts AS (INSERT INTO receipts SELECT * FROM receipts WHERE false),
		refund_totals AS (INSERT INTO refund_totals SELECT * FROM refund_totals WHERE false),
		tally_changes AS (INSERT INTO tally_changes SELECT * FROM tally_changes WHERE false)
	INSERT INTO acknowledgements SELECT WHERE pg_try_advisory_xact_lock($1)`

// Ping checks that the database commits, with the acknowledgement of its synchronous standby if it has one.
func (db *DB) Ping(ctx context.Context) error {
	const pauseAfterFailure = 250 * time.Millisecond
	// A pooler can be put into transaction mode while we run. A probe then often gets through by luck, while other statements fail.
	const distrustOfPooler = time.Minute
	if lost := db.servers.statementLostAt.Load(); lost != nil && time.Since(*lost) < distrustOfPooler {
		return fmt.Errorf("%w: %w", ports.ErrUnavailable, errLosesStatements)
	}
	if failure := db.health.lastFailure.Load(); failure != nil && time.Since(failure.at) < pauseAfterFailure {
		return failure.err
	}
	select {
	case probed := <-db.health.probing.DoChan("", func() (any, error) { return nil, db.probe() }):
		return probed.Err
	case <-ctx.Done():
		return translate(ctx.Err())
	}
}

func (db *DB) probe() error {
	err := db.probes.exec(context.Background(), probeStatement, db.health.lock)
	switch {
	case err == nil:
		db.health.stalled.Store(false)
		return nil
	case errors.Is(err, ports.ErrNotFound):
		db.servers.distrustAll() // It may be a former primary, whose standby will never return.
		err = errors.New("an earlier commit still waits for the synchronous standby")
	}
	db.health.note(err)
	// Only its text: to a caller, it is not their commit that is unknown.
	err = fmt.Errorf("%w: PostgreSQL does not commit: %s", ports.ErrUnavailable, err.Error())
	db.health.lastFailure.Store(&failedProbe{time.Now(), err})
	return err
}

func (h *health) note(err error) {
	if errors.Is(err, ports.ErrCommitUnknown) && errors.Is(err, ports.ErrTimeout) {
		h.stalled.Store(true)
	}
}

// write sends a statement that changes something, once.
func (db *DB) write(ctx context.Context, p *pool, statement string, args ...any) error {
	return p.inTurn(ctx, func() error {
		if db.health.stalled.Load() {
			if err := db.Ping(ctx); err != nil {
				return err
			}
		}
		err := p.exec(ctx, statement, args...)
		db.health.note(err)
		return err
	})
}
