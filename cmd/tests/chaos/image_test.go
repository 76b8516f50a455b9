package chaos

import (
	"context"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/stores"
	"devolve/cmd/internal/testbed"
)

// The image has the binary, and little else. This gives it less, and needs no container engine.
func TestTheBinaryServesFromAnEmptyRoot(t *testing.T) {
	if !*long || os.Geteuid() != 0 {
		t.Skip("it takes -long, and root to change its root")
	}
	root := t.TempDir()
	build := exec.Command("go", "build", "-trimpath", "-o", filepath.Join(root, "devolve"), "../../devolve")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	output, err := build.CombinedOutput()
	require.NoError(t, err, string(output))
	require.NoError(t, os.Chmod(root, 0o555))

	s, err := testbed.Start(t.Context(), testbed.Options{NoServe: true})
	require.NoError(t, err)
	defer s.Close()
	serve := &exec.Cmd{Path: "/devolve", Args: []string{"devolve", "serve"}, Dir: "/"}
	serve.SysProcAttr = &syscall.SysProcAttr{Chroot: root, Credential: &syscall.Credential{Uid: 65532, Gid: 65532}}
	for name, value := range s.Info.Env {
		serve.Env = append(serve.Env, name+"="+value)
	}
	process, err := stores.StartProcess(serve)
	require.NoError(t, err)
	defer process.Stop(syscall.SIGKILL)
	var api testbed.Client
	require.NoError(t, process.Await(t.Context(), func(ctx context.Context) (err error) {
		api, err = testbed.Login(ctx, s.Info.API, s.Info.ClientID, s.Info.ClientSecret)
		return err
	}))

	control := testbed.Client{URL: s.Info.Control}
	account, err := control.Expect(t.Context(), http.StatusOK, http.MethodPost, "/accounts", nil)
	require.NoError(t, err)
	received, err := control.Expect(t.Context(), http.StatusOK, http.MethodPost, "/cashins", testbed.JSON{"accountId": account.Text("id"), "amount": "10.00"})
	require.NoError(t, err)
	api = api.With("X-Account-Id", account.Text("id")).With("X-Reason", "MD06").With("X-Idempotency", "once")
	require.NoError(t, process.Await(t.Context(), func(ctx context.Context) error {
		_, err := api.Expect(ctx, http.StatusCreated, http.MethodPost, "/v1/transfers/"+received.Text("transferId")+"/refunds", testbed.JSON{"amount": "4.00"})
		return err
	}))
	assert.Eventually(t, func() bool { return len(s.BTG.Messages(received.Text("endToEndId"))) == 1 }, time.Minute, 20*time.Millisecond)
	assert.Zero(t, process.Stop(syscall.SIGTERM))
}
