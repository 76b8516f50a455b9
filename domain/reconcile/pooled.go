package reconcile

import (
	"fmt"
	"time"

	"devolve/domain/clearing"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

// Kept is what a pooled account should hold. Each movement under way may or may not be in it yet.
type Kept struct {
	Least, Most pix.Amount
	batches     int
	// emptying is set while a batch may or may not have left.
	emptying bool
}

// KeptInClearing is what no batch has taken.
func KeptInClearing(a clearing.Account) Kept {
	return Kept{Least: a.Committed - a.Batched, Most: a.Committed - a.Batched, batches: a.Batches}
}

// Count adds a block's share of the account, or what a payout or a batch under way may have there.
func (k *Kept) Count(op operation.Operation, alias ledger.Alias) {
	switch op := op.(type) {
	case *med.Block:
		if s := op.State(); s.Pool == alias {
			k.Least, k.Most = k.Least+s.Free()-s.Moving.From.Of(alias), k.Most+s.Held()+s.Moving.To.Of(alias)
			for _, amount := range s.Expected {
				k.Most += amount
			}
		}
	case *clearing.Batch:
		if m := op.Posting(); m.Unsettled() && op.State().Alias == alias {
			if k.Most += m.From.Total(); op.Head().Flagged(operation.ClearingRefused) && !m.Doubt.Exists() {
				k.Least += m.From.Total()
			} else {
				k.emptying = true
			}
		}
	case interface{ Progress() payout.State }:
		if s := op.Progress(); s.Clearing() == alias && s.Verdict == payout.Paid && !s.Balanced {
			k.Most += s.Payment.Amount
		}
	}
}

// Weigh compares a balance with what was kept just before it was read, and just after. Nothing stands still meanwhile, so it takes three misses in a row to differ.
func (p *Progress) Weigh(alias ledger.Alias, live ledger.Position, before, after Kept, now time.Time) []Difference {
	const rounds, mostDeferrals = 3, 60
	has := pix.Amount(live.Available + live.OnHold)
	off := has - min(max(has, min(before.Least, after.Least)), max(before.Most, after.Most))
	p.WaitUntil = now.Add(briefLag / rounds)
	// A batch takes nearly all that there is, so beside one almost any balance fits.
	if off == 0 && (before.emptying || after.emptying || before.batches != after.batches) && p.Deferrals < mostDeferrals {
		p.Deferrals++
		return nil
	}
	p.Round++
	if p.Done = off == 0 || p.Round == rounds; off == 0 || !p.Done {
		return nil
	}
	return []Difference{{
		Verdict: Differs, Alias: alias, Amount: max(off, -off), Identity: fmt.Sprint("balance ", alias, " ", off),
		Detail: fmt.Sprintf("%s holds %s in Midaz, and what we keep there adds up to %s: a difference of %s", alias, has, has-off, off),
	}}
}

// InDoubt lists the operation's movements on the account that the ledger may have made without a record so far.
func InDoubt(op operation.Operation, alias ledger.Alias) (amounts []pix.Amount) {
	poster, ok := op.(operation.Poster)
	if !ok {
		return nil
	}
	payer, pays := op.(interface{ Progress() payout.State })
	for _, m := range poster.Movements() {
		closing := pays && m.Hold && payer.Progress().Closing.Exists()
		if amount := m.From.Of(alias) + m.To.Of(alias); amount > 0 && (closing || m.Unsettled() && m.Doubt.Exists()) {
			amounts = append(amounts, amount)
		}
	}
	return amounts
}
