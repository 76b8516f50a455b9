package postgres

import (
	"cmp"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lib/pq"
)

// connectTimeout is for each host, unless the URL has a connect_timeout.
const connectTimeout = 3 * time.Second

// servers finds the primary among the URL's hosts. lib/pq would try them in one order for ever, and wait on a frozen one.
type servers struct {
	hosts []pq.Config

	mu sync.Mutex
	// first is the host to try first: the last that worked, or the one after the last that failed.
	first int
	// startedAt tells which run of which server took the latest connection.
	startedAt string
	// generation rises whenever the connections made so far may lead to a server that is no longer the primary.
	generation atomic.Int64
	// statementLostAt is when a connection last found that its backend did not have its prepared statements.
	statementLostAt atomic.Pointer[time.Time]
}

func newServers(url string) (*servers, error) {
	hosts, err := hostsOf(url)
	if errors.As(err, new(EnvironmentError)) {
		return nil, err
	}
	if err != nil {
		return nil, fmt.Errorf("DATABASE_URL %w", err)
	}
	return &servers{hosts: hosts}, nil
}

// link is lib/pq's connection, with the socket beneath it.
type link struct {
	pqConn
	socket net.Conn
	host   int
	dialer *dialer
}

// pqConn is the part of lib/pq's connection that we use.
type pqConn interface {
	driver.Conn
	driver.QueryerContext
	driver.ExecerContext
	driver.Validator
}

func (s *servers) connect(ctx context.Context) (link, error) {
	s.mu.Lock()
	first := s.first
	s.mu.Unlock()
	var failures []string
	for i := 0; i < len(s.hosts) && (i == 0 || ctx.Err() == nil); i++ {
		host := (first + i) % len(s.hosts)
		l, err := s.connectTo(ctx, host)
		if err == nil {
			return l, nil
		}
		s.passOver(host)
		failures = append(failures, fmt.Sprintf("%s:%d: %v", s.hosts[host].Host, s.hosts[host].Port, err))
	}
	return link{}, errors.New(strings.Join(failures, "; ") + environmentNote())
}

func (s *servers) connectTo(ctx context.Context, host int) (link, error) {
	ctx, cancel := context.WithTimeout(ctx, cmp.Or(s.hosts[host].ConnectTimeout, connectTimeout))
	defer cancel()
	connector, err := pq.NewConnectorConfig(s.hosts[host])
	if err != nil {
		return link{}, err
	}
	dialer := &dialer{ctx: ctx}
	connector.Dialer(dialer)
	conn, err := connector.Connect(ctx)
	if err == nil && dialer.keep() {
		return link{conn.(pqConn), dialer.socket, host, dialer}, nil
	}
	if ctx.Err() != nil {
		err = errors.New("no answer in time")
	}
	return link{}, err
}

func (s *servers) passOver(host int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.first == host {
		s.first = (host + 1) % len(s.hosts)
	}
}

// reached notes which server took a connection, and gives the generation that the connection belongs to.
func (s *servers) reached(host int, startedAt string) int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.first = host; s.startedAt != startedAt {
		s.startedAt = startedAt
		s.generation.Add(1)
	}
	return s.generation.Load()
}

// distrust retires all connections of that generation, so that each need not find out for itself, and looks at another host first.
func (s *servers) distrust(host int, generation int64) {
	if s.generation.CompareAndSwap(generation, generation+1) {
		s.passOver(host)
	}
}

// distrustAll is distrust of whichever server we now use.
func (s *servers) distrustAll() {
	s.mu.Lock()
	host := s.first
	s.mu.Unlock()
	s.distrust(host, s.generation.Load())
}

// dialer gives us the socket, and closes it if ctx ends before the connection is ready: lib/pq heeds ctx only while it dials.
type dialer struct {
	ctx    context.Context
	socket net.Conn
	keep   func() bool
	// mayCancel is set, once the connection is ready, on one whose statements move no money.
	mayCancel bool
}

// Dial implements pq.Dialer. lib/pq cancels a statement over a second socket. By then ctx has ended, so that fails unless mayCancel is set.
func (d *dialer) Dial(network, address string) (net.Conn, error) {
	if d.mayCancel {
		return net.DialTimeout(network, address, connectTimeout)
	}
	socket, err := new(net.Dialer).DialContext(d.ctx, network, address)
	if err == nil {
		d.socket, d.keep = socket, context.AfterFunc(d.ctx, func() { _ = socket.Close() })
	}
	return socket, err
}

// DialTimeout implements pq.Dialer.
func (d *dialer) DialTimeout(network, address string, _ time.Duration) (net.Conn, error) {
	return d.Dial(network, address)
}
