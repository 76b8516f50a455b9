package jobs

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	plainURL    = "redis://:hunter2@127.0.0.1:1/0?client_name=devolve&"
	sentinelURL = "redis-sentinel://:hunter2@127.0.0.1:1/0?master_name=devolve&password=hunter2&"
)

func TestAnOptionThatCannotWorkIsRefusedByName(t *testing.T) {
	for url, name := range map[string]string{
		sentinelURL + "route_randomly=true":              "route_randomly",
		sentinelURL + "route_by_latency=1":               "route_by_latency",
		sentinelURL + "route_by_latency_tolerance=5ms":   "route_by_latency_tolerance",
		sentinelURL + "replica_only=true":                "replica_only",
		sentinelURL + "use_disconnected_replicas=true":   "use_disconnected_replicas",
		sentinelURL + "context_timeout_enabled=false":    "context_timeout_enabled",
		sentinelURL + "pool_size=99999999999":            "pool_size",
		sentinelURL + "addr=sentinel2":                   "addr",
		sentinelURL + "username=50%":                     "percent-encoded",
		plainURL + "min_idle_conns=-99999999999":         "min_idle_conns",
		plainURL + "pipeline_pool_size=99999999999":      "pipeline_pool_size",
		plainURL + "read_buffer_size=999999999999999999": "read_buffer_size",
		plainURL + "protocol=4":                          "protocol",
		plainURL + "dial_timeout=soon":                   "dial_timeout",
		plainURL + "route_randomly=true":                 "route_randomly",
		plainURL + "skip_verify=true":                    "skip_verify",
		"redis://:1?hunter2@127.0.0.1":                   "must be redis://",
	} {
		_, err := ParseRedisURL(url, nil)
		if assert.ErrorContains(t, err, name, url) {
			assert.NotContains(t, err.Error(), "hunter2")
		}
	}
}

func TestOptionsThatWorkAreTaken(t *testing.T) {
	for _, url := range []string{
		plainURL + "pool_size=7&protocol=2&pipeline_pool_size=-1",
		sentinelURL + "pool_size=7&addr=127.0.0.1:2&route_randomly=false&replica_only=0&context_timeout_enabled=true",
	} {
		parsed, err := ParseRedisURL(url, nil)
		require.NoError(t, err, url)
		client := parsed.connect()
		assert.Equal(t, 7, client.Options().PoolSize)
		assert.NoError(t, client.Close())
	}
}
