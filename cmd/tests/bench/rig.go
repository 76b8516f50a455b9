package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/tidwall/gjson"
	"golang.org/x/sync/errgroup"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/stores"
	"devolve/cmd/internal/testbed"
	"devolve/domain/pix"
)

const accounts, pixPerAccount = 200, 10

// site is what all of a run's rigs share.
type site struct {
	ctx     context.Context
	cluster *stores.Postgres
	length  time.Duration
}

// rig is a sandbox world with the service in a process of its own, and Pix to refund.
type rig struct {
	site
	*testbed.Testbed
	cancel context.CancelCauseFunc
	binary string
	server *stores.Process

	targets    []target
	foreignKey string
	sent       atomic.Int64
	// awaited has a channel for each payment under way, by its description or, for a cash-in, its end-to-end id.
	awaited sync.Map
}

type target struct {
	api     testbed.Client
	account pix.Party
	path    string
}

// on runs use with a new world. With ownSchema the binary gets a database that it has migrated itself, which the world cannot look into.
func (s site) on(binary string, ownSchema bool, use func(*rig) error) (err error) {
	r := &rig{site: s, binary: binary, targets: make([]target, accounts*pixPerAccount)}
	r.ctx, r.cancel = context.WithCancelCause(s.ctx)
	defer r.cancel(nil)
	if r.Testbed, err = testbed.Start(s.ctx, testbed.Options{NoServe: true, DatabaseURL: s.cluster.URL("postgres")}); err != nil {
		return err
	}
	defer func() {
		err = errors.Join(err, r.Close(), s.cluster.Exec(s.ctx, "DROP DATABASE IF EXISTS own WITH (FORCE)"))
	}()
	r.Receiver.Listen(r.hear)
	if ownSchema {
		if err := r.install(); err != nil {
			return err
		}
	}
	if err := r.serve("all"); err != nil {
		return err
	}
	if err := errors.Join(r.receivePix(), s.cluster.Exec(s.ctx, "CHECKPOINT")); err != nil {
		return err
	}
	return errors.Join(use(r), r.failure())
}

func (r *rig) install() error {
	r.Info.Env["DATABASE_URL"] = r.cluster.URL("own")
	if err := r.cluster.Exec(r.ctx, "CREATE DATABASE own"); err != nil {
		return err
	}
	for _, args := range [][]string{{"migrate"}, {"client", "create", "--name", "sandbox", "--institution"}} {
		command := exec.CommandContext(r.ctx, r.binary, args...)
		command.Env, command.Stderr = []string{"DATABASE_URL=" + r.Info.Env["DATABASE_URL"]}, os.Stderr
		output, err := command.Output()
		if err != nil {
			return fmt.Errorf("%s: %w", command, err)
		}
		r.Info.ClientID, r.Info.ClientSecret = gjson.GetBytes(output, "clientId").String(), gjson.GetBytes(output, "clientSecret").String()
	}
	return nil
}

func (r *rig) hear(w sandbox.Webhook) {
	event, name := gjson.GetBytes(w.Body, "type").String(), "data.description"
	if event == "cashin.completed" {
		name = "data.endToEndId"
	}
	if done, ok := r.awaited.LoadAndDelete(gjson.GetBytes(w.Body, name).String()); ok {
		done.(chan string) <- event
	}
}

func (r *rig) serve(part string) (err error) {
	if r.server != nil {
		r.server.Stop(syscall.SIGTERM)
	}
	r.server, err = r.Spawn(r.ctx, r.binary, nil, "--only", part)
	return err
}

func (r *rig) receivePix() error {
	api, err := testbed.Login(r.ctx, r.Info.API, r.Info.ClientID, r.Info.ClientSecret)
	if err != nil {
		return err
	}
	key, err := testbed.Client{URL: r.Info.Control}.Expect(r.ctx, http.StatusOK, http.MethodPost, "/btg/keys", nil)
	r.foreignKey = key.Text("key")
	var all errgroup.Group
	all.SetLimit(32)
	for a := range accounts {
		all.Go(func() error {
			account, err := r.OpenAccount(r.ctx, 0, 0)
			for i := 0; i < pixPerAccount && err == nil; i++ {
				transfer, done := r.receive(account.Party(), 1_000_000_00)
				r.await(done)
				r.targets[i*accounts+a] = target{api.With("X-Account-Id", string(account.ID)).With("X-Reason", "MD06"), account.Party(), "/v1/transfers/" + transfer + "/refunds"}
			}
			return err
		})
	}
	return errors.Join(err, all.Wait(), r.failure())
}

// ask runs a statement in the service's database, and scans its one row if there is somewhere to put it.
func (r *rig) ask(statement string, into ...any) error {
	db, err := sql.Open("postgres", r.Info.Env["DATABASE_URL"])
	if err != nil {
		return err
	}
	defer db.Close()
	if len(into) > 0 {
		return db.QueryRowContext(r.ctx, statement).Scan(into...)
	}
	_, err = db.ExecContext(r.ctx, statement)
	return err
}

func (r *rig) fail(err error) {
	if err != nil {
		r.cancel(err)
	}
}

// failure is the first thing that went wrong. A run with one gives no figures.
func (r *rig) failure() error { return context.Cause(r.ctx) }

// memory reads one of the service's sizes from the kernel, in MB.
func (r *rig) memory(field string) float64 {
	size, err := memoryOf(r.server.PID(), field)
	r.fail(err)
	return size
}

func memoryOf(process int, field string) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", process))
	if err != nil {
		return 0, err
	}
	var kibibytes float64
	_, after, _ := strings.Cut(string(status), field+":")
	_, err = fmt.Sscan(after, &kibibytes)
	return kibibytes * 1024 / 1e6, err
}
