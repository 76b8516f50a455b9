package testbed

import (
	"context"
	"maps"
	"net/http"
	"os/exec"
	"syscall"

	"devolve/adapters/sandbox/stores"
)

// Spawn runs `binary serve` on this world with those settings changed, waits until it is ready, and stops it on Close.
func (s *Testbed) Spawn(ctx context.Context, binary string, changed map[string]string, flags ...string) (*stores.Process, error) {
	env := maps.Clone(s.Info.Env)
	maps.Copy(env, changed)
	cmd := exec.Command(binary, append([]string{"serve"}, flags...)...)
	for name, value := range env {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	process, err := stores.StartProcess(cmd)
	if err != nil {
		return nil, err
	}
	s.closers = append(s.closers, func() error {
		process.Stop(syscall.SIGTERM)
		return nil
	})
	return process, process.Await(ctx, func(ctx context.Context) error {
		_, err := Client{URL: "http://" + env["SERVER_ADDRESS"]}.Expect(ctx, http.StatusOK, http.MethodGet, "/readyz", nil)
		return err
	})
}
