// Package service reads the configuration, and wires the adapters to the application.
package service

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/google/uuid"
	"github.com/rs/zerolog"

	"devolve/adapters/btg"
	"devolve/adapters/courier"
	"devolve/adapters/httpapi"
	"devolve/adapters/jobs"
	"devolve/adapters/metrics"
	"devolve/adapters/midaz"
	"devolve/adapters/postgres"
	"devolve/adapters/remote"
	"devolve/application"
	"devolve/domain/operation"
)

// Service is the application with its real adapters.
type Service struct {
	App *application.App

	config  Config
	log     zerolog.Logger
	db      *postgres.DB
	queue   *jobs.Queue
	metrics *metrics.Metrics
	clients []interface{ Close() }
}

// Open checks the database's schema. adjust, if not nil, may replace ports: the sandbox gives its own clock.
func Open(ctx context.Context, config Config, log zerolog.Logger, adjust func(*application.Ports, *application.Policy)) (*Service, error) {
	db, err := OpenDatabase(ctx, config.DatabaseURL, config.Connections)
	if err != nil {
		return nil, err
	}
	s := &Service{config: config, log: log, db: db, queue: jobs.NewQueue(config.redis), metrics: metrics.New()}
	s.metrics.Watch("postgres", db.Ping)
	s.metrics.Watch("redis", s.queue.Ping)
	s.metrics.WatchQueues(s.queue.Paused)
	options := remote.Options{Timeout: config.Timeout, TLS: config.clientTLS, Observe: s.metrics.RemoteCall, Concurrency: config.RemoteCalls}
	ledger, provider, webhooks := midaz.New(config.midaz, options), btg.New(config.btg, options), courier.New(options, config.WebhookPrivate)
	s.clients = append(s.clients, ledger, provider, webhooks)

	ports := storePorts(db)
	ports.Ledger, ports.Directory, ports.Books, ports.Provider, ports.DICT = ledger, ledger, ledger, provider, provider
	ports.Holds, ports.Journal, ports.Customers = ledger, ledger, ledger
	ports.Queue, ports.Courier, ports.Payloads, ports.Observe = s.queue, webhooks, httpapi.Payloads(), s.observe
	if adjust != nil {
		adjust(&ports, &config.Policy)
	}
	s.App = application.New(ports, config.Policy)
	return s, nil
}

// Logger writes JSON lines at the configured level.
func Logger(out io.Writer, config Config) zerolog.Logger {
	return zerolog.New(out).Level(config.Level).With().Timestamp().Logger()
}

// OpenDatabase refuses one that needs migrating, or that is behind a pooler that loses prepared statements.
func OpenDatabase(ctx context.Context, url string, connections int) (*postgres.DB, error) {
	db, err := postgres.Open(url, connections)
	if err != nil {
		return nil, err
	}
	if err := db.CheckPooler(ctx); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	if err := db.CheckSchema(ctx); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// Migrate brings the database up to date, and says how many migrations that took.
func Migrate(ctx context.Context, url string) (int, error) {
	db, err := postgres.Open(url, 2)
	if err != nil {
		return 0, err
	}
	applied, err := db.Migrate(ctx)
	return applied, errors.Join(err, db.Close())
}

// Offline is the application for use cases that need only the database, such as managing clients.
func Offline(db *postgres.DB) *application.App {
	return application.New(storePorts(db), application.Policy{})
}

func storePorts(db *postgres.DB) application.Ports {
	return application.Ports{
		Store: db, Schedule: db, Priorities: db, Settings: db, Clients: db, Statistics: db, Clearing: db, Now: time.Now,
		NewID: func() operation.ID { return operation.ID(uuid.Must(uuid.NewV7()).String()) },
	}
}

// observe logs events without their details, which may hold what a person wrote.
func (s *Service) observe(op operation.Operation, entries []operation.Entry) {
	head := op.Head()
	for _, entry := range entries {
		s.metrics.Recorded(head, entry)
		line := s.log.Debug()
		if entry.Event == operation.Raised {
			line = s.log.Warn().Str("reason", string(entry.Reason()))
		}
		line.Str("operation", string(head.ID)).Str("kind", string(head.Kind)).Msg(string(entry.Event))
	}
}

// Close releases the connections.
func (s *Service) Close() error {
	for _, client := range s.clients {
		client.Close()
	}
	return errors.Join(s.queue.Close(), s.db.Close())
}
