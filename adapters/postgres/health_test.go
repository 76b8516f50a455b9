package postgres

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/ports"
)

func TestALostStatementFailsTheProbe(t *testing.T) {
	db := open(t)
	_, err := db.Clients(t.Context())
	require.NoError(t, err)
	require.NoError(t, db.Ping(t.Context()))

	_, err = db.searches.db.Exec("DEALLOCATE ALL") // As when a pooler gives the connection another backend.
	require.NoError(t, err)
	_, err = db.Clients(t.Context())
	require.Error(t, err)

	err = db.Ping(t.Context())
	assert.ErrorIs(t, err, ports.ErrUnavailable)
	assert.ErrorContains(t, err, "loses prepared statements")
}
