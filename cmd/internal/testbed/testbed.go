// Package testbed puts the real service into a sandbox world. The sandbox command, the demo, the tests and the benchmark all stand on it.
package testbed

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/rs/zerolog"

	"devolve/adapters/postgres"
	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/loopback"
	"devolve/adapters/sandbox/stores"
	"devolve/application"
	"devolve/cmd/internal/service"
	"devolve/domain/pix"
)

// Options has a usable zero value.
type Options struct {
	// Address is the service's, and is a free port by default.
	Address string
	// ControlAddress and Seed are sandbox.Options'.
	ControlAddress, Seed string
	// DatabaseURL and RedisURL replace the private stores.
	DatabaseURL, RedisURL string
	PostgresSettings      []string
	// Env overrides the world's own settings.
	Env map[string]string
	// NoServe leaves the service to another process, or to a later Serve.
	NoServe bool
	Log     io.Writer

	// Adjust and Outbox are for tests that stand between the service and its world.
	Adjust func(*application.Ports, *application.Policy)
	Outbox func(btgsim.Event)
}

// Info is what sandbox.json holds.
type Info struct {
	API              string            `json:"api"`
	Control          string            `json:"control"`
	ISPB             pix.ISPB          `json:"ispb"`
	ClientID         string            `json:"clientId"`
	ClientSecret     string            `json:"clientSecret"`
	Console          string            `json:"console"`
	OperatorUser     string            `json:"operatorUser"`
	OperatorPassword string            `json:"operatorPassword"`
	Env              map[string]string `json:"env"`
}

// Testbed is a running sandbox.
type Testbed struct {
	*sandbox.World
	*service.Service
	Info Info
	// Postgres and Redis are nil where the options named others.
	Postgres *stores.Postgres
	Redis    *stores.Redis

	closers []func() error
}

// Start leaves nothing running if it fails.
func Start(ctx context.Context, options Options) (*Testbed, error) {
	s := &Testbed{}
	if err := s.start(ctx, options); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Testbed) start(ctx context.Context, o Options) (err error) {
	if o.Address == "" {
		if o.Address, err = loopback.FreeAddress(); err != nil {
			return err
		}
	}
	host, port, err := net.SplitHostPort(o.Address)
	if err != nil || port == "0" {
		return errors.New("the address must be HOST:PORT, with a port other than 0")
	}
	api := "http://" + net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port)
	if err := s.startStores(ctx, &o); err != nil {
		return err
	}
	if s.World, err = (sandbox.Options{APIURL: api, ControlAddress: o.ControlAddress, Seed: o.Seed, Outbox: o.Outbox}).Start(); err != nil {
		return err
	}
	s.closers = append(s.closers, s.World.Close)

	env := s.Env()
	env["SERVER_ADDRESS"], env["DATABASE_URL"], env["REDIS_URL"] = o.Address, o.DatabaseURL, o.RedisURL
	maps.Copy(env, o.Env)
	s.OwnMidaz = env["MIDAZ_LEDGER_ID"] != s.Book.ID
	if err := s.openService(ctx, env, o); err != nil {
		return err
	}
	client, secret, err := s.NewClient(ctx, "sandbox", "")
	s.Info = Info{
		API: api, Control: s.Control.URL(), ISPB: sandbox.ISPB, ClientID: client, ClientSecret: secret,
		Console: api + "/admin", OperatorUser: sandbox.Operator, OperatorPassword: s.OperatorPassword, Env: env,
	}
	if err != nil || o.NoServe {
		return err
	}
	_, err = s.Serve(service.All)
	return err
}

func (s *Testbed) startStores(ctx context.Context, o *Options) (err error) {
	if o.DatabaseURL != "" {
		o.DatabaseURL, err = s.borrowSchema(ctx, o.DatabaseURL)
	} else if s.Postgres, err = stores.StartPostgres(ctx, o.PostgresSettings...); err == nil {
		o.DatabaseURL, s.closers = s.Postgres.URL("postgres"), append(s.closers, s.Postgres.Close)
	}
	if err != nil {
		return err
	}
	if o.RedisURL == "" {
		if s.Redis, err = stores.StartRedis(ctx); err != nil {
			return err
		}
		o.RedisURL, s.closers = s.Redis.URL(), append(s.closers, s.Redis.Close)
	}
	_, err = service.Migrate(ctx, o.DatabaseURL)
	return err
}

// borrowSchema keeps the sandbox to a schema of its own. Its workers must never meet real operations: they would settle them against a simulator.
func (s *Testbed) borrowSchema(ctx context.Context, databaseURL string) (string, error) {
	base, parameters, _ := strings.Cut(databaseURL, "?")
	query, err := url.ParseQuery(parameters)
	if err != nil || !strings.Contains(base, "://") {
		return "", errors.New("DATABASE_URL must be a postgres:// URL")
	}
	run := func(ctx context.Context, statement string) error {
		db, err := postgres.Connect(databaseURL)
		if err != nil {
			return err
		}
		_, err = db.ExecContext(ctx, statement)
		return errors.Join(err, db.Close())
	}
	schema := "sandbox_" + strings.ToLower(rand.Text())
	if err := run(ctx, "CREATE SCHEMA "+schema); err != nil {
		return "", fmt.Errorf("make a schema in the database at DATABASE_URL: %w", err)
	}
	s.closers = append(s.closers, func() error { return run(context.WithoutCancel(ctx), "DROP SCHEMA "+schema+" CASCADE") })
	query.Set("search_path", schema)
	return base + "?" + query.Encode(), nil
}

func (s *Testbed) openService(ctx context.Context, env map[string]string, o Options) error {
	config, err := service.Load(env)
	if err != nil {
		return err
	}
	log := zerolog.Nop()
	if o.Log != nil {
		log = service.Logger(o.Log, config)
	}
	s.Service, err = service.Open(ctx, config, log, func(ports *application.Ports, policy *application.Policy) {
		if ports.Now = s.Clock.Now; o.Adjust != nil {
			o.Adjust(ports, policy)
		}
	})
	if err == nil {
		s.closers = append(s.closers, s.Service.Close)
		s.Attach(s.App)
	}
	return err
}

// Serve runs the service in this process, until stop or Close.
func (s *Testbed) Serve(part service.Part) (stop func() error, err error) {
	listener, err := net.Listen("tcp", s.Info.Env["SERVER_ADDRESS"])
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error, 1)
	go func() { ended <- s.Run(ctx, listener, part) }()
	stop = sync.OnceValue(func() error {
		defer loopback.AwaitRelease(listener.Addr().String())
		cancel()
		return <-ended
	})
	s.closers = append(s.closers, stop)
	return stop, nil
}

// Close stops everything, last started first.
func (s *Testbed) Close() (err error) {
	for _, closeOne := range slices.Backward(s.closers) {
		err = errors.Join(err, closeOne())
	}
	s.closers = nil
	return err
}
