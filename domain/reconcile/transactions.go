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
	var movements []ledger.Movement
	if poster, ok := owner.(operation.Poster); ok {
		movements = poster.Movements()
	}
	why := "which we do not know"
	if i := slices.IndexFunc(movements, func(m ledger.Movement) bool { return slices.Contains(m.Keys(), t.Key) }); i >= 0 {
		switch m := movements[i]; {
		case searched, m.Unsettled(), m.Stage == ledger.Made && (m.Transaction == t.ID || m.Transaction == ""):
			return d, false
		case m.Stage == ledger.Refused:
			why = "which we recorded as refused"
		default:
			why = "which was already made as " + string(m.Transaction)
		}
	}
	return Difference{
		Verdict: Differs, Amount: t.Amount, Identity: fmt.Sprint("transaction ", t.ID, " ", t.Status),
		Detail: fmt.Sprintf("Midaz has transaction %s for %s (from %s to %s, %s) under the key %s, %s", t.ID, t.Amount, t.Debits, t.Credits, t.Status, t.Key, why),
	}, true
}
