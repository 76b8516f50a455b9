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

func TestABadVariableIsNamed(t *testing.T) {
	for name, value := range map[string]string{
		"PGPORT": "x", "PGSSLMODE": "on", "PGCONNECT_TIMEOUT": "5s", "PGCHANNELBINDING": "require", "PGCLIENTENCODING": "LATIN1",
		"PGDATESTYLE": "SQL, DMY", "PGSERVICE": "nowhere", "PGSSLNEGOTIATION": "direct", "PGSSLROOTCERT": "system",
		"PGHOSTADDR": "127.0.0.1,127.0.0.2", "PGMINPROTOCOLVERSION": "3.2",
	} {
		t.Run(name, func(t *testing.T) {
			t.Setenv("PGSERVICEFILE", t.TempDir()+"/none")
			t.Setenv("PGAPPNAME", "innocent")
			t.Setenv(name, value)
			_, err := Open("postgres://u:secret@127.0.0.1/db?sslmode=disable", 1)
			require.Error(t, err)
			assert.Regexp(t, "^"+name+" ", err.Error())
			assert.NotContains(t, err.Error(), "secret")
		})
	}
}

func TestABadURLIsNotBlamedOnAGoodVariable(t *testing.T) {
	t.Setenv("PGPORT", "5432")
	t.Setenv("PGSSLMODE", "disable")
	t.Setenv("PGDATESTYLE", "ISO, MDY")
	for url, says := range map[string]string{
		"postgres://u:secret@127.0.0.1:port/db":           "DATABASE_URL must be a URL",
		"postgres://u:secret@127.0.0.1/db?sslmode=on":     "DATABASE_URL has a wrong sslmode",
		"postgres://u:secret@127.0.0.1/db?datestyle=SQL":  "DATABASE_URL has a wrong datestyle",
		"postgres://u:secret@127.0.0.1:1,127.0.0.1:x/db?": "DATABASE_URL has a wrong port",
	} {
		_, err := Open(url, 1)
		if assert.ErrorContains(t, err, says) {
			assert.NotContains(t, err.Error(), "secret")
		}
	}
}
