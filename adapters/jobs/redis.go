package jobs

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"
	"github.com/rs/zerolog"
)

// Redis says how to reach it, and makes a client on each call, as asynq.RedisConnOpt asks.
type Redis struct{ connect func() *redis.Client }

// noRetries turns off the driver's own, which multiply the load on a sick Redis. Asynq and the sweeper try again by themselves.
const noRetries = -1

// The parser's own error may quote the password.
var errBadRedisURL = errors.New("must be redis://host:port/db, rediss://…, or redis-sentinel://host:port/db?master_name=…&addr=…")

// ParseRedisURL reads redis:// and rediss:// URLs, and their redis-sentinel:// and rediss-sentinel:// forms.
func ParseRedisURL(url string, tlsConfig *tls.Config) (Redis, error) {
	if scheme, rest, isSentinel := strings.Cut(url, "-sentinel://"); isSentinel {
		return parseSentinelURL(scheme+"://"+rest, tlsConfig)
	}
	options, err := parseChecked(url, redis.ParseURL)
	if err != nil {
		return Redis{}, err
	}
	trust(options.TLSConfig, tlsConfig)
	options.ContextTimeoutEnabled, options.MaxRetries = true, cmp.Or(options.MaxRetries, noRetries)
	return Redis{func() *redis.Client { return redis.NewClient(new(*options)) }}, nil
}

func parseSentinelURL(url string, tlsConfig *tls.Config) (Redis, error) {
	options, err := parseChecked(url, redis.ParseFailoverURL)
	if err != nil {
		return Redis{}, err
	}
	if options.MasterName == "" {
		return Redis{}, errBadRedisURL
	}
	trust(options.TLSConfig, tlsConfig)
	if options.TLSConfig != nil {
		options.TLSConfig.ServerName = "" // The sentinels and the master each have their own.
	}
	options.ContextTimeoutEnabled, options.MaxRetries = true, cmp.Or(options.MaxRetries, noRetries)
	return Redis{func() *redis.Client { return redis.NewFailoverClient(new(*options)) }}, nil
}

// trust gives the URL's TLS settings our roots and our client certificate.
func trust(config, ours *tls.Config) {
	if config != nil && ours != nil {
		config.RootCAs, config.Certificates, config.GetClientCertificate = ours.RootCAs, ours.Certificates, ours.GetClientCertificate
	}
}

// MakeRedisClient implements asynq.RedisConnOpt.
func (r Redis) MakeRedisClient() any { return r.connect() }

var _ asynq.RedisConnOpt = Redis{}

// paced is Redis for Asynq's workers, which would repeat a refused poll at once, for ever.
func (r Redis) paced() Redis {
	return Redis{func() *redis.Client {
		client := r.connect()
		client.AddHook(pauseOnFailure{})
		return client
	}}
}

// pauseOnFailure implements redis.Hook.
type pauseOnFailure struct{}

func (pauseOnFailure) DialHook(next redis.DialHook) redis.DialHook { return next }

func (pauseOnFailure) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return next
}

func (pauseOnFailure) ProcessHook(next redis.ProcessHook) redis.ProcessHook {
	const pause = 250 * time.Millisecond
	return func(ctx context.Context, command redis.Cmder) error {
		err := next(ctx, command)
		// All of Asynq's work is in scripts. The first run of each fails, and loads it.
		if err != nil && !errors.Is(err, redis.Nil) && strings.HasPrefix(command.Name(), "eval") && !redis.HasErrorPrefix(err, "NOSCRIPT") {
			time.Sleep(pause)
		}
		return err
	}
}

// The driver prints to stderr on every failed dial. The sweeper reports an outage once, through our logger.
func init() { redis.SetLogger(silence{}) }

type silence struct{}

func (silence) Printf(context.Context, string, ...any) {}

// asynqLog implements asynq.Logger.
type asynqLog struct{ log zerolog.Logger }

func (l asynqLog) Debug(args ...any) { l.log.Debug().Msg(fmt.Sprint(args...)) }
func (l asynqLog) Info(args ...any)  { l.log.Debug().Msg(fmt.Sprint(args...)) }
func (l asynqLog) Warn(args ...any)  { l.log.Warn().Msg(fmt.Sprint(args...)) }
func (l asynqLog) Error(args ...any) { l.log.Error().Msg(fmt.Sprint(args...)) }
func (l asynqLog) Fatal(args ...any) { l.log.Error().Msg(fmt.Sprint(args...)) }
