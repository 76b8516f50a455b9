package stores

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os/exec"
	"syscall"
	"time"

	"github.com/alicebob/miniredis/v2"

	"devolve/adapters/sandbox/loopback"
)

// Redis is a redis-server where one is installed, and else miniredis in this process. It saves nothing.
type Redis struct {
	address, password string
	stop              func()
}

// StartRedis starts one on a free port.
func StartRedis(ctx context.Context) (*Redis, error) {
	address, err := loopback.FreeAddress()
	if err != nil {
		return nil, err
	}
	r := &Redis{address: address, password: rand.Text()}
	return r, r.Start(ctx)
}

// URL reaches it.
func (r *Redis) URL() string { return "redis://:" + r.password + "@" + r.address }

// Start brings a closed Redis back, empty.
func (r *Redis) Start(ctx context.Context) error {
	binary, notInstalled := exec.LookPath("redis-server")
	if notInstalled != nil {
		return r.startInProcess()
	}
	host, port, _ := net.SplitHostPort(r.address)
	process, err := StartProcess(exec.CommandContext(context.WithoutCancel(ctx), binary,
		"--bind", host, "--port", port, "--requirepass", r.password, "--save", "", "--appendonly", "no"))
	if err != nil {
		return fmt.Errorf("start Redis: %w", err)
	}
	r.stop = func() { process.Stop(syscall.SIGKILL) }
	err = process.Await(ctx, func(ctx context.Context) error { return loopback.Reach(ctx, r.address) })
	if err != nil {
		return errors.Join(err, r.Close())
	}
	return nil
}

func (r *Redis) startInProcess() error {
	server := miniredis.NewMiniRedis()
	server.RequireAuth(r.password)
	if err := server.StartAddr(r.address); err != nil {
		return fmt.Errorf("start miniredis: %w", err)
	}
	done := make(chan struct{})
	go func() { // Its keys expire only when it is told that time has passed.
		for {
			select {
			case <-time.After(time.Second):
				server.FastForward(time.Second)
			case <-done:
				return
			}
		}
	}()
	r.stop = func() {
		close(done)
		server.Close()
		loopback.AwaitRelease(r.address)
	}
	return nil
}

// Close stops it at once.
func (r *Redis) Close() error {
	if r.stop != nil {
		r.stop()
		r.stop = nil
	}
	return nil
}
