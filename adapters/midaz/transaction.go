package midaz

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"devolve/domain/ledger"
	"devolve/domain/pix"
)

type transaction struct {
	ID, ParentTransactionID ledger.TransactionID
	Status                  struct{ Code ledger.Status }
	Amount                  decimal.Decimal
	Metadata                struct{ DevolveKey ledger.Key }
	CreatedAt               time.Time
	Operations              []operation
}

type operation struct {
	Type, BalanceKey      string
	TransactionID         ledger.TransactionID
	AccountAlias          ledger.Alias
	Amount                struct{ Value decimal.Decimal }
	Balance, BalanceAfter position
	CreatedAt, UpdatedAt  time.Time
}

type position struct {
	Available, OnHold decimal.Decimal
	Version           int64
}

// read takes the legs from the operations. A hold's are read from what they did to the amounts on hold, because their
// types differ with the ledger's setting for routes, which may be switched while the hold is open.
func (t transaction) read() ledger.Transaction {
	read := ledger.Transaction{
		ID: t.ID, Key: t.Metadata.DevolveKey, Status: t.Status.Code, Amount: centavos(t.Amount), CreatedAt: t.CreatedAt, Reverses: t.ParentTransactionID,
	}
	if read.Status == "CREATED" { // What a direct transaction says until it is read back.
		read.Status = ledger.Posted
	}
	byType, held, released := t.sums()
	read.Debits = byType["DEBIT"]
	if len(released) > 0 { // The answer to a commit or cancel lists only its own operations.
		read.Debits = released
	}
	if len(held) > 0 {
		read.Debits, read.StillHeld = held, held
		for _, leg := range released {
			read.StillHeld = read.StillHeld.Plus(leg.Alias, -leg.Amount)
		}
	}
	if read.Status == ledger.Posted { // A routed hold that is cancelled lists a CREDIT to its payer.
		read.Credits = byType["CREDIT"]
	}
	for _, overdraft := range byType["OVERDRAFT"] { // It takes a part of a leg.
		side := &read.Debits
		if t.credits(overdraft.Alias) && read.Status == ledger.Posted {
			side = &read.Credits
		}
		*side = side.Plus(overdraft.Alias, min(overdraft.Amount, max(0, read.Amount-side.Total())))
	}
	return read
}

// sums counts each change of a balance once. Midaz's repair job may record again what had been recorded before a crash.
func (t transaction) sums() (byType map[string]ledger.Legs, held, released ledger.Legs) {
	byType = map[string]ledger.Legs{}
	for i, o := range t.Operations {
		if slices.ContainsFunc(t.Operations[:i], o.repeats) {
			continue
		}
		byType[o.Type] = byType[o.Type].Plus(o.AccountAlias, centavos(o.Amount.Value))
		onHold := t.changeOnHold(o)
		if onHold > 0 {
			held = held.Plus(o.AccountAlias, onHold)
		}
		if onHold < 0 {
			released = released.Plus(o.AccountAlias, -onHold)
		}
	}
	return byType, held, released
}

// changeOnHold goes by the type only for an operation that does not show its balances.
func (t transaction) changeOnHold(o operation) pix.Amount {
	wasHeld := slices.ContainsFunc(t.Operations, func(other operation) bool { return other.Type == "ON_HOLD" })
	switch {
	case o.showsBalances():
		return centavos(o.BalanceAfter.OnHold) - centavos(o.Balance.OnHold)
	case o.Type == "ON_HOLD":
		return centavos(o.Amount.Value)
	case o.Type == "RELEASE", o.Type == "DEBIT" && wasHeld && t.Status.Code == ledger.Posted:
		return -centavos(o.Amount.Value)
	}
	return 0
}

func (o operation) showsBalances() bool { return o.BalanceAfter.Version > 0 }

func (o operation) repeats(other operation) bool {
	sameBalance := o.AccountAlias == other.AccountAlias && o.BalanceKey == other.BalanceKey
	return o.showsBalances() && sameBalance && o.Type == other.Type && o.BalanceAfter.Version == other.BalanceAfter.Version
}

// credits reports whether the account has a CREDIT, which is for zero when all of it paid an overdraft off.
func (t transaction) credits(alias ledger.Alias) bool {
	return slices.ContainsFunc(t.Operations, func(o operation) bool { return o.Type == "CREDIT" && o.AccountAlias == alias })
}

// centavos rounds down: Midaz allows more decimals, which no Pix could pay out.
func centavos(reais decimal.Decimal) pix.Amount { return pix.Amount(reais.Shift(2).Floor().IntPart()) }
