package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/tidwall/gjson"
	"golang.org/x/sync/errgroup"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/stores"
	"devolve/cmd/internal/testbed"
)

const accounts, pixPerAccount = 200, 10

// rig is a sandbox world with the service in a process of its own, and Pix to refund.
type rig struct {
	*testbed.Testbed
	ctx    context.Context
	binary string
	length time.Duration
	server *stores.Process

	targets []target
	sent    atomic.Int64
	// awaited has a channel for each refund under way, by its description.
	awaited  sync.Map
	firstErr atomic.Pointer[error]
}

type target struct {
	api  testbed.Client
	path string
}

func newRig(ctx context.Context, binary string, length time.Duration) (*rig, error) {
	s, err := testbed.Start(ctx, testbed.Options{NoServe: true, PostgresSettings: []string{"fsync=on", "shared_buffers=2GB", "max_wal_size=8GB"}})
	if err != nil {
		return nil, err
	}
	r := &rig{Testbed: s, ctx: ctx, binary: binary, length: length, targets: make([]target, accounts*pixPerAccount)}
	s.Receiver.Listen(func(w sandbox.Webhook) {
		if done, ok := r.awaited.LoadAndDelete(gjson.GetBytes(w.Body, "data.description").String()); ok {
			done.(chan string) <- gjson.GetBytes(w.Body, "type").String()
		}
	})
	if err = r.serve("all"); err == nil {
		err = r.receivePix()
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return r, nil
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
	var all errgroup.Group
	all.SetLimit(32)
	for a := range accounts {
		all.Go(func() error {
			account, err := r.OpenAccount(r.ctx, 0, 0)
			for i := 0; i < pixPerAccount && err == nil; i++ {
				var credit sandbox.Credit
				credit, err = r.Pay(r.ctx, btgsim.Incoming{Amount: 1_000_000_00, Payee: account.Party()}, 1)
				r.targets[i*accounts+a] = target{api.With("X-Account-Id", string(account.ID)).With("X-Reason", "MD06"), "/v1/transfers/" + string(credit.TransferID) + "/refunds"}
			}
			return err
		})
	}
	return all.Wait()
}

func (r *rig) fail(err error) {
	if err != nil {
		r.firstErr.CompareAndSwap(nil, &err)
	}
}

// failure is the first thing that went wrong. A run with one gives no figures.
func (r *rig) failure() error {
	if err := r.firstErr.Load(); err != nil {
		return *err
	}
	return r.ctx.Err()
}

// baseline is what this PostgreSQL does with no logic at all.
func (r *rig) baseline() (insertsPerSecond float64, err error) {
	if err := r.Postgres.Exec(r.ctx, "CREATE TABLE baseline (id bigserial PRIMARY KEY, payload text NOT NULL)"); err != nil {
		return 0, err
	}
	pgbench := exec.CommandContext(r.ctx, filepath.Join(r.Postgres.Binaries, "pgbench"), "--no-vacuum", "--client=32", "--jobs=2", "--protocol=prepared",
		fmt.Sprint("--time=", int(r.length.Seconds())), "--file=-", r.Info.Env["DATABASE_URL"])
	pgbench.Stdin = strings.NewReader("INSERT INTO baseline (payload) VALUES (repeat('x', 500));")
	output, err := pgbench.CombinedOutput()
	tps := regexp.MustCompile(`tps = ([\d.]+)`).FindSubmatch(output)
	if err != nil || tps == nil {
		return 0, errors.Join(fmt.Errorf("pgbench: %s", output), err)
	}
	insertsPerSecond, err = strconv.ParseFloat(string(tps[1]), 64)
	return insertsPerSecond, errors.Join(err, r.Postgres.Exec(r.ctx, "DROP TABLE baseline"), r.Postgres.Exec(r.ctx, "CHECKPOINT"))
}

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
