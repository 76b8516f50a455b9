package postgres

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachWayToNameHosts(t *testing.T) {
	for url, want := range map[string]string{
		"postgres://u:a,b@h1/db":                                         "h1:5432 db a,b ",
		"postgres://u:p@h1:1,h2:2/db?sslmode=disable":                    "h1:1 db p read-write; h2:2 db p read-write",
		"postgresql://u:p%40@[::1]:1,h2/db?target_session_attrs=primary": "::1:1 db p@ primary; h2:5432 db p@ primary",
		"postgres://u:p@/db?host=h1,h2&port=1,2":                         "h1:1 db p read-write; h2:2 db p read-write",
		"host=h1,h2 port=7 dbname=db password=p":                         "h1:7 db p read-write; h2:7 db p read-write",
	} {
		hosts, err := hostsOf(url)
		require.NoError(t, err, url)
		var got []string
		for _, h := range hosts {
			got = append(got, fmt.Sprintf("%s:%d %s %s %s", h.Host, h.Port, h.Database, h.Password, h.TargetSessionAttrs))
		}
		assert.Equal(t, want, strings.Join(got, "; "), url)
	}
	assert.ErrorIs(t, CheckURL("postgres://u:secret@h1:x,h2:2/db"), errBadURL)
}
