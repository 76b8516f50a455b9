package service

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"devolve/adapters/btg"
	"devolve/adapters/jobs"
	"devolve/adapters/postgres"
	"devolve/adapters/remote"
	"devolve/domain/call"
)

// Result is how one check came out.
type Result string

// The results. Only Failed keeps an installation from working.
const (
	Passed Result = "ok"
	Warned Result = "warning"
	Failed Result = "failed"
)

// Check is one thing that an installation needs. One that has not passed names its setting, and how to mend it.
type Check struct {
	Name    string `json:"name"`
	Result  Result `json:"result"`
	Detail  string `json:"detail,omitempty"`
	Setting string `json:"setting,omitempty"`
	Remedy  string `json:"remedy,omitempty"`
}

type checklist []Check

// must notes a check that passes unless there is an error, and reports whether it did.
func (l *checklist) must(name string, err error, setting, remedy string) bool {
	return l.note(Failed, name, err, setting, remedy)
}

// should is must for what Devolve can run without.
func (l *checklist) should(name string, err error, setting, remedy string) {
	l.note(Warned, name, err, setting, remedy)
}

func (l *checklist) note(otherwise Result, name string, err error, setting, remedy string) bool {
	check := Check{Name: name, Result: Passed}
	if err != nil {
		check = Check{name, otherwise, err.Error(), setting, remedy}
	}
	*l = append(*l, check)
	return err == nil
}

func errorIf(wrong bool, format string, args ...any) error {
	if wrong {
		return fmt.Errorf(format, args...)
	}
	return nil
}

// CheckEnvironment is Checks for settings that may not even load.
func CheckEnvironment(ctx context.Context, environment map[string]string) []Check {
	config, err := Load(environment)
	var l checklist
	if wrong, ok := errors.AsType[problems](err); ok {
		for _, name := range wrong.names() {
			l.must("Settings: "+name, errors.New(wrong[name]), name, "see docs/configuration.md")
		}
		return append(l, config.checkSettings()...)
	}
	return config.Checks(ctx)
}

// Checks asks everything that the service depends on, over connections of its own. It changes nothing.
func (c Config) Checks(ctx context.Context) []Check {
	ctx, cancel := context.WithTimeout(ctx, 3*c.Timeout)
	defer cancel()
	areas := []func(context.Context) checklist{c.checkPostgres, c.checkRedis, c.checkMidaz, c.checkBTG}
	lists := make([]checklist, len(areas))
	var all sync.WaitGroup
	for i, check := range areas {
		all.Go(func() { lists[i] = check(ctx) })
	}
	all.Wait()
	return append(slices.Concat(lists...), c.checkSettings()...)
}

// LogChecks logs each check that does not pass.
func (c Config) LogChecks(ctx context.Context, log zerolog.Logger) {
	for _, check := range c.Checks(ctx) {
		if level, wrong := map[Result]zerolog.Level{Warned: zerolog.WarnLevel, Failed: zerolog.ErrorLevel}[check.Result]; wrong && ctx.Err() == nil {
			log.WithLevel(level).Str("check", check.Name).Str("setting", check.Setting).Str("remedy", check.Remedy).Msg(check.Detail)
		}
	}
}

func (c Config) checkPostgres(ctx context.Context) (l checklist) {
	const setting = "DATABASE_URL"
	var found postgres.Installation
	db, err := postgres.Open(c.DatabaseURL, 2)
	if err == nil {
		defer db.Close()
		found, err = db.Inspect(ctx)
	}
	if !l.must("PostgreSQL: has a primary", err, setting, "name a server that takes writes, with a role that may connect") {
		return l
	}
	l.must("PostgreSQL: is UTF-8", errorIf(found.Encoding != "UTF8", "the database's encoding is %s", found.Encoding), setting, "make the database with ENCODING 'UTF8'")
	const direct = "connect directly, or put the pooler in session mode"
	if found.LosesStatements {
		l.must("PostgreSQL: keeps prepared statements", errors.New("a pooler loses them between transactions"), setting, direct)
		return l
	}
	l.should("PostgreSQL: keeps prepared statements", errorIf(found.Pooled, "a pooler keeps them, but not a connection's timeouts"), setting, direct)
	if l.must("PostgreSQL: is migrated", db.CheckSchema(ctx), setting, "run `devolve migrate`") {
		l.must("PostgreSQL: is writable", db.Ping(ctx), setting, "grant the role its tables, and check that the synchronous standby is there")
	}
	l.should("PostgreSQL: has a synchronous standby", errorIf(found.Standbys == 0, "it has none, so a failover can lose a refund that was accepted"),
		setting, "set synchronous_standby_names, as docs/deployment.md shows")
	return l
}

func (c Config) checkRedis(ctx context.Context) (l checklist) {
	queue := jobs.NewQueue(c.redis)
	defer queue.Close()
	if l.must("Redis: is no cluster", errorIf(queue.IsCluster(ctx), "it runs in cluster mode"), "REDIS_URL", "use one server, or Sentinel") {
		l.must("Redis: takes a write", queue.Ping(ctx), "REDIS_URL", "name a master that has memory free")
	}
	return l
}

func (c Config) checkBTG(ctx context.Context) (l checklist) {
	provider := btg.New(c.btg, c.unobserved())
	defer provider.Close()
	if l.must("BTG: gives a token", provider.LogIn(ctx), "BTG_BASE_URL, BTG_CLIENT_ID, BTG_CLIENT_SECRET", "use those that BTG gave, and CLIENT_TLS_CERT_FILE if it wants a certificate") {
		l.must("BTG: answers 404 for an id that cannot exist", provider.Probe(ctx, c.Policy.ISPB), "BTG_BASE_URL", "compare BTG's query route with docs/btg.md")
	}
	return l
}

func (c Config) unobserved() remote.Options {
	return remote.Options{Timeout: c.Timeout, TLS: c.clientTLS, Observe: func(string, string, call.Outcome, time.Duration) {}}
}
