package ledger_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"devolve/domain/call"
	"devolve/domain/ledger"
	"devolve/domain/pix"
)

var (
	holdOf30   = ledger.Effect{Alias: "@a", Available: -30, OnHold: +30}
	oneAttempt = call.Doubt{First: start, Last: start}
)

func TestWhichGapsCouldBeAHold(t *testing.T) {
	before := ledger.Position{Available: 100, Version: 10}
	for name, c := range map[string]struct {
		live ledger.Position
		want bool
	}{
		"none":                           {before, false},
		"the same hold":                  {ledger.Position{Available: 70, OnHold: 30, Version: 11}, true},
		"the first half of a routed one": {ledger.Position{Available: 70, Version: 11}, true},
		"another hold":                   {ledger.Position{Available: 95, OnHold: 5, Version: 11}, false},
		"a credit of the same amount":    {ledger.Position{Available: 130, Version: 11}, false},
		"two changes, of any sum":        {ledger.Position{Available: 100, Version: 12}, true},
	} {
		history := ledger.NewHistory(c.live)
		history.Add([]ledger.Entry{{Before: ledger.Position{Version: 9}, After: before, At: start.Add(-time.Hour)}}, false)
		require.True(t, history.Covers(oneAttempt))
		assert.Equal(t, c.want, len(history.TracesOf(holdOf30, oneAttempt).Gaps) > 0, name)
	}
}

func TestAGapFromLongBeforeTheAttemptIsNotIt(t *testing.T) {
	after := ledger.Position{Available: 5, Version: 8}
	history := ledger.NewHistory(after)
	history.Add([]ledger.Entry{{Before: ledger.Position{Version: 7}, After: after, At: start.Add(-time.Hour)}}, true)
	assert.Empty(t, history.TracesOf(holdOf30, oneAttempt))
}

func TestAGapFromLongAfterTheLastLostAnswerMayStillBeIt(t *testing.T) {
	before := ledger.Position{Available: 100, Version: 1}
	history := ledger.NewHistory(ledger.Position{Available: 70, OnHold: 30, Version: 2})
	history.Add([]ledger.Entry{{After: before, At: start.Add(time.Hour)}}, true)
	assert.Len(t, history.TracesOf(holdOf30, oneAttempt).Gaps, 1)
}

// Among other changes, with an overdraft, backdated or not, and whichever records are missing or late.
func TestAChangeThatHappenedAlwaysLeavesATrace(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		effects := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) ledger.Effect {
			amount := rapid.SampledFrom([]pix.Amount{10, 30, 70}).Draw(t, "amount")
			return rapid.SampledFrom([]ledger.Effect{{Available: amount}, {Available: -amount}, {Available: -amount, OnHold: amount}, {OnHold: -amount}}).Draw(t, "effect")
		}), 1, 12).Draw(t, "effects")
		ours := rapid.IntRange(0, len(effects)-1).Draw(t, "ours")
		var live ledger.Position
		var owed int64
		var written []ledger.Entry
		for i, effect := range effects {
			at := start.Add(time.Duration(i-ours) * 50 * time.Second)
			entry := ledger.Entry{Before: live, At: at, WrittenAt: at, Transaction: "other"}
			net := live.Available - owed + int64(effect.Available)
			owed = max(-net, 0)
			live = ledger.Position{Available: max(net, 0), OnHold: live.OnHold + int64(effect.OnHold), Version: live.Version + 1}
			entry.After = live
			if i == ours {
				entry.Transaction = "ours"
			}
			switch rapid.SampledFrom([]string{"recorded", "recorded", "missing", "repaired", "backdated"}).Draw(t, "record") {
			case "missing":
				continue
			case "repaired":
				entry.WrittenAt = at.Add(time.Hour)
			case "backdated":
				entry.At = at.AddDate(0, 0, -40)
			}
			written = append(written, entry)
		}
		slices.SortFunc(written, func(a, b ledger.Entry) int { return b.WrittenAt.Compare(a.WrittenAt) })
		history := ledger.NewHistory(live)
		for !history.Covers(oneAttempt) {
			page := written[:min(2, len(written))]
			written = written[len(page):]
			history.Add(page, len(written) == 0)
		}
		traces := history.TracesOf(effects[ours], oneAttempt)
		assert.True(t, len(traces.Gaps) > 0 || slices.Contains(traces.Transactions, "ours"))
	})
}
