package ledger

import (
	"cmp"
	"slices"
	"time"

	"devolve/domain/call"
	"devolve/domain/pix"
)

// clockSkew is how far the ledger's clock may be from ours.
const clockSkew = time.Minute

// Effect is what one of our calls does to one account's balance, if the ledger applies it.
type Effect struct {
	Alias             Alias
	Available, OnHold pix.Amount
}

// Effects lists those of posting the movement. The ledger applies all of them or none, so one that is missing proves that none happened.
func (m Movement) Effects() []Effect {
	if m.Hold {
		return effectsOn(m.From, -1, +1)
	}
	return append(effectsOn(m.From, -1, 0), effectsOn(m.To, +1, 0)...)
}

// ClosingEffects is Effects for the call that commits a hold, or cancels it.
func (m Movement) ClosingEffects(to Status) []Effect {
	if to == Cancelled {
		return effectsOn(m.From, +1, -1)
	}
	return append(effectsOn(m.From, 0, -1), effectsOn(m.To, +1, 0)...)
}

// effectsOn leaves External out: its sign differs between versions of the ledger, and it has changes that are never recorded.
func effectsOn(legs Legs, available, onHold pix.Amount) (effects []Effect) {
	for _, leg := range legs {
		if leg.Alias != External {
			effects = append(effects, Effect{Alias: leg.Alias, Available: available * leg.Amount, OnHold: onHold * leg.Amount})
		}
	}
	return effects
}

// fits reports whether a change of the balance could be the effect, or a part of it.
func (e Effect) fits(from, to Position) bool {
	if to.Version-from.Version > 1 { // Several changes can add up to anything.
		return true
	}
	available, onHold := pix.Amount(to.Available-from.Available), pix.Amount(to.OnHold-from.OnHold)
	if onHold != 0 && onHold != e.OnHold {
		return false
	}
	if available == e.Available {
		return available != 0 || onHold != 0
	}
	if available == 0 && onHold != 0 { // With routes, a hold changes the two parts of a balance one at a time.
		return true
	}
	// An overdraft takes whatever part of an amount would be below zero.
	if e.Available < 0 {
		return to.Available == 0 && e.Available < available && available <= 0
	}
	return from.Available == 0 && 0 <= available && available < e.Available
}

// History is an account's live balance, and its newest entries. The balance is read first, so all that led to it should be among them.
//
// Each change of a balance raises its version by one, even when the ledger dies before it records the change. Say that a hold
// of 30.00 got no answer, the account is at version 12, and its entries lead from 7 to 10 and from 11 to 12. If the balance
// went from 100.00 to 70.00 between 10 and 11, that gap may be our hold. If it went to 95.00, the gap is somebody else's,
// and then, unless one of the entries is ours, the hold was never made.
type History struct {
	live    Position
	entries []Entry
	// whole says that the account has no older entries.
	whole bool
}

// NewHistory starts from the live balance.
func NewHistory(live Position) *History { return &History{live: live} }

// Add takes the next page of entries, which are listed from the one written last.
func (h *History) Add(page []Entry, isLast bool) {
	for _, entry := range page {
		if entry.Before != entry.After {
			h.entries = append(h.entries, entry)
		}
	}
	h.whole = isLast
}

// Covers reports whether all that was written since the first of those attempts has been read.
func (h *History) Covers(doubt call.Doubt) bool {
	if h.whole {
		return true
	}
	return len(h.entries) > 0 && h.entries[len(h.entries)-1].DoneBy().Before(doubt.Since().Add(-clockSkew))
}

// Traces is all in an account's history that could be an effect of ours.
type Traces struct {
	// Gaps has changes that no entry records.
	Gaps []Entry
	// Transactions has those whose entries look like the effect. An id is empty if the ledger did not name it.
	Transactions []TransactionID
}

// TracesOf looks for the effect of the attempts in doubt, in a history that covers them. It looks up to the present,
// since even an attempt that was answered "key in use" may have been delivered twice, and have taken that key itself.
func (h *History) TracesOf(effect Effect, doubt call.Doubt) (traces Traces) {
	earliest := doubt.Since().Add(-clockSkew)
	previous := Entry{} // An account opens with nothing.
	for i, entry := range h.byVersion() {
		startIsKnown := i > 0 || h.whole
		inTime := !entry.DoneBy().Before(earliest)
		hasGap := startIsKnown && entry.Before.Version > previous.After.Version
		if inTime && hasGap && effect.fits(previous.After, entry.Before) {
			traces.Gaps = append(traces.Gaps, Entry{Before: previous.After, After: entry.Before})
		}
		isChange := entry.Before != entry.After
		if inTime && isChange && effect.fits(entry.Before, entry.After) && !slices.Contains(traces.Transactions, entry.Transaction) {
			traces.Transactions = append(traces.Transactions, entry.Transaction)
		}
		if entry.After.Version >= previous.After.Version {
			previous = entry
		}
	}
	return traces
}

// byVersion ends with the live balance, as an entry that changes nothing and is later than any attempt.
func (h *History) byVersion() []Entry {
	entries := slices.DeleteFunc(slices.Clone(h.entries), func(e Entry) bool { return e.After.Version > h.live.Version })
	slices.SortFunc(entries, func(a, b Entry) int { return cmp.Compare(a.Before.Version, b.Before.Version) })
	const farFuture = 1 << 40
	return append(entries, Entry{Before: h.live, After: h.live, At: time.Unix(farFuture, 0)})
}
