package postgres

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/lib/pq"
)

// Installation is what the server, and whatever stands before it, says of itself.
type Installation struct {
	Encoding string
	// Standbys counts those whose acknowledgement a commit waits for. It is -1 if some are named and this role may not see them.
	Standbys int
	// Pooled says that a connection does not keep its backend, and LosesStatements that it then loses its prepared statements too.
	Pooled, LosesStatements bool
}

var errLosesStatements = errors.New("a pooler at DATABASE_URL loses prepared statements between transactions: " +
	"connect directly, or put the pooler in session mode")

// CheckPooler refuses a pooler that loses prepared statements. Behind one, a statement fails, or another of the same name runs instead.
func (db *DB) CheckPooler(ctx context.Context) error {
	found, err := db.Inspect(ctx)
	if err != nil {
		return fmt.Errorf("reach the database at DATABASE_URL: %w", err)
	}
	if found.LosesStatements {
		return errLosesStatements
	}
	return nil
}

// Inspect needs no schema.
func (db *DB) Inspect(ctx context.Context) (found Installation, err error) {
	const patience = 10 * time.Second
	plain := sql.OpenDB(plainConnector{connector: connector{servers: db.servers}, lifetime: patience})
	defer plain.Close()
	conn, err := plain.Conn(ctx)
	if err != nil {
		return found, translate(err)
	}
	defer conn.Close()
	err = conn.QueryRowContext(ctx, `SELECT current_setting('server_encoding'),
		CASE WHEN current_setting('synchronous_standby_names') = '' THEN 0
			WHEN EXISTS (SELECT FROM pg_stat_replication WHERE sync_state IS NULL) THEN -1
			ELSE (SELECT count(*) FROM pg_stat_replication WHERE sync_state IN ('sync', 'quorum')) END`).Scan(&found.Encoding, &found.Standbys)
	if err != nil {
		return found, translate(err)
	}
	found.Pooled, err = changesBackend(ctx, conn, plain)
	if errors.Is(err, errLosesStatements) || isLostStatement(err) {
		found.Pooled, found.LosesStatements = true, true
		return found, nil
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = fmt.Errorf("no answer on two connections at once, as from a pooler with too small a pool: %w", err)
	}
	return found, translate(err)
}

// changesBackend runs one prepared statement on conn, before and during a transaction on another connection. A pooler in
// transaction mode gives that transaction the backend that has just come free, so the statement must then run on another.
func changesBackend(ctx context.Context, conn *sql.Conn, others *sql.DB) (bool, error) {
	// lib/pq calls each connection's first statement "1", so that other backend may well have one. The mark tells ours from it.
	mark := rand.Text()
	statement, err := conn.PrepareContext(ctx, "SELECT '"+mark+"', pg_backend_pid()")
	if err != nil {
		return false, err
	}
	defer statement.Close()
	backend := func() (pid int, err error) {
		var answered string
		err = statement.QueryRowContext(ctx).Scan(&answered, &pid)
		if err == nil && answered != mark {
			return 0, errLosesStatements
		}
		return pid, err
	}
	first, err := backend()
	if err != nil {
		return false, err
	}
	// On a busy pooler the transaction may get some other backend, so one round could miss it.
	const rounds = 5
	for range rounds {
		other, err := others.BeginTx(ctx, nil)
		if err != nil {
			return false, err
		}
		next, err := backend()
		err = errors.Join(err, other.Rollback())
		if err != nil || next != first {
			return err == nil, err
		}
	}
	return false, nil
}

// isLostStatement reports whether the backend has other prepared statements than those of our connection: it lacks ours, has
// one of that name already, or has one that takes or gives other values. A pooler's own protocol errors name no routine.
func isLostStatement(err error) bool {
	const noSuchStatement, duplicateStatement, protocolViolation = "26000", "42P05", "08P01"
	failure, fromServer := errors.AsType[*pq.Error](err)
	if !fromServer {
		return false
	}
	if failure.Code == protocolViolation {
		return failure.Routine == "exec_bind_message" || failure.Routine == "PortalSetResultFormat"
	}
	return failure.Code == noSuchStatement || failure.Code == duplicateStatement
}
