package chaos

import (
	"context"
	"crypto/tls"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/loopback"
	"devolve/adapters/sandbox/stores"
	"devolve/cmd/internal/testbed"
)

// sentinels is a Redis, its replica and a Sentinel. All speak only TLS, and want a client certificate.
type sentinels struct {
	t         *testing.T
	identity  testbed.Identity
	sentinel  string
	addresses [2]string
	servers   [2]*stores.Process
	master    int
}

func startSentinels(t *testing.T) *sentinels {
	_, err := exec.LookPath("redis-sentinel")
	require.NoError(t, err, "make chaos needs it: apt install redis-sentinel")
	s := &sentinels{t: t}
	s.identity, err = testbed.NewIdentity(t.TempDir(), "redis")
	require.NoError(t, err)
	for _, address := range []*string{&s.sentinel, &s.addresses[0], &s.addresses[1]} {
		*address, err = loopback.FreeAddress()
		require.NoError(t, err)
	}
	s.servers[0] = s.start("redis-server", s.addresses[0], `save ""`)
	s.startReplica()
	s.start("redis-sentinel", s.sentinel, "sentinel monitor devolve "+s.masterInConfig()+" 1",
		"sentinel down-after-milliseconds devolve 1000", "sentinel failover-timeout devolve 3000")
	return s
}

func (s *sentinels) masterInConfig() string {
	return strings.Replace(s.addresses[s.master], ":", " ", 1)
}

func (s *sentinels) startReplica() {
	s.servers[1-s.master] = s.start("redis-server", s.addresses[1-s.master], `save ""`, "repl-diskless-sync-delay 0", "replicaof "+s.masterInConfig())
}

func (s *sentinels) start(program, address string, settings ...string) *stores.Process {
	host, port, _ := net.SplitHostPort(address)
	dir := s.t.TempDir()
	file := filepath.Join(dir, "redis.conf")
	require.NoError(s.t, os.WriteFile(file, []byte(strings.Join(append(settings,
		"bind "+host, "port 0", "tls-port "+port, "tls-replication yes", "dir "+dir,
		"tls-cert-file "+s.identity.CertFile, "tls-key-file "+s.identity.KeyFile, "tls-ca-cert-file "+s.identity.CertFile,
	), "\n")), 0o600))
	process, err := stores.StartProcess(exec.Command(program, file))
	require.NoError(s.t, err)
	s.t.Cleanup(func() { process.Stop(syscall.SIGKILL) })
	require.NoError(s.t, process.Await(s.t.Context(), func(ctx context.Context) error { return loopback.Reach(ctx, address) }))
	return process
}

// options has the service reach Redis through the Sentinel.
func (s *sentinels) options() testbed.Options {
	id := s.identity
	return testbed.Options{
		RedisURL: "rediss-sentinel://" + s.sentinel + "?master_name=devolve",
		Env:      map[string]string{"CLIENT_TLS_CERT_FILE": id.CertFile, "CLIENT_TLS_KEY_FILE": id.KeyFile, "CLIENT_TLS_CA_FILE": id.CertFile},
	}
}

// failOver kills the master, waits for the Sentinel to promote the replica, and gives that a replica of its own.
func (s *sentinels) failOver() {
	s.servers[s.master].Stop(syscall.SIGKILL)
	s.master = 1 - s.master
	sentinel := redis.NewSentinelClient(&redis.Options{
		Addr: s.sentinel, TLSConfig: &tls.Config{RootCAs: s.identity.Pool, Certificates: []tls.Certificate{s.identity.Pair}},
	})
	defer sentinel.Close()
	require.Eventually(s.t, func() bool {
		return strings.Join(sentinel.GetMasterAddrByName(s.t.Context(), "devolve").Val(), ":") == s.addresses[s.master]
	}, time.Minute, 100*time.Millisecond, "the Sentinel promoted nobody")
	s.startReplica()
}
