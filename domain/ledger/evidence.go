package ledger

import (
	"fmt"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/pix"
)

// Finding is what the ledger's books say of a call whose answer we never had, or cannot believe.
type Finding string

// The findings.
const (
	// Moved says that a record has the operations that the call asked for.
	Moved Finding = "moved"
	// NotMoved says that an account's chain of balances has no place for them so far. An attempt may still be on its way.
	NotMoved Finding = "not moved"
	// MayHaveMoved says that something in the books could be them.
	MayHaveMoved Finding = "may have moved"
	// Unexamined says that no record was found, by a program that cannot read chains of balances.
	Unexamined Finding = "unexamined"
)

// Evidence is a finding, with what it rests on.
type Evidence struct {
	Finding Finding
	// Transaction is the record that shows the money, or that may.
	Transaction Transaction
	// Gaps has the changes of the account Alias that could be the call, and that no record explains.
	Alias Alias
	Gaps  []Entry
	// Keyless has the transactions that could be the call, and that have lost their key.
	Keyless []TransactionID
	Detail  string
}

// Recorded is the evidence of a transaction that has the right operations.
func Recorded(t Transaction) Evidence {
	return Evidence{Finding: Moved, Transaction: t, Detail: fmt.Sprintf("Midaz has it as transaction %s", t.ID)}
}

// Misrecorded is the evidence of a transaction that has our key and some operations, but not the right ones.
func Misrecorded(t Transaction) Evidence {
	detail := fmt.Sprintf("transaction %s has our key, but is %s from [%s] to [%s]", t.ID, t.Status, t.Debits, t.Credits)
	return Evidence{Finding: MayHaveMoved, Transaction: t, Detail: detail}
}

// Lookalike is the evidence of a transaction that cannot be told from ours.
func Lookalike(t Transaction) Evidence {
	return Evidence{Finding: MayHaveMoved, Transaction: t, Detail: fmt.Sprintf("transaction %s looks like it, but its record is not complete", t.ID)}
}

// Unrecorded is the evidence of one or more gaps in an account's chain of balances.
func Unrecorded(alias Alias, gaps ...Entry) Evidence {
	gap := gaps[0]
	available, onHold := pix.Amount(gap.After.Available-gap.Before.Available), pix.Amount(gap.After.OnHold-gap.Before.OnHold)
	return Evidence{Finding: MayHaveMoved, Alias: alias, Gaps: gaps, Detail: fmt.Sprintf(
		"%s changed by %s available and %s on hold between versions %d and %d, with no record", alias, available, onHold, gap.Before.Version, gap.After.Version,
	)}
}

// Untouched is the evidence of an account in whose history nothing could be ours.
func Untouched(alias Alias) Evidence {
	return Evidence{Finding: NotMoved, Detail: fmt.Sprintf("no change of %s since the first attempt can be it", alias)}
}

// OfHold adds the record of the hold to the evidence on an attempt to close it.
func (e Evidence) OfHold(hold Transaction) Evidence {
	e.Transaction = hold
	if e.Finding == NotMoved && hold.Status != Held {
		e.Detail = fmt.Sprintf("Midaz shows hold %s as %s, but its money is still on hold", hold.ID, hold.Status)
	}
	return e
}

// Decide gives the result of the open attempt, where the evidence on the earlier ones settles it. Otherwise the movement is sent, under its key.
func (m Movement) Decide(e Evidence) (result call.Result[Transaction], decided bool) {
	result = call.Result[Transaction]{Outcome: call.NotSent, Detail: e.Detail}
	switch {
	case e.Finding == Moved:
		return call.Result[Transaction]{Outcome: call.Done, Value: e.Transaction}, true
	case e.Finding == MayHaveMoved, e.Finding == Unexamined && m.Stage == Lost:
		result.Code = Inconclusive
	case m.Stage != Lost:
		return result, false
	case MayStillRun(m.Doubt, m.Doubt.Open) && m.Refusal != AnsweredWithAnother:
		result.Detail = "an earlier attempt may still be on its way"
	default:
		result.Code = NothingMoved
	}
	return result, true
}

// Barred is the result of an open attempt that our own check of its accounts has stopped. It is final only once no earlier one can still land.
func (m Movement) Barred(refusal *fault.Error) call.Result[Transaction] {
	result := call.Result[Transaction]{Outcome: call.Refused, Code: refusal.Code, Detail: refusal.Error()}
	if MayStillRun(m.Doubt, m.Doubt.Open) {
		result.Outcome = call.NotSent
	}
	return result
}
