package jobs

import (
	"flag"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"devolve/domain/operation"
	"devolve/ports"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // The command line may still say otherwise.
	m.Run()
}

// crowd asks for places, and asks again for whatever is recalled.
type crowd struct {
	*admission
	shares   map[operation.ID]ports.Share
	recalled []operation.ID
	running  []func()
}

func newCrowd(lane ports.Lane, workers int) *crowd {
	c := &crowd{shares: map[operation.ID]ports.Share{}}
	c.admission = newAdmission(lane, workers, c)
	return c
}

func (c *crowd) Nudge(_ ports.Lane, id operation.ID) { c.recalled = append(c.recalled, id) }

func (c *crowd) ask(id operation.ID) bool {
	release, admitted := c.Admit(id, c.shares[id])
	if admitted {
		c.running = append(c.running, release)
	}
	return admitted
}

func (c *crowd) flood(group, member string, steps int) (admitted int) {
	for range steps {
		id := operation.ID(fmt.Sprint(member, " ", len(c.shares)))
		if c.shares[id] = (ports.Share{Group: group, Member: member}); c.ask(id) {
			admitted++
		}
	}
	return admitted
}

func TestWhatOnePartyMayTakeOf256Workers(t *testing.T) {
	operations := newCrowd(ports.Operations, 256)
	assert.Equal(t, 52, operations.flood("provider", "one account", 1000))
	for account := range 1000 {
		operations.flood("provider", fmt.Sprint(account), 2)
	}
	assert.Equal(t, 128, operations.busy)
	assert.Equal(t, 26, operations.flood("ledger", "one account", 1000))

	webhooks := newCrowd(ports.Webhooks, 256)
	assert.Equal(t, 29, webhooks.flood("account", "one endpoint", 1000))
	for account := range 30 {
		for endpoint := range 20 {
			webhooks.flood(fmt.Sprint(account), fmt.Sprint(endpoint), 40)
		}
	}
	assert.Positive(t, webhooks.flood("healthy", "endpoint", 1), "%d are busy", webhooks.busy)
}

func TestMembersTakeTurns(t *testing.T) {
	c := newCrowd(ports.Operations, 2)
	c.flood("ledger", "a", 4)
	c.flood("ledger", "b", 1)
	for i := range 4 {
		c.running[i]()
		require.True(t, c.ask(c.recalled[i]))
	}
	assert.Equal(t, []operation.ID{"a 1", "b 4", "a 2", "a 3"}, c.recalled)
}

func TestEveryStepRunsOnceAndNothingIsLeft(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := newCrowd(rapid.SampledFrom(lanes).Draw(t, "lane"), rapid.IntRange(1, 20).Draw(t, "workers"))
		name, ended := rapid.StringMatching("[abc]"), 0
		progress := func() {
			switch {
			case len(c.recalled) > 0 && rapid.Bool().Draw(t, "a task comes first"):
				id := c.recalled[0]
				c.recalled = c.recalled[1:]
				c.ask(id)
			case ended < len(c.running):
				c.running[ended]()
				ended++
			case len(c.recalled) == 0:
				c.recallAll()
			}
			require.LessOrEqual(t, len(c.running)-ended, c.workers)
		}
		for range rapid.IntRange(1, 10).Draw(t, "floods") {
			c.flood(name.Draw(t, "group"), name.Draw(t, "member"), rapid.IntRange(1, 8).Draw(t, "steps"))
			progress()
		}
		for range 100 * len(c.shares) {
			if ended < len(c.shares) {
				progress()
			}
		}
		require.Equal(t, len(c.shares), ended)
		require.Empty(t, c.groups)
		require.Empty(t, c.waiting)
	})
}
