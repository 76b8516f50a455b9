package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/signal"
	"syscall"

	"github.com/caarlos0/env/v11"
	"github.com/rs/zerolog"

	"devolve/cmd/internal/service"
)

type serveCommand struct {
	Only service.Part `enum:"all,api,workers" default:"all" help:"Run only the api, or only the workers."`
}

func (serveCommand) Help() string {
	return "Settings come from the environment; run it without any to see those that are required. " +
		"Any number of copies can share one database. SIGTERM lets requests and steps under way finish, and SIGHUP reloads the certificates."
}

func (c serveCommand) Run(ctx context.Context) error {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	config, err := service.Load(env.ToMap(os.Environ()))
	if err != nil {
		return err
	}
	log := service.Logger(os.Stderr, config)
	s, err := service.Open(ctx, config, log, nil)
	if err != nil {
		return err
	}
	go func() {
		for range hangups {
			s.ReloadCertificates()
		}
	}()
	go config.LogChecks(ctx, log) // A remote that is down must not delay the start.
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", config.Address)
	if err == nil {
		err = s.Run(ctx, listener, c.Only)
	}
	return errors.Join(err, s.Close())
}

type migrateCommand struct{}

func (migrateCommand) Help() string {
	return "Needs only DATABASE_URL. It is safe to repeat, and to run from several places at once."
}

func (migrateCommand) Run(ctx context.Context) error {
	url, err := databaseURL()
	if err != nil {
		return err
	}
	applied, err := service.Migrate(ctx, url)
	if err == nil {
		fmt.Printf("The schema is up to date (%d migrations applied).\n", applied)
	}
	return err
}

// openService is for a command that runs no workers, and writes no log.
func openService(ctx context.Context) (*service.Service, service.Config, error) {
	config, err := service.Load(env.ToMap(os.Environ()))
	if err != nil {
		return nil, config, err
	}
	s, err := service.Open(ctx, config, zerolog.Nop(), nil)
	return s, config, err
}

func databaseURL() (string, error) {
	url, err := service.Setting(env.ToMap(os.Environ()), "DATABASE_URL")
	if err == nil && url == "" {
		err = errors.New("DATABASE_URL is required")
	}
	return url, err
}
