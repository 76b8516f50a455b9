package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/caarlos0/env/v11"

	"devolve/cmd/devolve/internal/demo"
	"devolve/cmd/internal/service"
	"devolve/cmd/internal/testbed"
)

type sandboxCommand struct {
	Addr        string `default:"127.0.0.1:4014" placeholder:"HOST:PORT" help:"Where the API listens (default: ${default})."`
	ControlAddr string `placeholder:"HOST:PORT" help:"Where the control API listens (default: a free port). It takes no token."`
	Seed        string `placeholder:"TEXT" help:"Make the credentials the same at each start."`
	Data        string `default:".sandbox" placeholder:"DIR" help:"Where sandbox.json and service.log are written (default: ${default})."`
	NoServe     bool   `help:"Start all but the service, which you run at --addr with the env in sandbox.json."`
	OwnMidaz    string `placeholder:"LEDGER_ID" help:"Use the Midaz in the environment; the id must repeat MIDAZ_LEDGER_ID. Never production: the simulated BTG credits money that does not exist."`
}

func (sandboxCommand) Help() string {
	return "Each start is a clean world. PostgreSQL and Redis are private to it, unless DATABASE_URL or REDIS_URL is set."
}

func (c sandboxCommand) Run(ctx context.Context) error {
	settings, err := c.settings()
	if err != nil {
		return err
	}
	infoFile := filepath.Join(c.Data, "sandbox.json")
	if err := errors.Join(os.MkdirAll(c.Data, 0o700), os.RemoveAll(infoFile)); err != nil {
		return err
	}
	log, err := os.Create(filepath.Join(c.Data, "service.log"))
	if err != nil {
		return err
	}
	defer log.Close()
	s, err := startSandbox(ctx, testbed.Options{Address: c.Addr, ControlAddress: c.ControlAddr, Seed: c.Seed, NoServe: c.NoServe, Env: settings, Log: log})
	if err != nil {
		return err
	}
	if c.OwnMidaz != "" {
		err = checkOwnMidaz(ctx, s.Info.Env)
	}
	if err == nil {
		err = writeInfo(infoFile, s.Info)
	}
	if err == nil {
		i := s.Info
		fmt.Printf(welcome, i.API, i.Control, i.Console, i.OperatorUser, i.OperatorPassword, i.ClientID, i.ClientSecret, infoFile)
		<-ctx.Done()
	}
	return errors.Join(err, s.Close(), os.RemoveAll(infoFile))
}

// startSandbox uses the stores that the environment names, if it does.
func startSandbox(ctx context.Context, options testbed.Options) (_ *testbed.Testbed, err error) {
	environment := env.ToMap(os.Environ())
	if options.DatabaseURL, err = service.Setting(environment, "DATABASE_URL"); err != nil {
		return nil, err
	}
	if options.RedisURL, err = service.Setting(environment, "REDIS_URL"); err != nil {
		return nil, err
	}
	return testbed.Start(ctx, options)
}

const welcome = `The sandbox is ready. Ctrl-C stops it.

  API       %[1]s  (described at /openapi.yaml)
  Control   %[2]s
  Console   %[3]s  (user %[4]s, password %[5]s)
  Client    %[6]s
  Secret    %[7]s

All of it is in %[8]s. Get a token:

  curl -u %[6]s:%[7]s -d grant_type=client_credentials %[1]s/oauth/token
`

// writeInfo renames the file into place, since scripts take its presence to mean ready.
func writeInfo(path string, info testbed.Info) error {
	document, err := json.MarshalIndent(info, "", "  ")
	if err != nil {
		return err
	}
	if err := os.WriteFile(path+".new", append(document, '\n'), 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}

type demoCommand struct{}

func (demoCommand) Help() string {
	return "It starts its own PostgreSQL and Redis, calls the real API over HTTP, prints what it was answered, and leaves nothing behind."
}

func (demoCommand) Run(ctx context.Context) error {
	start := time.Now()
	fmt.Println("Starting Devolve with PostgreSQL, Redis, and simulators of BTG and Midaz…")
	s, err := startSandbox(ctx, testbed.Options{})
	if err != nil {
		return err
	}
	if err := errors.Join(demo.Run(ctx, os.Stdout, s.Info), s.Close()); err != nil {
		return err
	}
	fmt.Printf("\nDone in %.1f s. `devolve sandbox` keeps the same system up for you to try.\n", time.Since(start).Seconds())
	return nil
}
