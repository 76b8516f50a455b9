package reconcile

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"devolve/domain/ledger"
	"devolve/domain/pix"
)

const (
	// briefLag is how long a record may follow its balance in the ordinary way, and longLag how long after a crash of the ledger's.
	briefLag, longLag = 3 * time.Second, 35 * time.Minute
	// disorder is how far apart in time two entries may be listed in the wrong order.
	disorder = time.Minute
	// mostGaps keeps an account with a gap at every cancel from burying all other flags.
	mostGaps = 20
)

// Walk is how far the check of an account's chain has come. The live balance is read first, so that all before it must be on record.
type Walk struct {
	Live   ledger.Standing `json:"live"`
	ReadAt time.Time       `json:"readAt"`
	Chain  Chain           `json:"chain"`
	// Suspects has the identities of gaps that a late record may yet fill.
	Suspects []string `json:"suspects,omitempty"`
}

// StartWalk begins the first round.
func (p *Progress) StartWalk(live ledger.Standing, now time.Time) {
	p.Walk = Walk{Live: live, ReadAt: now}
	p.rewind()
}

func (p *Progress) rewind() {
	w := &p.Walk
	p.Page = ledger.FirstPageOfAll(w.ReadAt.Add(disorder))
	w.Chain = Chain{{w.Live.Position, w.Live.Position, w.ReadAt}}
}

// Read takes a page of entries, and reports whether the round is over: it has passed since, or the account's opening.
func (p *Progress) Read(entries []ledger.Entry, cursor string, since time.Time) (over bool) {
	w := &p.Walk
	w.Chain = slices.Clone(w.Chain)
	for _, entry := range entries {
		if entry.After.Version <= w.Live.Position.Version && entry.Before != entry.After {
			w.Chain = w.Chain.With(entry)
		}
	}
	if len(entries) > 0 && entries[len(entries)-1].DoneBy().Before(since.Add(-disorder)) || cursor == "" && w.Chain[0].From == (ledger.Position{}) {
		return true
	}
	var more bool
	if p.Page, more = p.Page.Next(cursor, cmp.Or(w.Live.OpenedAt, w.ReadAt.AddDate(-1, 0, 0))); !more && !w.Live.OpenedAt.IsZero() {
		w.Chain = slices.Insert(w.Chain, 0, Stretch{At: w.Live.OpenedAt}) // It opened with nothing.
	}
	return !more
}

// Suspicious reports whether the round has found a gap that a late record may yet fill.
func (p *Progress) Suspicious(since, now time.Time) bool {
	return slices.ContainsFunc(p.Walk.Chain.Gaps(since), func(g Gap) bool { return now.Sub(g.By) < longLag })
}

// EndRound gives the differences. A young gap is looked at again after briefLag before it counts, and after longLag in case it was filled.
// inDoubt has our movements on the account that the ledger may have made and not yet recorded.
func (p *Progress) EndRound(of Scope, inDoubt []pix.Amount, now time.Time) (found []Difference) {
	w, suspicious := &p.Walk, p.Suspicious(of.From, now)
	if p.Round++; suspicious && p.Round == 1 {
		p.WaitUntil = now.Add(briefLag)
		p.rewind()
		return nil
	}
	for _, gap := range w.Chain.Gaps(of.From) {
		d := gap.In(of.Alias)
		if now.Sub(gap.By) < longLag && (slices.Contains(inDoubt, d.Amount) || sum(inDoubt) == d.Amount) {
			d.Verdict, d.Detail = OnItsWay, d.Detail+" yet: a movement of ours for that much is in doubt"
		}
		found = append(found, d)
	}
	found = summed(found)
	identities := make([]string, len(found))
	for i, d := range found {
		identities[i] = d.Identity
	}
	for _, identity := range w.Suspects {
		if !slices.Contains(identities, identity) {
			found = append(found, Difference{Verdict: Agrees, Identity: identity})
		}
	}
	w.Suspects, p.Done, p.WaitUntil = identities, !suspicious, w.ReadAt.Add(longLag)
	p.rewind()
	return found
}

func sum(amounts []pix.Amount) (total pix.Amount) {
	for _, amount := range amounts {
		total += amount
	}
	return total
}

// summed keeps the latest gaps, and makes one difference of those before them.
func summed(gaps []Difference) []Difference {
	if len(gaps) <= mostGaps {
		return gaps
	}
	earlier, rest := gaps[:len(gaps)-mostGaps+1], Difference{Verdict: Differs, Alias: gaps[0].Alias}
	for _, gap := range earlier {
		rest.Amount += gap.Amount
	}
	rest.Identity = fmt.Sprint(earlier[0].Identity, " and ", len(earlier), rest.Amount)
	rest.Detail = fmt.Sprintf("Midaz changed %s %d more times, by %s in all, and has no record of it", rest.Alias, len(earlier), rest.Amount)
	return append([]Difference{rest}, gaps[len(earlier):]...)
}
