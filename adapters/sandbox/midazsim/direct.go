package midazsim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"
)

// This file is the back door through which the sandbox sets the books up and reads them.

// ErrNoAccount is an id or alias that the book does not have.
var ErrNoAccount = errors.New("no such account")

// NewBook makes an organization with one ledger in reais.
func (s *Simulator) NewBook() *Book {
	s.mu.Lock()
	defer s.mu.Unlock()
	b := s.addBook(newID())
	b.addAccount(account{Alias: external, Status: status{"external"}})
	return b
}

// Customer is an account holder's entry in the CRM.
type Customer struct{ Name, Document, Branch, Number string }

// Open makes an account and gives its id. The institution's own accounts have no customer.
func (b *Book) Open(alias string, customer *Customer) string {
	b.sim.mu.Lock()
	defer b.sim.mu.Unlock()
	a := b.addAccount(account{Alias: alias})
	if customer != nil {
		h := &holder{newID(), customer.Name, customer.Document}
		l := &link{organization: b.Organization, LedgerID: b.ID, AccountID: a.ID}
		l.BankingDetails.Branch, l.BankingDetails.Account, l.BankingDetails.Type = customer.Branch, customer.Number, "CACC"
		b.sim.holders[h.ID] = h
		b.sim.addLink(h, l)
	}
	return a.ID
}

// State is an account's standing.
type State string

// The standings that an account can be put in.
const (
	Opened        State = "open"
	Blocked       State = "blocked"
	Closed        State = "closed"
	CannotReceive State = "cannotReceive"
	CannotSend    State = "cannotSend"
)

// SetState changes what Midaz shows of the account. As in the real one, transactions may not notice.
func (b *Book) SetState(id string, state State) error {
	b.sim.mu.Lock()
	defer b.sim.mu.Unlock()
	a := b.byID[id]
	if a == nil {
		return ErrNoAccount
	}
	a.Blocked, a.cached = state == Blocked, flags{true, true}
	a.balance.flags = flags{AllowSending: state != CannotSend, AllowReceiving: state != CannotReceive}
	for _, l := range b.sim.linkIndex[id] {
		if l.BankingDetails.ClosingDate = ""; state == Closed {
			l.BankingDetails.ClosingDate = b.sim.now().AddDate(0, 0, 1).Format(time.DateOnly)
		}
	}
	return nil
}

// Adjust books money into the account from outside, or out of it if the amount is negative.
func (b *Book) Adjust(idOrAlias string, amount decimal.Decimal) error {
	b.sim.mu.Lock()
	defer b.sim.mu.Unlock()
	a := cmp.Or(b.byID[idOrAlias], b.byAlias[idOrAlias])
	if a == nil {
		return ErrNoAccount
	}
	t := &transaction{amount: amount.Abs(), from: []Leg{{external, amount.Abs()}}, to: []Leg{{a.Alias, amount.Abs()}}}
	if amount.IsNegative() {
		if t.from, t.to = t.to, t.from; t.amount.GreaterThan(a.balance.Available) {
			return fmt.Errorf("the account has only %s", a.balance.Available.StringFixed(2))
		}
	}
	b.post(t, None)
	return nil
}

// Balance is an account's money.
func (b *Book) Balance(alias string) (available, onHold decimal.Decimal, err error) {
	b.sim.mu.Lock()
	defer b.sim.mu.Unlock()
	a := b.byAlias[alias]
	if a == nil {
		return available, onHold, ErrNoAccount
	}
	return a.balance.Available, a.balance.OnHold, nil
}

// ForgetKeys loses every idempotency key, as Midaz does with its Redis.
func (b *Book) ForgetKeys() {
	b.sim.mu.Lock()
	defer b.sim.mu.Unlock()
	clear(b.keys)
}

// ReopenHold makes a hold pending again if its record says that it was closed, and it was not. Only Midaz's administrator can do that.
func (b *Book) ReopenHold(id string) {
	b.sim.mu.Lock()
	defer b.sim.mu.Unlock()
	if t := b.transactions[id]; t != nil && t.hold && t.commits+t.cancels == 0 {
		t.status = pending
	}
}

// CorrectSurplus undoes, on the record, what ApplyTwice and Forget have applied off it. It gives the legs that they applied.
func (b *Book) CorrectSurplus() (legs []Leg) {
	b.sim.mu.Lock()
	defer b.sim.mu.Unlock()
	for _, c := range slices.Concat(b.surplus...) {
		b.write(b.apply(&transaction{}, []change{{"CORRECTION", c.legs, -c.available, -c.onHold}}), time.Time{})
		legs = append(legs, c.legs...)
	}
	b.surplus = nil
	return legs
}

// Entry is what a transaction really did to the balances, whatever its record says. CorrectSurplus has what ApplyTwice added.
type Entry struct {
	ID               string
	Metadata         map[string]any
	From, To         []Leg
	Hold             bool
	Commits, Cancels int
	// Forgotten says that Midaz kept no record of it.
	Forgotten bool
}

// Entries lists every transaction that moved money, oldest first.
func (b *Book) Entries() []Entry {
	b.sim.mu.Lock()
	defer b.sim.mu.Unlock()
	entries := make([]Entry, 0, len(b.inOrder))
	for _, t := range b.inOrder {
		if !t.empty {
			entries = append(entries, Entry{t.id, t.metadata, t.from, t.to, t.hold, t.commits, t.cancels, t.forgotten})
		}
	}
	return entries
}
