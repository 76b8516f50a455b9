package migrations

import (
	"io/fs"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A plain CREATE INDEX stops every write to its table for as long as it takes to build.
func TestAnIndexOnATableInUseIsBuiltConcurrently(t *testing.T) {
	names, err := fs.Glob(Files, "*.sql")
	require.NoError(t, err)
	require.NotEmpty(t, names)
	for _, name := range names {
		text, err := Files.ReadFile(name)
		require.NoError(t, err)
		for _, index := range regexp.MustCompile(`(?i)CREATE\s+(?:UNIQUE\s+)?INDEX\s+(CONCURRENTLY\s+)?[^;]*?\bON\s+(\w+)`).FindAllStringSubmatch(string(text), -1) {
			isNew := strings.Contains(string(text), "CREATE TABLE "+index[2]+" ")
			assert.True(t, isNew || index[1] != "", "%s: %s", name, index[0])
		}
	}
}
