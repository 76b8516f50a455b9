package stores

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"

	embedded "github.com/fergusstrange/embedded-postgres/v2"
)

// rootsCache is where root downloads to, since the server's user cannot read root's home.
const rootsCache = "/var/cache/devolve"

// findPostgres downloads one only where none is installed.
func findPostgres(ctx context.Context) (string, error) {
	var candidates []string
	for _, pattern := range []string{"/opt/homebrew/opt/postgresql*/bin/initdb", "/usr/pgsql-*/bin/initdb", "/usr/lib/postgresql/*/bin/initdb"} {
		matches, _ := filepath.Glob(pattern) // The patterns are well formed.
		candidates = append(candidates, matches...)
	}
	if onPath, err := exec.LookPath("initdb"); err == nil {
		candidates = append(candidates, onPath)
	}
	for _, candidate := range slices.Backward(candidates) {
		if initdb, err := filepath.EvalSymlinks(candidate); err == nil {
			return filepath.Dir(initdb), nil
		}
	}
	if os.Geteuid() == 0 {
		return downloadPostgres(ctx, embedded.DownloadProvider{CacheDir: rootsCache}, rootsCache)
	}
	return downloadPostgres(ctx, embedded.DownloadProvider{}, "")
}

// downloadPostgres lets every user read the shared directory, if there is one: the provider keeps its cache private.
func downloadPostgres(ctx context.Context, provider embedded.BinaryProvider, shared string) (string, error) {
	installed, err := provider.Acquire(ctx, embedded.BinaryRequest{Version: embedded.V17, GOOS: runtime.GOOS, GOARCH: runtime.GOARCH})
	if err == nil && shared != "" {
		err = filepath.WalkDir(shared, openToAll)
	}
	if err != nil {
		return "", fmt.Errorf("PostgreSQL is not installed, and could not be downloaded: %w\n"+
			"Install it (apt install postgresql, dnf install postgresql-server, or brew install postgresql@17), or set DATABASE_URL", err)
	}
	return filepath.Join(installed.Dir, "bin"), nil
}

func openToAll(path string, entry fs.DirEntry, err error) error {
	if err != nil || entry.Type()&fs.ModeSymlink != 0 {
		return err
	}
	info, err := entry.Info()
	if err != nil {
		return err
	}
	owners := info.Mode().Perm() & 0o500
	return os.Chmod(path, info.Mode().Perm()|owners>>3|owners>>6)
}
