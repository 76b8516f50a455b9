package postgres

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"github.com/lib/pq/pqerror"
	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"

	"devolve/migrations"
)

// Connect gives plain connections to the primary, with no limit on a statement. They are for changing the schema, and never for money.
func Connect(url string) (*sql.DB, error) {
	s, err := newServers(url)
	if err != nil {
		return nil, err
	}
	return sql.OpenDB(plainConnector{connector: connector{servers: s}}), nil
}

// plainConnector makes connections whose statements are cancelled when their context ends.
type plainConnector struct {
	connector
	// lifetime, unless it is zero, is how long after its start a connection stops waiting for the server.
	lifetime time.Duration
}

// Connect implements driver.Connector.
func (c plainConnector) Connect(ctx context.Context) (driver.Conn, error) {
	l, err := c.servers.connect(ctx)
	if err != nil {
		return nil, err
	}
	l.dialer.mayCancel = true
	if c.lifetime > 0 {
		_ = l.socket.SetDeadline(time.Now().Add(c.lifetime)) // A closed socket fails the first statement itself.
	}
	return l.pqConn, nil
}

// Migrate applies what is missing, under a lock, and returns how many migrations that was.
// When ctx ends, the statement under way is cancelled. Each migration is one transaction or can be repeated, so the next run goes on.
func (db *DB) Migrate(ctx context.Context) (applied int, err error) {
	applied, err = db.migrate(ctx)
	if err != nil && ctx.Err() != nil {
		return applied, fmt.Errorf("stopped before the end; run `devolve migrate` again to finish: %w", context.Cause(ctx))
	}
	return applied, err
}

func (db *DB) migrate(ctx context.Context) (applied int, err error) {
	const tries = 60
	if _, err := db.pendingMigrations(ctx); err != nil {
		return 0, err
	}
	locker, err := lock.NewPostgresSessionLocker()
	if err != nil {
		return 0, err
	}
	plain := sql.OpenDB(plainConnector{connector: connector{servers: db.servers}})
	defer plain.Close()
	provider, err := goose.NewProvider(goose.DialectPostgres, plain, migrations.Files, goose.WithSessionLocker(locker))
	if err != nil {
		return 0, err
	}
	for range tries {
		var results []*goose.MigrationResult
		if results, err = provider.Up(ctx); codeOf(err) != pqerror.LockNotAvailable {
			return applied + len(results), err
		}
		if partial, ok := errors.AsType[*goose.PartialError](err); ok {
			applied += len(partial.Applied)
		}
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return applied, ctx.Err()
		}
	}
	return applied, fmt.Errorf("a long transaction keeps a table locked; end it, and run `devolve migrate` again: %w", err)
}

// CheckSchema refuses a database that lacks one of this binary's migrations.
func (db *DB) CheckSchema(ctx context.Context) error {
	pending, err := db.pendingMigrations(ctx)
	if err == nil && pending {
		return errors.New("the database schema is out of date: run `devolve migrate`")
	}
	return err
}

// landmarks has something that each of those migrations makes. A version that is recorded without it is another program's.
var landmarks = map[int64]string{1: "refund_totals", 4: "acknowledgements", 5: "operations_txid"}

var errForeignMigrations = errors.New("goose_db_version in this schema holds another program's migrations: " +
	"give Devolve a database of its own, or a schema of its own with search_path in DATABASE_URL")

func (db *DB) pendingMigrations(ctx context.Context) (bool, error) {
	relations, err := plannedRows[string](ctx, db.loads,
		"SELECT relname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE nspname = current_schema()")
	var versions []int64
	if slices.Contains(relations, goose.DefaultTablename) {
		versions, err = plannedRows[int64](ctx, db.loads, "SELECT version_id FROM "+goose.DefaultTablename+" WHERE version_id > 0")
	}
	if err != nil {
		return false, fmt.Errorf("reach the database at DATABASE_URL: %w", err)
	}
	for _, version := range versions {
		// Ours are numbered from 1 with no gaps, a later release's too.
		if landmark, known := landmarks[version]; known && !slices.Contains(relations, landmark) || version > int64(len(versions)) {
			return false, errForeignMigrations
		}
	}
	files, err := fs.Glob(migrations.Files, "*.sql")
	return len(versions) < len(files), err
}
