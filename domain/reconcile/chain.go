package reconcile

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"devolve/domain/ledger"
	"devolve/domain/pix"
)

// Stretch is a run of an account's entries in which each starts where the one before it ended.
type Stretch struct {
	From ledger.Position `json:"from"`
	To   ledger.Position `json:"to"`
	// At is the time of its first entry.
	At time.Time `json:"at"`
}

// Chain is an account's entries, joined, in the order of their versions. A sound account's is one stretch, however many entries it has.
type Chain []Stretch

// With adds an entry, in any order and any number of times.
func (c Chain) With(e ledger.Entry) Chain {
	i, _ := slices.BinarySearchFunc(c, e.Before.Version+1, func(s Stretch, version int64) int { return cmp.Compare(s.From.Version, version) })
	if i > 0 && c[i-1].To.Version > e.Before.Version && c[i-1].To.Version >= e.After.Version {
		return c
	}
	if i > 0 && c[i-1].From == c[i-1].To && c[i-1].From == e.Before {
		i, c = i-1, slices.Delete(c, i-1, i)
	}
	c = slices.Insert(c, i, Stretch{e.Before, e.After, e.DoneBy()})
	for _, left := range []int{i, i - 1} {
		if left >= 0 && left+1 < len(c) && c[left].To == c[left+1].From {
			c[left].To = c[left+1].To
			c = slices.Delete(c, left+1, left+2)
		}
	}
	return c
}

// Gap is a change of a balance that no entry records.
type Gap struct {
	From, To ledger.Position
	// By is when it had happened.
	By time.Time
}

// Gaps lists those that changed the money, and may have happened since then.
func (c Chain) Gaps(since time.Time) (gaps []Gap) {
	for i := 1; i < len(c); i++ {
		if gap := (Gap{c[i-1].To, c[i].From, c[i].At}); gap.Amount() > 0 && !gap.By.Before(since) {
			gaps = append(gaps, gap)
		}
	}
	return gaps
}

func (g Gap) change() (available, onHold pix.Amount) {
	return pix.Amount(g.To.Available - g.From.Available), pix.Amount(g.To.OnHold - g.From.OnHold)
}

// Amount is the size of the movement that would fill it.
func (g Gap) Amount() pix.Amount {
	available, onHold := g.change()
	return max(available, -available, onHold, -onHold)
}

// In is the gap as a difference of that account's.
func (g Gap) In(alias ledger.Alias) Difference {
	available, onHold := g.change()
	return Difference{
		Verdict: Differs, Alias: alias, Amount: g.Amount(), Identity: fmt.Sprint("gap ", alias, g.From.Version, available, onHold),
		Detail: fmt.Sprintf("Midaz changed %s by %s available and %s on hold, after version %d, and has no record of it", alias, available, onHold, g.From.Version),
	}
}

// Changes has one difference for each change of the balance that the gap hides, and so for each movement that it has room for.
// That of a gap of one version is the gap itself.
func (g Gap) Changes(alias ledger.Alias) []Difference {
	const most = 1000
	whole := g.In(alias)
	versions := g.To.Version - g.From.Version
	if versions == 1 {
		return []Difference{whole}
	}
	changes := make([]Difference, min(versions, most))
	for i := range changes {
		changes[i] = whole
		changes[i].Identity = fmt.Sprint(whole.Identity, " change ", i)
	}
	return changes
}
