package postgres

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/stores"
	"devolve/domain/cashin"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/refund"
	"devolve/ports"
)

func open(t *testing.T) *DB {
	cluster, err := stores.StartPostgres(t.Context(), "fsync=off")
	require.NoError(t, err)
	db, err := Open(cluster.URL("postgres"), 4)
	require.NoError(t, err)
	t.Cleanup(func() { _, _ = db.Close(), cluster.Close() })
	_, err = db.Migrate(t.Context())
	require.NoError(t, err)
	return db
}

func newID() operation.ID { return operation.ID(uuid.NewString()) }

func TestTheStoreGuardsWhatTheApplicationMightNot(t *testing.T) {
	db, now := open(t), time.Now()
	commit := func(change ports.Change, ops ...operation.Operation) error {
		change.At, change.Operations = now, ops
		return db.Commit(context.Background(), change)
	}
	received := cashin.Announce(newID(), pix.Payment{ID: "E1", Amount: 100_00}, now)
	require.NoError(t, commit(ports.Change{}, received))
	// These go around the aggregate, which would refuse them.
	unchecked := func(id operation.ID, version int, amount pix.Amount, status operation.Status) *refund.Refund {
		var s refund.State
		s.Head, s.CashIn, s.Reference, s.Status = operation.NewHead(id, operation.Refund, now), received.Head().ID, string(id), status
		s.Version, s.Payment = version, pix.Payment{ID: pix.EndToEndID(id), Amount: amount}
		return refund.Restore(s)
	}
	first := newID()

	t.Run("refunds cannot pass their Pix", func(t *testing.T) {
		require.NoError(t, commit(ports.Change{}, unchecked(first, 0, 60_00, operation.Pending)))
		assert.ErrorContains(t, commit(ports.Change{}, unchecked(newID(), 0, 40_01, operation.Pending)), "refunds_within_pix")
		require.NoError(t, commit(ports.Change{}, unchecked(first, 1, 60_00, operation.Failed)))
		require.NoError(t, commit(ports.Change{}, unchecked(newID(), 0, 100_00, operation.Pending)))
		assert.ErrorContains(t, commit(ports.Change{}, unchecked(first, 2, 60_00, operation.Processing)), "refunds_within_pix")
	})

	t.Run("a stale save writes nothing", func(t *testing.T) {
		receipt := &ports.Receipt{ReceiptKey: ports.ReceiptKey{Scope: "s", Key: "k"}, Fingerprint: []byte{1}, Answer: []byte("1"), ClaimedAt: now, ExpiresAt: now.Add(time.Hour)}
		other := cashin.Announce(newID(), pix.Payment{ID: "E2"}, now)
		assert.ErrorIs(t, commit(ports.Change{Claim: receipt}, other, unchecked(first, 1, 60_00, operation.Failed)), ports.ErrConflict)
		_, err := db.Load(t.Context(), other.Head().ID)
		assert.ErrorIs(t, err, ports.ErrNotFound)

		require.NoError(t, commit(ports.Change{Claim: receipt}))
		assert.ErrorIs(t, commit(ports.Change{Claim: receipt}, other), ports.ErrReceiptTaken)
		require.NoError(t, db.Purge(t.Context(), now.Add(time.Hour), now))
		_, err = db.Receipt(t.Context(), receipt.ReceiptKey, now)
		assert.ErrorIs(t, err, ports.ErrNotFound)
	})
}

// testdata/stored has states as releases wrote them. A field that is renamed or dropped would be lost on the way back.
func TestStoredStatesOpenWhole(t *testing.T) {
	document, err := os.ReadFile("testdata/stored-v1.jsonl")
	require.NoError(t, err)
	kinds := map[operation.Kind]bool{}
	for line := range strings.Lines(string(document)) {
		var head operation.Head
		require.NoError(t, json.Unmarshal([]byte(line), &head))
		op, err := codecs[head.Kind].decode([]byte(line))
		require.NoError(t, err)
		assert.NoError(t, operation.Validate(op))
		again, err := json.Marshal(codecs[head.Kind].state(op))
		require.NoError(t, err)
		assert.JSONEq(t, line, string(again), fmt.Sprint(head.Kind, " ", head.ID))
		kinds[head.Kind] = true
	}
	formats, err := os.ReadFile("testdata/formats.txt")
	require.NoError(t, err)
	for kind := range codecs {
		assert.Equal(t, strings.Contains("\n"+string(formats), "\n"+string(kind)+" 1:"), kinds[kind], "every released kind has a sample: %s", kind)
	}
}
