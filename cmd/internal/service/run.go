package service

import (
	"context"
	"crypto/tls"
	"net"
	"time"

	"golang.org/x/sync/errgroup"

	"devolve/adapters/console"
	"devolve/adapters/httpapi"
	"devolve/adapters/jobs"
)

// Part is what a process does.
type Part string

// A process with only workers still answers /health, /readyz and the operators' routes.
const (
	All     Part = "all"
	API     Part = "api"
	Workers Part = "workers"
)

// longestDrain leaves a few of the 30 s that a supervisor usually allows.
const longestDrain = 25 * time.Second

// Run serves until ctx ends, and then until the requests and steps under way have finished.
func (s *Service) Run(ctx context.Context, listener net.Listener, part Part) error {
	drainTimeout := min(s.config.Policy.Lease()+5*time.Second, longestDrain)
	options := httpapi.Options{
		App: s.App, Events: eventReader{s.config.events, s.config.PreviousEventSecret, s.config.certificates}, Log: s.log, Observe: s.metrics.Request,
		TokenSecret: []byte(s.config.TokenSecret), PreviousTokenSecret: []byte(s.config.PreviousTokenSecret), Proxies: s.config.proxies, FailedLogin: s.failedLogin,
		Probes: httpapi.Probes{Database: s.db.Ping, Queue: s.queue.Ping}, WorkerOnly: part == Workers,
	}
	if len(s.config.operators)+len(s.config.viewers) > 0 {
		dashboard, readOnly := jobs.Dashboard(s.config.redis, console.JobsPath), jobs.ReadOnlyDashboard(s.config.redis, console.JobsPath)
		defer dashboard.Close()
		defer readOnly.Close()
		options.Admin = console.New(console.Options{
			App: s.App, ISPB: s.config.Policy.ISPB, Operators: s.config.operators, Jobs: dashboard, Metrics: s.metrics.Handler(s.App), Log: s.log,
			Viewers: s.config.viewers, ViewerJobs: readOnly, FailedLogin: func(source, name string) { s.failedLogin("/admin", source, name) },
			PausedQueues: s.queue.Paused,
		})
	}
	server := httpapi.New(options)
	if s.config.serverTLS != nil {
		listener = tls.NewListener(listener, s.config.serverTLS)
	}

	all, ctx := errgroup.WithContext(ctx)
	go s.config.certificates.watch(ctx, s.log)
	all.Go(func() error { return server.Listener(listener) })
	all.Go(func() error {
		<-ctx.Done()
		s.log.Info().Msg("draining")
		err := server.ShutdownWithTimeout(drainTimeout)
		_ = listener.Close() // In case the server had not begun to use it.
		return err
	})
	if part != API {
		workers := jobs.Workers{App: s.App, Queue: s.queue, Redis: s.config.redis, Log: s.log, Concurrency: s.config.Concurrency, DrainTimeout: drainTimeout}
		all.Go(func() error { return workers.Run(ctx) })
	}
	s.log.Info().Stringer("address", listener.Addr()).Str("part", string(part)).Msg("serving")
	return all.Wait()
}

func (s *Service) failedLogin(route, source, name string) {
	s.metrics.FailedLogin(route)
	s.log.Warn().Str("route", route).Str("source", source).Str("name", name).Msg("failed log-in")
}
