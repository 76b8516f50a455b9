package chaos

import (
	"slices"
	"strings"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox"
	"devolve/domain/ledger"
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
