// Package ledgertest has what the tests of several aggregates need of a ledger.
package ledgertest

import (
	"devolve/domain/call"
	"devolve/domain/ledger"
)

// Made is a healthy ledger's answer to the movement.
func Made(m ledger.Movement) call.Result[ledger.Transaction] {
	made := ledger.Transaction{ID: "transaction", Key: m.Key, Amount: m.From.Total(), Debits: m.From, Status: ledger.Posted, Credits: m.To}
	if m.Hold {
		made.Status, made.Credits, made.StillHeld = ledger.Held, nil, m.From
	}
	return call.Result[ledger.Transaction]{Outcome: call.Done, Value: made}
}
