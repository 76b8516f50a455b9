package jobs

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"strings"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"
	"github.com/rs/zerolog"
)

// Redis says how to reach it, and makes a client on each call, as asynq.RedisConnOpt asks.
type Redis struct{ connect func() *redis.Client }

// ParseRedisURL reads redis:// and rediss:// URLs, and their redis-sentinel:// and rediss-sentinel:// forms.
func ParseRedisURL(url string, tlsConfig *tls.Config) (Redis, error) {
	// The parser's own error may quote the password.
	invalid := errors.New("must be redis://host:port/db, rediss://…, or redis-sentinel://host:port/db?master_name=…&addr=…")
	trust := func(config *tls.Config) {
		if config != nil && tlsConfig != nil {
			config.RootCAs = tlsConfig.RootCAs
		}
	}
	if scheme, rest, isSentinel := strings.Cut(url, "-sentinel://"); isSentinel {
		options, err := redis.ParseFailoverURL(scheme + "://" + rest)
		if err != nil || options.MasterName == "" {
			return Redis{}, invalid
		}
		if trust(options.TLSConfig); options.TLSConfig != nil {
			options.TLSConfig.ServerName = "" // The sentinels and the master each have their own.
		}
		options.ContextTimeoutEnabled = true
		return Redis{func() *redis.Client { return redis.NewFailoverClient(new(*options)) }}, nil
	}
	options, err := redis.ParseURL(url)
	if err != nil {
		return Redis{}, invalid
	}
	trust(options.TLSConfig)
	options.ContextTimeoutEnabled = true
	return Redis{func() *redis.Client { return redis.NewClient(new(*options)) }}, nil
}

// MakeRedisClient implements asynq.RedisConnOpt.
func (r Redis) MakeRedisClient() any { return r.connect() }

var _ asynq.RedisConnOpt = Redis{}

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
