package ledger

import (
	"slices"
	"strings"
	"time"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/pix"
)

const (
	// KeyTTL is how long we ask the ledger to remember a movement's key.
	KeyTTL = 7 * 24 * time.Hour
	// resendWindow ends a day before the key does, after which a resend would post again.
	resendWindow = KeyTTL - 24*time.Hour
	// transitTime is the longest that a request we gave up on can still be on its way.
	transitTime = 40 * time.Second
	// conflictPatience outlasts any honest "key in use". Beyond it, the ledger moved the money and lost the record.
	conflictPatience = 2 * time.Minute
)

// Key names one movement for ever. It is the ledger's idempotency key, and is in the transaction's metadata.
type Key string

// TransactionID is the ledger's name for a transaction.
type TransactionID string

// Transaction is a movement as the ledger reports it.
type Transaction struct {
	ID     TransactionID
	Key    Key
	Status Status
	Amount pix.Amount
	// Debits includes amounts on hold. Credits is empty until a hold is committed.
	Debits, Credits Legs
	CreatedAt       time.Time
}

// Status is where a transaction stands in the ledger.
type Status string

// The statuses of a transaction.
const (
	Held      Status = "PENDING"
	Posted    Status = "APPROVED"
	Cancelled Status = "CANCELED"
)

// Movement is money that must reach the ledger exactly once.
type Movement struct {
	Key  Key  `json:"key"`
	From Legs `json:"from"`
	To   Legs `json:"to"`
	Hold bool `json:"hold,omitzero"`

	Stage         Stage         `json:"stage,omitzero"`
	Transaction   TransactionID `json:"transaction,omitzero"`
	Refusal       fault.Code    `json:"refusal,omitzero"`
	Doubt         call.Doubt    `json:"doubt,omitzero"`
	ConflictSince time.Time     `json:"conflictSince,omitzero"`
	// Detail is the ledger's own word on a refusal that has just been recorded.
	Detail string `json:"-"`
}

// Stage is how far a movement has come.
type Stage string

const (
	// Wanted movements are sent, always under the same key, until the ledger gives a believable answer.
	Wanted Stage = ""
	// Made movements are in the ledger.
	Made Stage = "made"
	// Refused movements are not, and no attempt can still arrive.
	Refused Stage = "refused"
	// Lost movements may be in the ledger. They are looked for, and never sent again.
	Lost Stage = "lost"
)

// Unsettled reports whether the movement exists and we cannot yet say if it is in the ledger.
func (m Movement) Unsettled() bool { return m.Key != "" && (m.Stage == Wanted || m.Stage == Lost) }

// Why explains a refusal to an operator.
func (m Movement) Why() string {
	if m.Detail == "" {
		return string(m.Refusal)
	}
	return string(m.Refusal) + " (" + m.Detail + ")"
}

// Accounts lists those on either side.
func (m Movement) Accounts() (aliases []Alias) {
	for _, leg := range slices.Concat(m.From, m.To) {
		aliases = append(aliases, leg.Alias)
	}
	return aliases
}

// SearchFailed is the code of an attempt that was not made, because the ledger could not be searched for an earlier one.
const SearchFailed fault.Code = "SEARCH_FAILED"

// Untraceable reports whether that result leaves us, for longer than an outage explains, with no way to learn if the money moved.
func (m Movement) Untraceable(result call.Result[Transaction], now time.Time) bool {
	return m.Stage == Lost || result.Code == SearchFailed && m.Doubt.OlderThan(conflictPatience, now)
}

// Begin notes an attempt before it is made.
func (m *Movement) Begin(now time.Time) {
	if m.Doubt.OlderThan(resendWindow, now) {
		m.Stage = Lost
	}
	m.Doubt.Begin(now)
}

// Record takes the end of the attempt that Begin noted.
func (m *Movement) Record(result call.Result[Transaction], now time.Time) {
	earlierMayArrive := m.Doubt.Earlier() && m.Doubt.Open.Sub(m.Doubt.Last) < transitTime
	switch {
	case result.Outcome == call.Done && m.matches(result.Value):
		m.Confirm(result.Value.ID)
	case result.Outcome == call.Done:
		// The ledger does not compare a body with its key, and its fee engine can change a total.
		m.Stage = Lost
		m.Doubt.End(call.Unknown)
	case result.Outcome == call.Refused && !earlierMayArrive:
		m.Stage, m.Refusal, m.Detail, m.Doubt = Refused, result.Code, result.Detail, call.Doubt{}
	case result.Code == fault.InProgress:
		m.recordConflict(now)
	default:
		m.Doubt.End(result.Outcome)
	}
}

func (m *Movement) recordConflict(now time.Time) {
	m.Doubt.End(call.Unknown)
	if m.ConflictSince.IsZero() {
		m.ConflictSince = now
	}
	if now.Sub(m.ConflictSince) >= conflictPatience {
		m.Stage = Lost
	}
}

func (m *Movement) matches(t Transaction) bool {
	return slices.Contains(m.Keys(), t.Key) && t.Amount == m.From.Total()
}

// CouldBe reports whether a transaction that an operator names fits the movement. A lost record has lost its key too.
func (m Movement) CouldBe(t Transaction) bool {
	return (slices.Contains(m.Keys(), t.Key) || t.Key == "") && t.Debits.Equal(m.From) && (t.Status == Held) == m.Hold && t.Status != Cancelled
}

// Confirm records that the movement is in the ledger.
func (m *Movement) Confirm(id TransactionID) {
	m.Renew()
	m.Stage, m.Transaction = Made, id
}

// Renew makes a movement that is known not to be in the ledger wanted again.
func (m *Movement) Renew() { *m = Movement{Key: m.Key, From: m.From, To: m.To, Hold: m.Hold} }

// replacement is added to a key that is replaced, so each key holds all those before it.
const replacement = "-again"

// ReplaceKey is Renew under a new key, since the ledger may have taken the old one without moving anything.
func (m *Movement) ReplaceKey() {
	m.Renew()
	m.Key += replacement
}

// Keys lists the present key and those that it replaced. A record under any of them is this movement's, however late it turns up.
func (m Movement) Keys() []Key {
	keys := []Key{m.Key}
	for key, replaced := strings.CutSuffix(string(m.Key), replacement); replaced; key, replaced = strings.CutSuffix(key, replacement) {
		keys = append(keys, Key(key))
	}
	return keys
}
