package postgres

import (
	"context"
	"database/sql"
	"fmt"
	"sync"
	"time"

	"github.com/jmoiron/sqlx"

	"devolve/ports"
)

// limits is what one kind of work may take.
type limits struct {
	connections int
	// statement and lock are the server's timeouts. A zero lock waits for as long as the statement may.
	statement, lock time.Duration
}

// pool is the connections of one kind of work, which no other kind can take.
type pool struct {
	db     *sqlx.DB
	limits limits
	// turns has a place for each connection.
	turns chan struct{}
	// statements caches by SQL text.
	statements sync.Map
}

func newPool(s *servers, l limits) *pool {
	db := sqlx.NewDb(sql.OpenDB(connector{s, l}), "postgres")
	db.SetMaxOpenConns(l.connections)
	db.SetMaxIdleConns(l.connections)
	// A new connection plans its statements anew, for tables that may have grown.
	db.SetConnMaxLifetime(10 * time.Minute)
	return &pool{db: db, limits: l, turns: make(chan struct{}, l.connections)}
}

// inTurn waits for a connection for at most as long as a statement may take.
func (p *pool) inTurn(ctx context.Context, do func() error) error {
	select {
	case p.turns <- struct{}{}:
		defer func() { <-p.turns }()
		return do()
	case <-ctx.Done():
		return translate(ctx.Err())
	case <-time.After(p.limits.statement):
		return fmt.Errorf("PostgreSQL %w: no connection came free", ports.ErrUnavailable)
	}
}

func (p *pool) prepared(ctx context.Context, query string) (*sqlx.Stmt, error) {
	if statement, ok := p.statements.Load(query); ok {
		return statement.(*sqlx.Stmt), nil
	}
	statement, err := p.db.PreparexContext(ctx, query)
	if err != nil {
		return nil, translate(err)
	}
	winner, lost := p.statements.LoadOrStore(query, statement)
	if lost {
		err = statement.Close()
	}
	return winner.(*sqlx.Stmt), err
}

// rows runs a prepared query.
func rows[T any](ctx context.Context, p *pool, query string, args ...any) (found []T, err error) {
	err = p.inTurn(ctx, func() error {
		statement, err := p.prepared(ctx, query)
		if err != nil {
			return err
		}
		return translate(statement.SelectContext(ctx, &found, args...))
	})
	return found, err
}

// plannedRows is rows for a query whose best plan depends on its values.
func plannedRows[T any](ctx context.Context, p *pool, query string, args ...any) (found []T, err error) {
	err = p.inTurn(ctx, func() error { return translate(p.db.SelectContext(ctx, &found, query, args...)) })
	return found, err
}

// exec runs a prepared statement, and gives ports.ErrNotFound if it touched no row. The caller has its turn.
func (p *pool) exec(ctx context.Context, query string, args ...any) error {
	statement, err := p.prepared(ctx, query)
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

// null makes the zero value SQL's NULL.
func null[T comparable](value T) any {
	if value == *new(T) {
		return nil
	}
	return value
}
