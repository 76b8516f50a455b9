package ledger

import (
	"slices"
	"time"

	"devolve/domain/pix"
)

// TransactionID is the ledger's name for a transaction.
type TransactionID string

// Transaction is a movement as the ledger reports it. Its legs are what its operations add up to. Those are what
// shows that money moved: after a crash, the ledger writes records with a good key, amount and status that moved nothing.
type Transaction struct {
	ID     TransactionID
	Key    Key
	Status Status
	Amount pix.Amount
	// Debits includes amounts on hold. Credits is empty until a hold is committed.
	Debits, Credits Legs
	// StillHeld is what its operations put on hold, and did not take off again.
	StillHeld Legs
	CreatedAt time.Time
	// Reverses is set on a reversal, which has its original's key. A search gives the original, with ReversedBy.
	Reverses, ReversedBy TransactionID
}

// Status is where a transaction stands in the ledger.
type Status string

// The statuses of a transaction.
const (
	Held      Status = "PENDING"
	Posted    Status = "APPROVED"
	Cancelled Status = "CANCELED"
)

// IsEmpty reports whether the record has no operations. It may have moved nothing, or its operations may be written later.
func (t Transaction) IsEmpty() bool { return len(t.Debits) == 0 && len(t.Credits) == 0 }

// IsUndone reports whether it is a hold that was cancelled, and whose money is all back.
func (t Transaction) IsUndone() bool { return t.Status == Cancelled && len(t.StillHeld) == 0 }

// Is reports whether the transaction is this movement, as it stands just after it was made.
func (m Movement) Is(t Transaction) bool {
	if !m.HasKey(t.Key) || t.Amount != m.From.Total() || !t.Debits.Equal(m.From) {
		return false
	}
	if m.Hold {
		return t.Status == Held
	}
	return t.Status == Posted && t.Credits.Equal(m.To)
}

// IsClosedIn reports whether the transaction is this hold, with the operations of the commit or cancel that its status claims.
func (m Movement) IsClosedIn(t Transaction) bool {
	if t.ID != m.Transaction || !t.Debits.Equal(m.From) || len(t.StillHeld) > 0 {
		return false
	}
	return t.Status == Cancelled || t.Status == Posted && t.Credits.Equal(m.To)
}

// CouldBe reports whether a transaction that an operator names fits the movement. A lost record has lost its key too.
// One with our key may differ in other ways: the ledger's fee engine may have added legs, or someone may have committed it by hand.
func (m Movement) CouldBe(t Transaction) bool {
	if t.Status == Cancelled {
		return false
	}
	if t.Key == "" {
		return t.Debits.Equal(m.From) && (t.Status == Held) == m.Hold
	}
	return m.HasKey(t.Key) && !t.IsEmpty()
}

// Resembles reports whether a transaction with no key may be this movement, whole or partly written.
func (m Movement) Resembles(t Transaction) bool {
	isAnothers := func(debit Leg) bool { return m.From.Of(debit.Alias) == 0 }
	return t.Key == "" && t.Amount == m.From.Total() && !slices.ContainsFunc(t.Debits, isAnothers)
}
