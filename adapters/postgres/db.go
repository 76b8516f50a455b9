// Package postgres is the only truth: it keeps operations, their history, and settings.
package postgres

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/lib/pq"
	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"

	"devolve/migrations"
	"devolve/ports"
)

// DB implements ports.Store, ports.Settings and ports.Statistics.
type DB struct {
	pool *sqlx.DB
	// statements caches by SQL text.
	statements   sync.Map
	commits      group[*rowSet, struct{}]
	byID, byName group[string, []operationRow]
	close        context.CancelFunc
}

// Open does not connect yet. The connections are divided among five kinds of work, each of which gets at least one.
func Open(url string, maxConnections int) (*DB, error) {
	connector, err := pq.NewConnector(url)
	if err != nil {
		return nil, fmt.Errorf("DATABASE_URL %w", errBadURL)
	}
	pool := sqlx.NewDb(sql.OpenDB(connector), "postgres")
	pool.SetMaxOpenConns(maxConnections)
	pool.SetMaxIdleConns(maxConnections)
	// A new connection plans its statements anew, for tables that may have grown.
	pool.SetConnMaxLifetime(10 * time.Minute)
	life, cancel := context.WithCancel(context.Background())
	db := &DB{pool: pool, close: cancel}
	db.commits = newGroup(life, db.commitTogether)
	db.byID, db.byName = db.lookUpGroup(life, "id", "uuid"), db.lookUpGroup(life, "external_id", "text")
	return db, nil
}

// Close ends all connections.
func (db *DB) Close() error {
	db.close()
	return db.pool.Close()
}

// Ping checks that the database answers.
func (db *DB) Ping(ctx context.Context) error { return translate(db.pool.PingContext(ctx)) }

// Migrate applies what is missing, under a lock, and returns how many migrations that was.
func (db *DB) Migrate(ctx context.Context) (int, error) {
	locker, err := lock.NewPostgresSessionLocker()
	if err != nil {
		return 0, err
	}
	provider, err := goose.NewProvider(goose.DialectPostgres, db.pool.DB, migrations.Files, goose.WithSessionLocker(locker))
	if err != nil {
		return 0, err
	}
	applied, err := provider.Up(ctx)
	return len(applied), err
}

// CheckSchema refuses a database that lacks one of this binary's migrations.
func (db *DB) CheckSchema(ctx context.Context) error {
	provider, err := goose.NewProvider(goose.DialectPostgres, db.pool.DB, migrations.Files)
	if err != nil {
		return err
	}
	pending, err := provider.HasPending(ctx)
	if err != nil {
		return fmt.Errorf("reach the database at DATABASE_URL: %w", err)
	}
	if pending {
		return errors.New("the database schema is out of date: run `devolve migrate`")
	}
	return nil
}

func (db *DB) prepared(ctx context.Context, query string) (*sqlx.Stmt, error) {
	if statement, ok := db.statements.Load(query); ok {
		return statement.(*sqlx.Stmt), nil
	}
	statement, err := db.pool.PreparexContext(ctx, query)
	if err != nil {
		return nil, translate(err)
	}
	winner, lost := db.statements.LoadOrStore(query, statement)
	if lost {
		err = statement.Close()
	}
	return winner.(*sqlx.Stmt), err
}

// rows runs a prepared query.
func rows[T any](ctx context.Context, db *DB, query string, args ...any) ([]T, error) {
	statement, err := db.prepared(ctx, query)
	if err != nil {
		return nil, err
	}
	var found []T
	err = statement.SelectContext(ctx, &found, args...)
	return found, translate(err)
}

// exec runs a prepared statement, and gives ports.ErrNotFound if it touched no row.
func (db *DB) exec(ctx context.Context, query string, args ...any) error {
	statement, err := db.prepared(ctx, query)
	if err != nil {
		return err
	}
	result, err := statement.ExecContext(ctx, args...)
	if err != nil {
		return translate(err)
	}
	if touched, _ := result.RowsAffected(); touched == 0 {
		return ports.ErrNotFound
	}
	return nil
}

func only[T any](found []T, err error) (T, error) {
	if err == nil && len(found) == 0 {
		err = ports.ErrNotFound
	}
	if err != nil {
		return *new(T), err
	}
	return found[0], nil
}

func translate(err error) error {
	if err == nil {
		return nil
	}
	failure, ok := errors.AsType[*pq.Error](err)
	if !ok {
		return fmt.Errorf("PostgreSQL %w: %w", ports.ErrUnavailable, err)
	}
	switch class := failure.Code.Class(); {
	case failure.Table == "receipts" && class == "23":
		return ports.ErrReceiptTaken
	case failure.Constraint == "pix_keys_pkey":
		return ports.ErrKeyTaken
	case class == "40", failure.Code == "23505":
		return ports.ErrConflict
	case class == "08", class == "53", class == "57":
		return fmt.Errorf("PostgreSQL %w: %w", ports.ErrUnavailable, err)
	}
	return fmt.Errorf("PostgreSQL: %w", err)
}

// null makes the zero value SQL's NULL.
func null[T comparable](value T) any {
	if value == *new(T) {
		return nil
	}
	return value
}
