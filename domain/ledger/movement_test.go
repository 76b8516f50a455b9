package ledger_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/internal/ledgertest"
	"devolve/domain/ledger"
)

var (
	start    = time.Unix(1e9, 0)
	transfer = ledger.Movement{Key: "key", From: ledger.One("@a", 10), To: ledger.One("@b", 10)}
)

func TestANewKeyTakesProofAndNoAttemptOnItsWay(t *testing.T) {
	untouched, gap := ledger.Untouched("@a"), ledger.Unrecorded("@a", ledger.Entry{})
	lost := func(firstAttempt call.Result[ledger.Transaction], wait time.Duration) ledger.Movement {
		m := transfer
		m.Begin(start)
		m.Record(firstAttempt, start)
		m.Stage = ledger.Lost
		m.Begin(start.Add(wait))
		return m
	}
	timeout, crossed := call.Result[ledger.Transaction]{Outcome: call.Unknown}, ledgertest.Made(ledger.Movement{Key: "other"})
	for name, c := range map[string]struct {
		movement ledger.Movement
		evidence ledger.Evidence
		want     ledger.Key
	}{
		"proof, long after a timeout":        {lost(timeout, 120*time.Second), untouched, "key-again"},
		"proof, soon after a timeout":        {lost(timeout, 119*time.Second), untouched, "key"},
		"proof, just after another's answer": {lost(crossed, time.Second), untouched, "key-again"},
		"a gap that could be it":             {lost(timeout, time.Hour), gap, "key"},
		"no record, and no chain":            {lost(timeout, time.Hour), ledger.Evidence{Finding: ledger.Unexamined}, "key"},
	} {
		result, decided := c.movement.Decide(c.evidence)
		assert.True(t, decided, name)
		c.movement.Record(result, c.movement.Doubt.Open)
		assert.Equal(t, c.want, c.movement.Key, name)
	}
}

func TestWhatAMovementBelieves(t *testing.T) {
	type result = call.Result[ledger.Transaction]
	type attempt struct {
		after time.Duration
		// result is zero for a worker that died.
		result result
	}
	var (
		done      = ledgertest.Made(transfer)
		another   = ledgertest.Made(ledger.Movement{Key: "other", From: transfer.From, To: transfer.To})
		elsewhere = ledgertest.Made(ledger.Movement{Key: "key", From: transfer.From, To: ledger.One("@c", 10)})
		empty     = result{Outcome: call.Done, Value: ledger.Transaction{Key: "key", Amount: 10, Status: ledger.Posted}}
		refused   = result{Outcome: call.Refused, Code: fault.InsufficientFunds}
		unknown   = result{Outcome: call.Unknown}
		keyInUse  = result{Outcome: call.Unknown, Code: fault.InProgress}
		notSent   = result{Outcome: call.NotSent}
	)
	for name, c := range map[string]struct {
		attempts []attempt
		want     ledger.Stage
	}{
		"a first refusal":                                {[]attempt{{0, refused}}, ledger.Refused},
		"a refusal after a call that never left":         {[]attempt{{0, notSent}, {time.Second, refused}}, ledger.Refused},
		"no refusal while a lost call may arrive":        {[]attempt{{0, unknown}, {39 * time.Second, refused}}, ledger.Wanted},
		"no refusal while a dead worker's call may":      {[]attempt{{0, result{}}, {20 * time.Second, refused}}, ledger.Wanted},
		"a refusal once it cannot":                       {[]attempt{{0, unknown}, {time.Second, refused}, {40 * time.Second, refused}}, ledger.Refused},
		"a replay after a brief conflict":                {[]attempt{{0, keyInUse}, {time.Second, done}}, ledger.Made},
		"lost after minutes of conflict":                 {[]attempt{{0, keyInUse}, {2 * time.Minute, keyInUse}}, ledger.Lost},
		"lost before its key expires":                    {[]attempt{{0, unknown}, {ledger.KeyTTL - time.Hour, notSent}}, ledger.Lost},
		"still wanted after a long outage with no doubt": {[]attempt{{0, notSent}, {2 * ledger.KeyTTL, notSent}}, ledger.Wanted},
		"lost if the answer is another transaction":      {[]attempt{{0, another}}, ledger.Lost},
		"lost if the answer pays another account":        {[]attempt{{0, elsewhere}}, ledger.Lost},
		"lost if the answer has no operations":           {[]attempt{{0, empty}}, ledger.Lost},
	} {
		m := transfer
		for _, a := range c.attempts {
			if m.Begin(start.Add(a.after)); a.result.Outcome != "" {
				m.Record(a.result, start.Add(a.after))
			}
		}
		assert.Equal(t, c.want, m.Stage, name)
	}
}
