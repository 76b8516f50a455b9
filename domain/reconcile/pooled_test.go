package reconcile

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/domain/clearing"
	"devolve/domain/ledger"
	"devolve/domain/pix"
)

func TestABalanceIsWeighedAgainAfterABatch(t *testing.T) {
	now, account := time.Date(2026, 12, 20, 12, 0, 0, 0, time.UTC), clearing.Account{Alias: "@clearing", Committed: 3000}
	full, batch := KeptInClearing(account), account.NextBatch("batch", now)
	account.Batched, account.Batches = 3000, 1
	emptied := KeptInClearing(account)
	emptying := emptied
	emptying.Count(batch, account.Alias)

	for name, during := range map[string][2]Kept{
		"it starts": {full, emptying}, "it is under way": {emptying, emptying}, "it ends": {emptying, emptied}, "it starts and ends": {full, emptied},
	} {
		var p Progress
		weigh := func(before, after Kept) []Difference {
			require.False(t, p.Done, name)
			return p.Weigh(account.Alias, ledger.Position{Available: 1500}, before, after, now)
		}
		assert.Empty(t, weigh(emptied, emptied), name)
		assert.Empty(t, weigh(during[0], during[1]), name)
		assert.Empty(t, weigh(emptied, emptied), name)
		found := weigh(emptied, emptied)
		require.Len(t, found, 1, name)
		assert.Equal(t, pix.Amount(1500), found[0].Amount, name)
	}

	var p Progress
	for range 61 {
		assert.Empty(t, p.Weigh(account.Alias, ledger.Position{Available: 3000}, emptying, emptying, now))
	}
	assert.True(t, p.Done, "a batch that is stuck does not keep the check open")
}
