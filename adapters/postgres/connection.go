package postgres

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"net"
	"os"
	"syscall"
	"time"

	"github.com/lib/pq"
	"github.com/lib/pq/pqerror"

	"devolve/ports"
)

// connection keeps database/sql and lib/pq from three things that would move money twice, or wait for ever:
//
//   - database/sql repeats a statement on driver.ErrBadConn, which lib/pq also gives after sending it.
//   - lib/pq cancels a statement when its context ends, and PostgreSQL answers a cancelled wait for the standby with success.
//   - lib/pq sets no deadline on its socket.
//
// Everything that writes must go through Exec, and only what may be repeated through Query.
type connection struct {
	link
	servers    *servers
	generation int64
	limits     limits
	// The server's clock read serverTime no later than ours read localTime.
	serverTime, localTime time.Time
	// unreplicated says that the statement under way was committed without the standby.
	unreplicated, broken bool
}

// answerMargin is how much longer than the server's own statement_timeout we wait for its answer.
const answerMargin = time.Second

// connector makes the connections of one pool.
type connector struct {
	servers *servers
	limits  limits
}

// sessionSetUp also turns on what a role's or the server's settings may have turned off: the wait for the standby, and the warning that it was cut short.
const sessionSetUp = `SELECT pg_postmaster_start_time()::text, clock_timestamp(),
	set_config('statement_timeout', '%d', false), set_config('lock_timeout', '%d', false), set_config('client_min_messages', 'warning', false),
	CASE WHEN current_setting('synchronous_commit') IN ('off', 'local') THEN set_config('synchronous_commit', 'on', false) END`

// Connect implements driver.Connector.
func (c connector) Connect(ctx context.Context) (driver.Conn, error) {
	l, err := c.servers.connect(ctx)
	if err != nil {
		return nil, err
	}
	conn := &connection{link: l, servers: c.servers, limits: c.limits}
	pq.SetNoticeHandler(l.pqConn, func(notice *pq.Error) { // Its text is in the server's language.
		conn.unreplicated = conn.unreplicated || notice.Routine == "SyncRepWaitForLSN"
	})
	row := make([]driver.Value, 6)
	rows, err := conn.QueryContext(ctx, fmt.Sprintf(sessionSetUp, c.limits.statement.Milliseconds(), c.limits.lock.Milliseconds()), nil)
	if err == nil {
		err = errors.Join(rows.Next(row), rows.Close())
	}
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	conn.serverTime, conn.localTime = row[1].(time.Time), time.Now()
	conn.generation = c.servers.reached(l.host, fmt.Sprint(row[0]))
	return conn, nil
}

// Driver implements driver.Connector.
func (connector) Driver() driver.Driver { return pq.Driver{} }

// exchange is one round trip, which ends with its answer or with our own deadline, and never with the caller's context.
func exchange[T any](c *connection, do func(context.Context) (T, error)) (T, error) {
	_ = c.socket.SetDeadline(time.Now().Add(c.limits.statement + answerMargin)) // A closed socket fails the exchange itself.
	answer, err := do(context.Background())
	if errors.Is(err, os.ErrDeadlineExceeded) || codeOf(err) == pqerror.ReadOnlySQLTransaction {
		c.distrust()
	}
	if isLostStatement(err) {
		c.broken = true
		c.servers.statementLostAt.Store(new(time.Now()))
	}
	return answer, err
}

func (c *connection) distrust() {
	c.broken = true
	c.servers.distrust(c.host, c.generation)
}

// notAfter, as a statement's last argument, stands for the time on the server's clock after which we take it that the statement has not run.
var notAfter = sql.Named("notAfter", nil)

// write sends a statement once, and gives ports.ErrCommitUnknown unless the server acknowledged it or rolled it back.
func (c *connection) write(args []driver.NamedValue, do func(context.Context) (driver.Result, error)) (driver.Result, error) {
	var deadline time.Time
	if last := len(args) - 1; last >= 0 && args[last].Name == notAfter.Name {
		deadline = time.Now().Add(c.limits.statement)
		args[last].Value = c.serverTime.Add(deadline.Sub(c.localTime))
	}
	c.unreplicated = false
	result, err := exchange(c, do)
	switch {
	case c.unreplicated:
		return nil, fmt.Errorf("%w: its wait for the standby was cut short", ports.ErrCommitUnknown)
	case err == nil || rolledBack(err):
		c.broken = c.broken || codeOf(err) == pqerror.QueryCanceled // The server's clock may have jumped, and a new connection reads it again.
		return result, err
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, fmt.Errorf("%w: %w", ports.ErrCommitUnknown, ports.ErrTimeout)
	}
	c.broken = true
	time.Sleep(time.Until(deadline))                                      // It may still be on its way. After this, what has not been written never will be.
	return nil, fmt.Errorf("%w: %s", ports.ErrCommitUnknown, err.Error()) // Only its text, so that database/sql sees no ErrBadConn.
}

// QueryContext implements driver.QueryerContext.
func (c *connection) QueryContext(_ context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	return exchange(c, func(ctx context.Context) (driver.Rows, error) { return c.pqConn.QueryContext(ctx, query, args) })
}

// ExecContext implements driver.ExecerContext.
func (c *connection) ExecContext(_ context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	return c.write(args, func(ctx context.Context) (driver.Result, error) { return c.pqConn.ExecContext(ctx, query, args) })
}

// Prepare implements driver.Conn.
func (c *connection) Prepare(query string) (driver.Stmt, error) {
	prepared, err := exchange(c, func(context.Context) (driver.Stmt, error) { return c.pqConn.Prepare(query) })
	if err != nil {
		return nil, err
	}
	return preparedStatement{prepared, c}, nil
}

// IsValid implements driver.Validator.
func (c *connection) IsValid() bool {
	return !c.broken && c.generation == c.servers.generation.Load() && c.pqConn.IsValid()
}

// ResetSession implements driver.SessionResetter. A commit sent to a server that has already hung up would needlessly be unknown.
func (c *connection) ResetSession(context.Context) error {
	if !c.IsValid() || !quiet(c.socket) {
		return driver.ErrBadConn
	}
	return nil
}

// quiet reports whether the server has neither said anything nor closed an idle socket.
func quiet(socket net.Conn) (isQuiet bool) {
	raw, err := socket.(syscall.Conn).SyscallConn()
	return err == nil && raw.Control(func(descriptor uintptr) {
		_, _, err := syscall.Recvfrom(int(descriptor), make([]byte, 1), syscall.MSG_PEEK|syscall.MSG_DONTWAIT)
		isQuiet = errors.Is(err, syscall.EAGAIN)
	}) == nil && isQuiet
}

// Close implements driver.Conn.
func (c *connection) Close() error {
	_ = c.socket.SetDeadline(time.Now().Add(answerMargin))
	_ = c.pqConn.Close() // It closes the socket even if the goodbye fails.
	return nil
}

type preparedStatement struct {
	driver.Stmt
	conn *connection
}

// QueryContext implements driver.StmtQueryContext.
func (s preparedStatement) QueryContext(_ context.Context, args []driver.NamedValue) (driver.Rows, error) {
	return exchange(s.conn, func(ctx context.Context) (driver.Rows, error) {
		return s.Stmt.(driver.StmtQueryContext).QueryContext(ctx, args)
	})
}

// ExecContext implements driver.StmtExecContext.
func (s preparedStatement) ExecContext(_ context.Context, args []driver.NamedValue) (driver.Result, error) {
	return s.conn.write(args, func(ctx context.Context) (driver.Result, error) {
		return s.Stmt.(driver.StmtExecContext).ExecContext(ctx, args)
	})
}

// Close leaves the statement to end with its connection, since the round trip could wait on a dead server.
func (preparedStatement) Close() error { return nil }
