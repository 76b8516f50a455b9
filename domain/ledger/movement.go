package ledger

import (
	"slices"
	"strings"
	"time"

	"devolve/domain/call"
	"devolve/domain/fault"
)

const (
	// KeyTTL is how long we ask the ledger to remember a movement's key.
	KeyTTL = 7 * 24 * time.Hour
	// resendWindow ends a day before the key does, after which a resend would post again.
	resendWindow = KeyTTL - 24*time.Hour
	// transitTime is the longest that a request takes to reach the ledger, from the start of its attempt.
	transitTime = 40 * time.Second
	// conflictPatience outlasts any honest "key in use". Beyond it, the request that took the key has died.
	conflictPatience = 2 * time.Minute
)

// Key names one movement for ever. It is the ledger's idempotency key, and is in the transaction's metadata.
type Key string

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
	// Lost movements may be in the ledger, and are never sent under their key again. Evidence or an operator decides what follows.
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

// The codes of an attempt that was not made, because of what was learnt about an earlier one.
const (
	// SearchFailed says that the ledger could not be asked.
	SearchFailed fault.Code = "SEARCH_FAILED"
	// Inconclusive says that the ledger's books leave open whether the money moved.
	Inconclusive fault.Code = "INCONCLUSIVE"
	// NothingMoved says that they prove that it did not, and that no attempt can still be on its way.
	NothingMoved fault.Code = "NOTHING_MOVED"
)

// AnsweredWithAnother is kept as the Refusal of a lost movement whose only attempt was answered with another request's
// transaction. That attempt is over, so nothing need be waited for.
const AnsweredWithAnother fault.Code = "ANSWERED_WITH_ANOTHER"

// Untraceable reports whether that result leaves us, for longer than a late record or an outage explains, with no way to learn if the money moved.
func (m Movement) Untraceable(result call.Result[Transaction], now time.Time) bool {
	if result.Code == Inconclusive {
		return m.Doubt.OlderThan(transitTime, now)
	}
	return result.Code == SearchFailed && m.Doubt.OlderThan(conflictPatience, now)
}

// MayStillArrive reports whether an attempt before the open one could have been on its way when the open one began.
func MayStillArrive(doubt call.Doubt) bool {
	return doubt.Earlier() && doubt.Open.Sub(doubt.Last) < transitTime
}

// MayStillRun reports whether an attempt could have reached the ledger, and be stalled there with its key. The ledger's own
// refusal rules that out. Whatever we decide without one, such as a new key, must wait for this to be false.
func MayStillRun(doubt call.Doubt, now time.Time) bool {
	return doubt.Earlier() && now.Sub(doubt.Last) < conflictPatience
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
	switch {
	case result.Outcome == call.Done && m.Is(result.Value):
		m.Confirm(result.Value.ID)
	case result.Outcome == call.Done:
		m.recordOtherAnswer(result.Value)
	case result.Outcome == call.Refused && !MayStillArrive(m.Doubt):
		m.Stage, m.Refusal, m.Detail, m.Doubt = Refused, result.Code, result.Detail, call.Doubt{}
	case result.Code == NothingMoved:
		m.ReplaceKey()
	case result.Code == fault.InProgress:
		m.recordConflict(now)
	default:
		m.Doubt.End(result.Outcome)
	}
	if result.Code == Inconclusive && m.Untraceable(result, now) {
		m.Stage = Lost // An operator may now decide, so no further attempt starts under this key.
	}
}

// recordOtherAnswer gives the key up, since the ledger would repeat that answer to it. The ledger does not compare a
// body with its key, it can store an answer under the wrong key, and its fee engine can change a total.
func (m *Movement) recordOtherAnswer(answer Transaction) {
	if m.HasKey(answer.Key) {
		m.Transaction = answer.ID // It may have moved other amounts, which no search of the histories would look for.
	} else if !m.Doubt.Earlier() {
		m.Refusal = AnsweredWithAnother
	}
	m.Stage = Lost
	m.Doubt.End(call.Unknown)
}

func (m *Movement) recordConflict(now time.Time) {
	if m.ConflictSince.IsZero() {
		m.ConflictSince = now
		m.Doubt.End(call.Unknown) // The key may be held by a second copy of this very attempt.
	} else {
		m.Doubt.EndBlocked()
	}
	if now.Sub(m.ConflictSince) >= conflictPatience {
		m.Stage = Lost
	}
}

// Confirm records that the movement is in the ledger.
func (m *Movement) Confirm(id TransactionID) {
	m.Renew()
	m.Stage, m.Transaction = Made, id
}

// Renew forgets all attempts, which leaves the movement wanted.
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

// HasKey reports whether that is one of Keys.
func (m Movement) HasKey(key Key) bool { return slices.Contains(m.Keys(), key) }
