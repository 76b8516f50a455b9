package ledger_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/ledger"
)

func TestWhatAMovementBelieves(t *testing.T) {
	type result = call.Result[ledger.Transaction]
	type attempt struct {
		after time.Duration
		// result is zero for a worker that died.
		result result
	}
	var (
		done     = result{Outcome: call.Done, Value: ledger.Transaction{Key: "key", Amount: 10}}
		another  = result{Outcome: call.Done, Value: ledger.Transaction{Key: "key", Amount: 11}}
		refused  = result{Outcome: call.Refused, Code: fault.InsufficientFunds}
		unknown  = result{Outcome: call.Unknown}
		keyInUse = result{Outcome: call.Unknown, Code: fault.InProgress}
		notSent  = result{Outcome: call.NotSent}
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
	} {
		m, start := ledger.Movement{Key: "key", From: ledger.One("@a", 10)}, time.Unix(1e9, 0)
		for _, a := range c.attempts {
			if m.Begin(start.Add(a.after)); a.result.Outcome != "" {
				m.Record(a.result, start.Add(a.after))
			}
		}
		assert.Equal(t, c.want, m.Stage, name)
	}
}
