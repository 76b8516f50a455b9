package stores

import (
	"context"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	embedded "github.com/fergusstrange/embedded-postgres/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAFailedDownloadSaysWhatToInstall(t *testing.T) {
	for cause, answer := range map[string]http.HandlerFunc{
		"HTTP 404": http.NotFound,
		"HTTP 503": func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) },
		"SHA-256 mismatch": func(w http.ResponseWriter, _ *http.Request) {
			_, _ = w.Write([]byte("<html>Log in to the network</html>"))
		},
		"unexpected EOF": func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Length", "1000") },
	} {
		mirror := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			assert.Regexp(t, `/postgresql-17\..*\.tar\.gz$`, r.URL.Path)
			answer(w, r)
		}))
		cache := t.TempDir()
		_, err := downloadPostgres(t.Context(), embedded.DownloadProvider{BaseURL: mirror.URL, CacheDir: cache}, cache)
		mirror.Close()
		assert.ErrorContains(t, err, cause)
		assert.ErrorContains(t, err, "apt install postgresql")
		left, _ := filepath.Glob(filepath.Join(cache, "*", "*"))
		assert.Empty(t, left)
	}
}

// The provider takes only the one archive whose hash it knows, so no mock can serve it a good one. This leaves what it would.
func TestWhatRootDownloadsCanBeRunByTheServersUser(t *testing.T) {
	cache := filepath.Join(t.TempDir(), "cache")
	unpacked := filepath.Join(cache, "entry", "postgresql")
	binaries, err := downloadPostgres(t.Context(), embedded.ProviderFunc(func(context.Context, embedded.BinaryRequest) (*embedded.Installation, error) {
		require.NoError(t, os.MkdirAll(filepath.Join(unpacked, "bin"), 0o700))
		return &embedded.Installation{Dir: unpacked}, os.WriteFile(filepath.Join(unpacked, "bin", "initdb"), nil, 0o700)
	}), cache)
	require.NoError(t, err)
	for path := filepath.Join(binaries, "initdb"); path != filepath.Dir(cache); path = filepath.Dir(path) {
		info, err := os.Stat(path)
		require.NoError(t, err)
		assert.EqualValues(t, 0o755, info.Mode().Perm(), path)
	}
}
