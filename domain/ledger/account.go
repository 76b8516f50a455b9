// Package ledger holds accounts, and the rules that bring a movement to the ledger exactly once.
package ledger

import (
	"regexp"
	"slices"
	"time"

	"devolve/domain/fault"
	"devolve/domain/pix"
)

// AccountID is an account's UUID in the ledger.
type AccountID string

// Alias is the name by which a transaction refers to an account.
type Alias string

// External is the other side of all money that enters or leaves the institution.
const External Alias = "@external/BRL"

var aliasPattern = regexp.MustCompile(`^[a-zA-Z0-9@:_-]{1,100}$`)

// ParseAlias accepts the alias of one of the institution's accounts.
func ParseAlias(text string) (Alias, error) {
	if !aliasPattern.MatchString(text) {
		return "", fault.Invalid("must be a ledger alias: up to 100 letters, digits and @ : _ -")
	}
	return Alias(text), nil
}

// Account is what the ledger and the CRM say about an account. We check its flags ourselves, because the ledger does not do so reliably.
type Account struct {
	ID         AccountID
	Alias      Alias
	Available  pix.Amount
	Blocked    bool
	Closed     bool
	MaySend    bool
	MayReceive bool
	// NoOverdraft says that the account is known to be unable to pay more than it has available.
	NoOverdraft bool
}

// CheckIsStale reports whether an account's standing must be read again before money moves. A Pix that is not held up settles well before that.
func CheckIsStale(checkedAt, now time.Time) bool { return now.Sub(checkedAt) >= 2*time.Minute }

// CheckSend refuses an account that must not be debited.
func (a Account) CheckSend() error {
	switch {
	case a.Closed:
		return fault.New(fault.AccountCannotSend, "account %s is closed", a.Alias)
	case a.Blocked:
		return fault.New(fault.AccountCannotSend, "account %s is blocked", a.Alias)
	case !a.MaySend:
		return fault.New(fault.AccountCannotSend, "account %s may not send", a.Alias)
	}
	return nil
}

// CannotCover reports whether the ledger is sure to refuse the account's part of those debits.
func (a Account) CannotCover(debits Legs) bool {
	return a.NoOverdraft && debits.Of(a.Alias) > a.Available
}

// CheckReceive refuses an account that must not be credited.
func (a Account) CheckReceive() error {
	switch {
	case a.Closed, a.Blocked:
		return fault.New(fault.RecipientInvalid, "the account is closed or blocked")
	case !a.MayReceive:
		return fault.New(fault.RecipientCannotReceive, "the account may not receive")
	}
	return nil
}

// Match is an account that has the bank details of a Pix's payee.
type Match struct {
	Account
	Type pix.AccountType
}

// Choose takes the open one of several, and then the one of the Pix's account type. It reports whether exactly one is left.
func Choose(matches []Match, wanted pix.AccountType) (Account, bool) {
	for _, worse := range []func(Match) bool{func(m Match) bool { return m.Closed }, func(m Match) bool { return m.Type != wanted }} {
		if better := slices.DeleteFunc(slices.Clone(matches), worse); len(better) > 0 {
			matches = better
		}
	}
	if len(matches) != 1 {
		return Account{}, false
	}
	return matches[0].Account, true
}

// KeyEntry is a Pix key of one of our accounts.
type KeyEntry struct {
	Key     pix.Key   `json:"key"`
	Account AccountID `json:"account"`
	Holder  pix.Party `json:"holder"`
}

// Check refuses a CPF or CNPJ key that is somebody else's.
func (e KeyEntry) Check() error {
	if kind := e.Key.Type(); (kind == pix.KeyCPF || kind == pix.KeyCNPJ) && pix.TaxID(e.Key) != e.Holder.Document {
		return fault.Invalid("must be the account holder's own %s", kind).On("key")
	}
	return nil
}
