package chaos

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/domain/reconcile"
)

// aliases lists every account but @external/BRL.
func (a *audit) aliases() []ledger.Alias {
	aliases := []ledger.Alias{sandbox.BlockAlias, sandbox.ClearingAlias}
	for _, account := range a.accounts {
		if aliases = append(aliases, account.Alias); account.FeeAlias != "" {
			aliases = append(aliases, account.FeeAlias)
		}
	}
	return aliases
}

func (a *audit) balance(alias ledger.Alias) decimal.Decimal {
	available, onHold, err := a.testbed.Book.Balance(string(alias))
	require.NoError(a.t, err)
	return available.Add(onHold)
}

// theOutsideMirrorsTheInside holds @external/BRL, which stands for the BTG account, to the sum of all other accounts.
func (a *audit) theOutsideMirrorsTheInside() {
	var inside decimal.Decimal
	for _, alias := range a.aliases() {
		inside = inside.Add(a.balance(alias))
	}
	if outside := a.balance(ledger.External); !outside.Equal(inside) {
		a.broken(4, "%s has %s, and the accounts have %s", ledger.External, outside, inside)
	}
}

// theLedgerHasWhatBTGSettled starts from BTG's messages and Midaz's balance. It is for the end of a run, when no money is on its way.
// Our records only name what a person has taken on: a Pix that nobody could credit, and a payment that was released by force.
func (a *audit) theLedgerHasWhatBTGSettled() {
	var settled pix.Amount
	for id, amount := range a.received {
		if credit := a.cashIns[id]; !credit.Flagged(operation.CannotCredit) {
			settled += amount
		}
	}
	for _, message := range a.messages {
		if message.Kind != "trck.002" && message.Status == "CONFIRMED" {
			settled -= centavos(json.Number(message.Amount))
		}
	}
	for _, s := range a.payouts() {
		credit := a.cashIns[s.Payment.Original]
		sentBackInstead := s.Unbooked && credit.Status != operation.Completed
		if s.Cause == payout.ForcedRelease && a.messages[string(s.Payment.ID)].Status == "CONFIRMED" && !sentBackInstead {
			settled += s.Payment.Amount
		}
	}
	for _, entry := range a.ledger {
		if entry.Metadata == nil { // Another system booked it.
			settled += legOf(entry.From, ledger.External) - legOf(entry.To, ledger.External)
		}
	}
	if booked := centavos(json.Number(a.balance(ledger.External).String())); booked != settled {
		a.broken(4, "Midaz has %s in all, and BTG has settled %s", booked, settled)
	}
}

// everyDoubleIsFlagged is all that we can promise when Midaz itself applies a movement twice. No other gap may be flagged in such a run.
func (a *audit) everyDoubleIsFlagged(doubled []double) {
	var gaps []reconcile.DiscrepancyState
	for _, op := range a.ops {
		if d, ok := op.(*reconcile.Discrepancy); ok && flagged(op) && strings.HasPrefix(d.State().Identity, "gap") {
			gaps = append(gaps, d.State())
		}
	}
	for _, d := range doubled {
		if d.amount > 0 && !slices.ContainsFunc(gaps, func(gap reconcile.DiscrepancyState) bool {
			detail := gap.Flags[0].Detail
			return strings.Contains(detail, string(d.alias)+" ") && (strings.Contains(detail, d.amount.String()) || strings.Contains(detail, "more times"))
		}) {
			a.broken(2, "Midaz moved %s of %s twice, and no flag says so", d.amount, d.alias)
		}
	}
	for _, gap := range gaps {
		if len(doubled) > 0 && !slices.ContainsFunc(doubled, func(d double) bool { return d.alias == gap.Alias && d.amount == gap.Amount }) && !strings.Contains(gap.Detail, "more times") {
			a.t.Errorf("a false alarm: %s", gap.Detail)
		}
	}
}
