package postgres

import (
	"context"
	"database/sql"
	"errors"
)

// Installation is what the server, and whatever stands before it, says of itself.
type Installation struct {
	Encoding string
	// Standbys counts those whose acknowledgement a commit waits for. It is -1 if some are named and this role may not see them.
	Standbys int
	// Pooled says that a connection does not keep its backend, and LosesStatements that it then loses its prepared statements too.
	Pooled, LosesStatements bool
}

// Inspect needs no schema.
func (db *DB) Inspect(ctx context.Context) (found Installation, err error) {
	plain := sql.OpenDB(plainConnector{connector{servers: db.servers}})
	defer plain.Close()
	conn, err := plain.Conn(ctx)
	if err != nil {
		return found, translate(err)
	}
	defer conn.Close()
	statement, err := conn.PrepareContext(ctx, `SELECT pg_backend_pid(), current_setting('server_encoding'),
		CASE WHEN current_setting('synchronous_standby_names') = '' THEN 0
			WHEN EXISTS (SELECT FROM pg_stat_replication WHERE sync_state IS NULL) THEN -1
			ELSE (SELECT count(*) FROM pg_stat_replication WHERE sync_state IN ('sync', 'quorum')) END`)
	if err != nil {
		return found, translate(err)
	}
	defer statement.Close()
	var first, second int
	if err = statement.QueryRowContext(ctx).Scan(&first, &found.Encoding, &found.Standbys); err == nil {
		// A pooler in transaction mode gives this transaction the backend that has just come free.
		var other *sql.Tx
		if other, err = plain.BeginTx(ctx, nil); err == nil {
			err = errors.Join(statement.QueryRowContext(ctx).Scan(&second, &found.Encoding, &found.Standbys), other.Rollback())
		}
	}
	const noSuchStatement = "26000"
	if found.Pooled = first != second; codeOf(err) == noSuchStatement {
		found.Pooled, found.LosesStatements, err = true, true, nil
	}
	return found, translate(err)
}
