package reconcile

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"devolve/domain/ledger"
	"devolve/domain/pix"
)

func TestAChainShowsExactlyWhatIsMissingInAnyOrder(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		var entries []ledger.Entry
		var missing, found []pix.Amount
		var at ledger.Position
		for i, recorded := 0, false; i < 30 || !recorded; i++ {
			amount := 1 + random.Int64N(1000)
			next := ledger.Position{Available: at.Available + amount, Version: at.Version + 1}
			if recorded = !recorded || random.IntN(8) > 0; !recorded {
				missing = append(missing, pix.Amount(amount))
			}
			for copies := 1 + random.IntN(2); recorded && copies > 0; copies-- { // Pages can overlap.
				entries = append(entries, ledger.Entry{Before: at, After: next})
			}
			at = next
		}
		random.Shuffle(len(entries), func(i, j int) { entries[i], entries[j] = entries[j], entries[i] })
		var chain Chain
		for _, entry := range entries {
			chain = chain.With(entry)
		}
		for _, gap := range chain.Gaps(time.Time{}) {
			found = append(found, gap.Amount())
		}
		assert.Equal(t, missing, found, "seed %d", seed)
	}
}

func TestAGapThatALateRecordFillsIsNoDifference(t *testing.T) {
	now, scope := time.Date(2026, 12, 20, 12, 0, 0, 0, time.UTC), Scope{Of: AccountChain, Alias: "@ana"}
	first := ledger.Entry{After: ledger.Position{Available: 100, Version: 1}, At: now}
	late := ledger.Entry{Before: first.After, After: ledger.Position{Available: 130, Version: 2}, At: now}
	var p Progress
	p.StartWalk(ledger.Standing{Position: late.After}, now)
	round := func(entries ...ledger.Entry) (verdicts []Verdict) {
		assert.True(t, p.Read(entries, "", scope.From))
		for _, d := range p.EndRound(scope, nil, now) {
			verdicts = append(verdicts, d.Verdict)
		}
		now = p.WaitUntil
		return verdicts
	}
	assert.Empty(t, round(first), "a record may lag for a moment")
	assert.Equal(t, []Verdict{Differs}, round(first))
	assert.Equal(t, []Verdict{Agrees}, round(late, first), "Midaz has repaired it")
	assert.True(t, p.Done)
}
