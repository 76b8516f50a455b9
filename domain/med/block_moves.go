package med

import (
	"fmt"
	"slices"
	"time"

	"devolve/domain/call"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Swept takes the result of the Sweep step: it blocks what it lacks of the available balance.
func (b *Block) Swept(available pix.Amount, interval time.Duration, now time.Time) {
	b.move(b.s.Customer, b.s.Pool, min(available, b.s.shortfall()))
	b.s.SweepAt = now.Add(interval)
	b.Expire(now)
}

// A request is answered only while its block stands still, and a trickle of centavos into the account would keep it moving.
// So an answer that has had to wait pauses the top-ups. What the block lacks meanwhile is still not the customer's to spend.
const (
	topUpPause = 45 * time.Second
	// pauseSpacing leaves the top-ups most of the time, when the answer waits for something else.
	pauseSpacing = 5 * time.Minute
)

// PauseTopUps starts such a pause, unless there has just been one.
func (b *Block) PauseTopUps(now time.Time) {
	if now.Sub(b.s.PausedAt) >= pauseSpacing {
		b.s.PausedAt = now
		b.s.Touch()
	}
}

// TopUpsPaused reports whether the block takes no new money for now.
func (s BlockState) TopUpsPaused(now time.Time) bool { return now.Sub(s.PausedAt) < topUpPause }

func (s BlockState) nextSweep() time.Time {
	if s.TopUpsPaused(s.SweepAt) && !s.PausedAt.IsZero() {
		return s.PausedAt.Add(topUpPause)
	}
	return s.SweepAt
}

// GiveBack starts to release what no case claims any more.
func (b *Block) GiveBack() { b.move(b.s.Pool, b.s.Customer, b.s.surplus()) }

func (b *Block) move(from, to ledger.Alias, amount pix.Amount) {
	if amount > 0 {
		b.s.Moves++
		key := ledger.Key(fmt.Sprintf("%s-%d", b.s.ID, b.s.Moves))
		b.s.Moving = ledger.Movement{Key: key, From: ledger.One(from, amount), To: ledger.One(to, amount)}
	}
}

// Expire asks for attention once a claim has outlived every deadline of its case.
func (b *Block) Expire(now time.Time) {
	if len(b.s.Claims) > 0 && !now.Before(b.firstExpiry()) {
		b.s.Raise(now, operation.BlockOverdue, b.s.Held().String()+" is still blocked, and BTG has not said that the case is over")
	}
}

// Posting implements operation.Poster.
func (b *Block) Posting() ledger.Movement { return b.s.Moving }

// Movements implements operation.Poster.
func (b *Block) Movements() []ledger.Movement {
	if b.s.Moving.Unsettled() {
		return append(slices.Clip(b.s.Moved), b.s.Moving)
	}
	return b.s.Moved
}

// Posted implements operation.Poster.
func (b *Block) Posted(result call.Result[ledger.Transaction], now time.Time) {
	b.s.Track(&b.s.Moving, result, now)
	b.afterPosting(now)
}

func (b *Block) afterPosting(now time.Time) {
	const pauseAfterRefusal = 20 * time.Second
	s, m := &b.s, b.s.Moving
	if m.Unsettled() {
		return
	}
	s.Moving = ledger.Movement{}
	topUp := m.To.Of(s.Pool)
	switch {
	case m.Stage == ledger.Refused && topUp > 0 && m.Refusal == fault.InsufficientFunds:
		return // The customer spent it first. The next sweep takes what there is.
	case m.Stage == ledger.Refused:
		s.SweepAt = now.Add(pauseAfterRefusal)
		s.Raise(now, operation.BlockRefused, "Midaz refused to move "+m.From.Total().String()+": "+m.Why())
		return
	case topUp > 0:
		b.count(&s.Blocked, topUp, "%s blocked", now)
	default:
		b.count(&s.Released, m.From.Total(), "%s given back to the customer", now)
	}
	s.Moved = append(slices.Clip(s.Moved), m)
	s.Lower(now, operation.BlockRefused)
}

// Expect takes what the block lacks from a Pix that is about to be credited.
func (b *Block) Expect(credit *cashin.CashIn) {
	if amount := min(credit.Spendable(), b.s.shortfall()); amount > 0 {
		credit.Feed(b.s.ID, b.s.Pool, amount)
		b.s.Expected[credit.Head().ID] = amount
		b.s.Touch()
	}
}

// CreditEnded settles what Expect took.
func (b *Block) CreditEnded(cashIn operation.ID, credited bool, now time.Time) {
	amount := b.s.Expected[cashIn]
	delete(b.s.Expected, cashIn)
	if !credited {
		amount = 0
	}
	b.count(&b.s.Blocked, amount, "%s blocked from an incoming Pix", now)
}
