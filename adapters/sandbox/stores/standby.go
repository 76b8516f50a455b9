package stores

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"devolve/adapters/sandbox/loopback"
)

// StartStandby copies the cluster with pg_basebackup, and returns once every commit waits for the copy.
func (p *Postgres) StartStandby(ctx context.Context) (_ *Postgres, err error) {
	standby := &Postgres{Binaries: p.Binaries, password: p.password, settings: p.settings}
	if standby.address, err = loopback.FreeAddress(); err != nil {
		return nil, err
	}
	if standby.dir, err = standby.makeDirectory(); err == nil {
		err = standby.follow(ctx, p)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("start a standby: %w", err), standby.Close())
	}
	return standby, nil
}

func (p *Postgres) follow(ctx context.Context, primary *Postgres) error {
	output, err := p.command(ctx, "pg_basebackup", "--dbname="+primary.URL("postgres"),
		"--write-recovery-conf", "--checkpoint=fast", "--no-sync").CombinedOutput()
	if err != nil {
		return fmt.Errorf("pg_basebackup: %w\n%s", err, output)
	}
	if err := p.Start(ctx); err != nil {
		return err
	}
	return primary.requireStandby(ctx)
}

func (p *Postgres) requireStandby(ctx context.Context) error {
	if err := p.Set(ctx, "synchronous_standby_names", "*"); err != nil {
		return err
	}
	return p.process.Await(ctx, func(ctx context.Context) error {
		return p.Exec(ctx, `DO $$ BEGIN
			ASSERT EXISTS (SELECT FROM pg_stat_replication WHERE sync_state = 'sync' AND state = 'streaming'), 'no standby is in step';
		END $$`)
	})
}

// Set changes a setting of the running server.
func (p *Postgres) Set(ctx context.Context, name, value string) error {
	if err := p.Exec(ctx, "ALTER SYSTEM SET "+name+" = '"+value+"'"); err != nil {
		return err
	}
	return p.Exec(ctx, "SELECT pg_reload_conf()")
}

// Replace copies the primary into a server that it has succeeded, which becomes its standby at the old address.
func (p *Postgres) Replace(ctx context.Context, former *Postgres) error {
	former.Stop()
	if err := os.RemoveAll(filepath.Join(former.dir, "data")); err != nil {
		return err
	}
	return former.follow(ctx, p)
}

// Promote makes a standby the primary. Its commits wait for nobody until it has a standby of its own.
func (p *Postgres) Promote(ctx context.Context) error {
	if output, err := p.command(ctx, "pg_ctl", "promote").CombinedOutput(); err != nil {
		return fmt.Errorf("pg_ctl promote: %w\n%s", err, output)
	}
	return p.Set(ctx, "synchronous_standby_names", "")
}

// Stop ends the server without a checkpoint, and keeps its data for Start.
func (p *Postgres) Stop() {
	p.Thaw()
	p.process.Stop(syscall.SIGQUIT)
}

// Freeze suspends the server's processes. Its connections stay open and new ones are accepted, but nothing answers.
func (p *Postgres) Freeze() { p.process.signalFamily(syscall.SIGSTOP) }

// Thaw undoes Freeze.
func (p *Postgres) Thaw() { p.process.signalFamily(syscall.SIGCONT) }

// Kill ends the server's processes with no word to their clients.
func (p *Postgres) Kill() {
	p.Freeze()
	p.process.signalChildren(syscall.SIGKILL)
	p.process.Stop(syscall.SIGKILL)
}

// TerminateWaiting ends the backends whose commit waits for the standby. Each such commit becomes visible, unreplicated.
func (p *Postgres) TerminateWaiting(ctx context.Context) error {
	return p.Exec(ctx, "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'")
}

// CancelWaiting is TerminateWaiting, but PostgreSQL answers each commit with a warning and success.
func (p *Postgres) CancelWaiting(ctx context.Context) error {
	return p.Exec(ctx, "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'")
}

// FailoverURL names all the servers, and leads to whichever of them takes writes.
func FailoverURL(database string, servers ...*Postgres) string {
	var hosts, ports []string
	for _, server := range servers {
		host, port, _ := net.SplitHostPort(server.address)
		hosts, ports = append(hosts, host), append(ports, port)
	}
	return "postgres://devolve:" + servers[0].password + "@/" + database + "?sslmode=disable&target_session_attrs=read-write" +
		"&host=" + strings.Join(hosts, ",") + "&port=" + strings.Join(ports, ",")
}
