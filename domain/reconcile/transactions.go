package reconcile

import (
	"fmt"
	"slices"

	"devolve/domain/ledger"
	"devolve/domain/operation"
)

// Owner is the operation that a key starts with, if it is a key of ours at all.
func Owner(key ledger.Key) operation.ID {
	const idLength = 36
	id, _ := operation.ParseID(string(key[:min(len(key), idLength)]))
	return id
}

// Stranger describes a transaction that has a key of ours, and is not that movement's one. owner is nil if we have no such operation.
// searched says that the owner's own comparison covers its keys.
func Stranger(t ledger.Transaction, owner operation.Operation, searched bool) (d Difference, found bool) {
	why := whyStrange(t, owner, searched)
	if why == "" {
		return d, false
	}
	return Difference{
		Verdict: Differs, Amount: t.Amount, Identity: fmt.Sprint("transaction ", t.ID, " ", t.Status),
		Detail: fmt.Sprintf("Midaz has transaction %s for %s (from %s to %s, %s) under the key %s, %s", t.ID, t.Amount, t.Debits, t.Credits, t.Status, t.Key, why),
	}, true
}

func whyStrange(t ledger.Transaction, owner operation.Operation, searched bool) string {
	if t.IsEmpty() { // It moved nothing. If we took it for a movement, that operation's own comparison says so.
		return ""
	}
	var movements []ledger.Movement
	if poster, ok := owner.(operation.Poster); ok {
		movements = poster.Movements()
	}
	i := slices.IndexFunc(movements, func(m ledger.Movement) bool { return m.HasKey(t.Key) })
	if i < 0 {
		return "which we do not know"
	}
	m := movements[i]
	switch {
	case searched:
		return ""
	case t.Reverses != "":
		return "which reverses " + string(t.Reverses)
	case m.Unsettled(), m.Stage == ledger.Made && (m.Transaction == t.ID || m.Transaction == ""):
		return ""
	case m.Stage == ledger.Refused:
		return "which we recorded as refused"
	}
	return "which was already made as " + string(m.Transaction)
}

// Keyless is a transaction whose record has lost its key.
func Keyless(id ledger.TransactionID) Difference {
	return Difference{Verdict: Differs, Identity: fmt.Sprint("keyless ", id), Detail: ledger.Lookalike(ledger.Transaction{ID: id}).Detail}
}
