package stores

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"

	_ "github.com/lib/pq" // The driver that asks whether the server is ready.

	"devolve/adapters/sandbox/loopback"
)

// Postgres is a cluster in a temporary directory.
type Postgres struct {
	// Binaries is the directory of postgres and its tools.
	Binaries string

	dir, address, password string
	settings               []string
	owner                  *syscall.Credential
	process                *Process
}

// StartPostgres makes a new cluster and starts it, with settings such as "fsync=off".
func StartPostgres(ctx context.Context, settings ...string) (_ *Postgres, err error) {
	p := &Postgres{password: rand.Text(), settings: settings}
	if p.Binaries, err = findPostgres(ctx); err != nil {
		return nil, err
	}
	if p.address, err = loopback.FreeAddress(); err != nil {
		return nil, err
	}
	if p.dir, err = p.makeDirectory(); err == nil {
		err = p.initialize(ctx)
	}
	if err == nil {
		err = p.Start(ctx)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("start PostgreSQL: %w", err), p.Close())
	}
	return p, nil
}

// PostgreSQL refuses to run as root, so root lends it the user nobody, and a directory that nobody can reach.
func (p *Postgres) makeDirectory() (string, error) {
	if os.Geteuid() != 0 {
		return os.MkdirTemp("", "devolve-postgres-")
	}
	nobody, err := user.Lookup("nobody")
	if err != nil {
		return "", err
	}
	uid, uidErr := strconv.ParseInt(nobody.Uid, 10, 64)
	gid, gidErr := strconv.ParseInt(nobody.Gid, 10, 64)
	p.owner = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	dir, err := os.MkdirTemp("/tmp", "devolve-postgres-")
	return dir, errors.Join(uidErr, gidErr, err, os.Chown(dir, int(uid), int(gid)))
}

func (p *Postgres) command(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, filepath.Join(p.Binaries, name), append([]string{"-D", filepath.Join(p.dir, "data")}, args...)...)
	cmd.Dir, cmd.Env, cmd.SysProcAttr = p.dir, []string{"LC_ALL=C"}, &syscall.SysProcAttr{Credential: p.owner}
	return cmd
}

func (p *Postgres) initialize(ctx context.Context) error {
	passwordFile := filepath.Join(p.dir, "password")
	if err := os.WriteFile(passwordFile, []byte(p.password), 0o644); err != nil { // Its directory is private.
		return err
	}
	if err := os.Chmod(passwordFile, 0o644); err != nil { // Whatever the umask.
		return err
	}
	output, err := p.command(ctx, "initdb", "--username=devolve", "--pwfile="+passwordFile, "--auth=scram-sha-256",
		"--encoding=UTF8", "--locale=C", "--no-sync").CombinedOutput()
	if err != nil {
		return fmt.Errorf("initdb: %w\n%s", err, output)
	}
	return nil
}

// Start runs a stopped server again.
func (p *Postgres) Start(ctx context.Context) error {
	host, port, _ := net.SplitHostPort(p.address)
	args := []string{"-h", host, "-p", port}
	for _, setting := range append([]string{"unix_socket_directories=", "max_connections=300", "timezone=UTC"}, p.settings...) {
		args = append(args, "-c", setting)
	}
	log, err := os.Create(filepath.Join(p.dir, "log"))
	if err != nil {
		return err
	}
	defer log.Close()
	cmd := p.command(context.WithoutCancel(ctx), "postgres", args...)
	cmd.Stderr = log
	process, err := StartProcess(cmd)
	if err != nil {
		return err
	}
	p.process = process
	if err := process.Await(ctx, func(ctx context.Context) error { return p.Exec(ctx, "SELECT 1") }); err != nil {
		return withLog(err, log.Name())
	}
	return nil
}

// URL reaches a database of the cluster. "postgres" is there from the start.
func (p *Postgres) URL(database string) string {
	return "postgres://devolve:" + p.password + "@" + p.address + "/" + database + "?sslmode=disable"
}

// Exec runs one statement in the database "postgres".
func (p *Postgres) Exec(ctx context.Context, statement string) error {
	db, err := sql.Open("postgres", p.URL("postgres"))
	if err != nil {
		return err
	}
	_, err = db.ExecContext(ctx, statement)
	return errors.Join(err, db.Close())
}

// Crash stops the server without a checkpoint, and starts it again.
func (p *Postgres) Crash(ctx context.Context) error {
	p.Stop()
	return p.Start(ctx)
}

// Close stops the server and deletes its data.
func (p *Postgres) Close() error {
	if p.process != nil {
		p.Stop()
	}
	return os.RemoveAll(p.dir)
}
