package e2e

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/domain/operation"
)

func readProject(t *testing.T, path string) string {
	text, err := os.ReadFile(filepath.Join("../../..", path))
	require.NoError(t, err)
	return string(text)
}

func examples(t *testing.T, page string) (script string) {
	blocks := regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(readProject(t, "docs/"+page), -1)
	require.NotEmpty(t, blocks)
	for _, block := range blocks {
		script = strings.Join([]string{script, block[1]}, "\n")
	}
	return script
}

func TestTheExamplesInTheDocsWork(t *testing.T) {
	w := newWorld(t)
	for _, tool := range []string{"bash", "curl", "jq"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip(tool, "is not on PATH")
		}
	}
	dir := t.TempDir()
	info, err := json.Marshal(w.Info)
	require.NoError(t, err)
	require.NoError(t, os.Mkdir(filepath.Join(dir, ".sandbox"), 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(dir, ".sandbox", "sandbox.json"), info, 0o600))
	// Any answer but a 2xx is reported, even from inside a pipe.
	const strict = `curl() { command curl --fail-with-body "$@" || echo "FAILED: curl $*" >&2; }`
	for _, page := range []string{"api.md", "transfers.md", "api-pix.md", "med.md", "recoveries.md"} {
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		shell := exec.CommandContext(ctx, "bash", "-euc", strict+examples(t, "sandbox.md")+examples(t, page))
		shell.Dir = dir
		output, err := shell.CombinedOutput()
		cancel()
		assert.NoError(t, err, page)
		assert.NotContains(t, string(output), "FAILED: curl", page)
	}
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
