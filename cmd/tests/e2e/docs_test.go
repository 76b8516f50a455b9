package e2e

import (
	"context"
	"encoding/json"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/midazsim"
	"devolve/cmd/internal/testbed"
	"devolve/domain/operation"
)

func readProject(t *testing.T, path string) string {
	text, err := os.ReadFile(filepath.Join("../../..", path))
	require.NoError(t, err)
	return string(text)
}

func examples(t *testing.T, page string) (scripts []string) {
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(readProject(t, "docs/"+page), -1) {
		scripts = append(scripts, block[1])
	}
	require.NotEmpty(t, scripts)
	return scripts
}

// follow runs the scripts as a reader would, beside that sandbox's file, and gives what they print.
func follow(t *testing.T, sandbox testbed.Info, scripts ...string) string {
	for _, tool := range []string{"bash", "curl", "jq"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip(tool, "is not on PATH")
		}
	}
	dir := t.TempDir()
	info, err := json.Marshal(sandbox)
	require.NoError(t, err)
	require.NoError(t, os.Mkdir(filepath.Join(dir, ".sandbox"), 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(dir, ".sandbox", "sandbox.json"), info, 0o600))
	// Any answer but a 2xx is reported, even from inside a pipe.
	const strict = `curl() { command curl --fail-with-body "$@" || echo "FAILED: curl $*" >&2; }` + "\n"
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	shell := exec.CommandContext(ctx, "bash", "-euc", strict+strings.Join(scripts, "\n"))
	shell.Dir = dir
	output, err := shell.CombinedOutput()
	assert.NoError(t, err, string(output))
	assert.NotContains(t, string(output), "FAILED: curl")
	return string(output)
}

func TestTheExamplesInTheDocsWork(t *testing.T) {
	w := newWorld(t)
	for _, page := range []string{"api.md", "transfers.md", "api-pix.md", "med.md", "recoveries.md"} {
		follow(t, w.Info, append(examples(t, "sandbox.md"), examples(t, page)...)...)
	}
}

func TestFromAnEmptyMidazToAFirstRefund(t *testing.T) {
	t.Parallel()
	midaz := httptest.NewServer(midazsim.New(time.Now, ""))
	t.Cleanup(midaz.Close)
	steps, env := examples(t, "moving-in.md"), map[string]string{"DATABASE_URL": newDatabase(t)}
	exported := follow(t, testbed.Info{}, "MIDAZ="+midaz.URL+" CRM="+midaz.URL, steps[0], "env")
	for _, setting := range regexp.MustCompile(`(?m)^((?:MIDAZ|MED|PLUGIN)_\w+|ACCOUNT)=(.*)$`).FindAllStringSubmatch(exported, -1) {
		env[setting[1]] = setting[2]
	}
	ledger := env["MIDAZ_LEDGER_ID"]
	_, errs := run(t, 1, env, "sandbox", "--own-midaz", env["MIDAZ_ORGANIZATION_ID"])
	assert.Contains(t, errs, "never production")
	out, _ := run(t, 1, with(env, map[string]string{"MED_BLOCK_ALIAS": "@nobody"}), "sandbox", "--addr", freeAddress(t), "--data", t.TempDir(), "--own-midaz", ledger)
	assert.Contains(t, out, "@nobody does not exist")

	_, info := startSandbox(t, binary(), env, "--own-midaz", ledger)
	follow(t, info, "ACCOUNT="+env["ACCOUNT"], steps[1])
	book := caller{t: t, unchecked: true, Client: testbed.Client{URL: midaz.URL + "/v1/organizations/" + env["MIDAZ_ORGANIZATION_ID"] + "/ledgers/" + ledger}}
	book.await("/accounts/alias/@ana/balances", "items.0.available", "70")
	book.await("/accounts/external/BRL/balances", "items.0.available", "70")
	caller{t: t, unchecked: true, Client: testbed.Client{URL: info.Control}}.expect(422, post, "/accounts", nil)
}

func TestTheDocsCoverEveryReasonAndSetting(t *testing.T) {
	runbook, configuration := readProject(t, "docs/runbook.md"), readProject(t, "docs/configuration.md")
	for _, reason := range operation.Reasons {
		assert.True(t, strings.Contains(runbook, "### "+string(reason)+"\n"), reason)
	}
	settings := regexp.MustCompile(`env:"(\w+)`).FindAllStringSubmatch(readProject(t, "cmd/internal/service/settings.go"), -1)
	require.NotEmpty(t, settings)
	for _, setting := range settings {
		assert.True(t, strings.Contains(configuration, "`"+setting[1]+"`"), setting[1])
	}
}
