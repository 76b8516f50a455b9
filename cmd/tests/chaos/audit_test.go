// Package chaos tries to make money move twice, or not at all, and then audits the simulators' own books.
package chaos

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/midazsim"
	"devolve/application"
	"devolve/cmd/internal/testbed"
	"devolve/domain/cashin"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/domain/refund"
	"devolve/domain/report"
	"devolve/ports"
)

var long = flag.Bool("long", false, "run many more operations, and crash and fail over real servers")

// audit holds our records to what Midaz, BTG and the webhook receiver really have.
type audit struct {
	*witness
	t        *testing.T
	testbed  *testbed.Testbed
	accounts map[ledger.AccountID]sandbox.Account

	ops      []operation.Operation
	byID     map[operation.ID]operation.Operation
	ledger   []midazsim.Entry
	entries  map[ledger.Key][]midazsim.Entry
	messages map[string]btgsim.Message
	cashIns  map[pix.EndToEndID]cashin.State
}

func check(t *testing.T, s *testbed.Testbed, w *witness, accounts []sandbox.Account) *audit {
	a := &audit{
		witness: w, t: t, testbed: s, accounts: map[ledger.AccountID]sandbox.Account{}, byID: map[operation.ID]operation.Operation{},
		entries: map[ledger.Key][]midazsim.Entry{}, messages: map[string]btgsim.Message{}, cashIns: map[pix.EndToEndID]cashin.State{},
	}
	var err error
	a.ops, err = s.App.Search(t.Context(), ports.Query{})
	require.NoError(t, err)
	for _, account := range accounts {
		a.accounts[account.ID] = account
	}
	for _, op := range a.ops {
		if head := op.Head(); head.Kind != operation.Discrepancy { // That reconciliation found a fault is no excuse for it.
			head.Flags = slices.DeleteFunc(head.Flags, func(f operation.Flag) bool { return f.Reason == operation.ReconciliationDiffers })
		}
		a.byID[op.Head().ID] = op
		if c, ok := op.(*cashin.CashIn); ok {
			a.cashIns[c.State().Payment.ID] = c.State()
		}
	}
	a.ledger = s.Book.Entries()
	for i, entry := range a.ledger {
		if entry.Forgotten { // It has been corrected, and everyDoubleIsFlagged answers for it.
			a.ledger[i] = midazsim.Entry{}
		} else if key, ours := entry.Metadata["devolveKey"].(string); ours {
			key = strings.ReplaceAll(key, "-again", "") // An operator's second try is the same movement.
			a.entries[ledger.Key(key)] = append(a.entries[ledger.Key(key)], entry)
		}
	}
	for _, message := range s.BTG.Messages("") {
		a.messages[message.ID] = message
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	a.refundsStayWithinTheirPix()
	a.everythingHappensOnce()
	a.theBooksAgree()
	a.theOutsideMirrorsTheInside()
	a.finalStatusesAreTrue()
	a.exactlyWhatSettledIsCredited()
	a.aPixIsCreditedOrSentBack()
	a.everythingEnds()
	a.requestsMakeOnlyWhatTheySay()
	a.moneyGoesToWhomItIsOwed()
	a.nothingIsForgotten()
	return a
}

func (a *audit) broken(invariant int, format string, args ...any) {
	a.t.Helper()
	a.t.Errorf("invariant %d: %s", invariant, fmt.Sprintf(format, args...))
}

func flagged(op operation.Operation) bool { return op != nil && len(op.Head().Flags) > 0 }

func total(legs []midazsim.Leg) (sum pix.Amount) {
	for _, leg := range legs {
		sum += pix.Amount(leg.Amount.Shift(2).IntPart())
	}
	return sum
}

func (a *audit) payouts() (all []payout.State) {
	for _, op := range a.ops {
		if payer, ok := op.(application.Payer); ok {
			all = append(all, payer.Outgoing().Progress())
		}
	}
	return all
}

// left reports whether the payout's money is out of its payers' accounts, by the ledger's own history.
func (a *audit) left(s payout.State) bool {
	debits := a.entries[ledger.Key(s.ID)]
	return len(debits) > 0 && debits[0].Cancels == 0 && len(a.entries[ledger.Key(s.ID+"-revert")]) == 0
}

func (a *audit) refundsStayWithinTheirPix() {
	refunded := map[pix.EndToEndID]pix.Amount{}
	for _, s := range a.payouts() {
		// A failed refund whose money is not back yet asks for attention.
		if s.Payment.IsReturn() && a.left(s) && (s.Status != operation.Failed || len(s.Flags) == 0) {
			refunded[s.Payment.Original] += total(a.entries[ledger.Key(s.ID)][0].From)
		}
	}
	for id, amount := range refunded {
		credited := a.refundable[id]
		if credits := a.entries[ledger.Key(a.cashIns[id].ID)]; len(credits) > 0 {
			credited = total(credits[0].To)
		}
		if amount > credited {
			a.broken(1, "%s of %s was refunded, out of %s", amount, id, credited)
		}
	}
}

func (a *audit) everythingHappensOnce() {
	for key, entries := range a.entries {
		if len(entries) > 1 {
			a.broken(2, "movement %s reached the ledger %d times", key, len(entries))
		}
		if e := entries[0]; e.Commits+e.Cancels > 1 {
			a.broken(3, "hold %s was committed %d times and released %d times", key, e.Commits, e.Cancels)
		}
	}
	sent := map[string]bool{}
	for _, s := range a.payouts() {
		sent[string(s.Payment.ID)] = true
	}
	for id, message := range a.messages {
		if message.Kind != "trck.002" && !sent[id] {
			a.broken(2, "BTG has %s, which is no operation's id", id)
		}
	}
}

func (a *audit) theBooksAgree() {
	accounted := map[ledger.Key]bool{}
	for _, op := range a.ops {
		if poster, ok := op.(operation.Poster); ok {
			for _, m := range poster.Movements() {
				m.Key = ledger.Key(strings.ReplaceAll(string(m.Key), "-again", ""))
				accounted[m.Key] = m.Stage == ledger.Made || flagged(op)
				if entries := a.entries[m.Key]; m.Stage == ledger.Made && (len(entries) == 0 || total(entries[0].From) != m.From.Total()) {
					a.broken(4, "the ledger does not have movement %s of %s", m.Key, m.From.Total())
				}
			}
		}
		if r, ok := op.(*refund.Refund); ok {
			a.onlyItsOwnAccountsPay(r.State())
		}
	}
	for key := range a.entries {
		if !accounted[key] {
			a.broken(4, "the ledger has movement %s, which we do not", key)
		}
	}
}

func (a *audit) finalStatusesAreTrue() {
	for _, s := range a.payouts() {
		if s.Verdict == payout.Unpaid && s.Cause != payout.ForcedRelease && a.messages[string(s.Payment.ID)].Status == "CONFIRMED" && s.Dispatch.Sends > 0 {
			a.broken(4, "BTG paid %s, and we failed it without an operator's word", s.ID)
		}
		// One that BTG paid after a forced release has asked for attention, and was then booked by hand.
		if len(s.Flags) == 0 && !s.FinishedAt.IsZero() && !s.Dispatch.Contradicted {
			a.payoutAgrees(s)
		}
	}
}

func (a *audit) exactlyWhatSettledIsCredited() {
	for id, amount := range a.received {
		s, known := a.cashIns[id]
		sentBack, _ := a.sentBack(id)
		if credits := a.entries[ledger.Key(s.ID)]; !known || len(s.Flags)+sentBack == 0 && (len(credits) == 0 || total(credits[0].To) != amount) {
			a.broken(5, "%s of %s settled, and was not credited", amount, id)
		}
	}
	for id, s := range a.cashIns {
		if _, settled := a.received[id]; !settled && !s.Internal() && len(a.entries[ledger.Key(s.ID)]) > 0 {
			a.broken(4, "%s was credited, and never settled", id)
		}
	}
}

func (a *audit) payoutAgrees(s payout.State) {
	completed, debits := s.Status == operation.Completed, a.entries[ledger.Key(s.ID)]
	arrived := a.messages[string(s.Payment.ID)].Status == "CONFIRMED" && s.Status != payout.Refused
	if s.Internal {
		credit := a.cashIns[s.Payment.ID]
		arrived = credit.Source == s.ID && len(a.entries[ledger.Key(credit.ID)]) > 0
	}
	switch {
	case !s.Unbooked && (completed != a.left(s) || completed && debits[0].Hold && debits[0].Commits == 0):
		a.broken(4, "%s is %s, but the ledger has %+v", s.ID, s.Status, debits)
	case completed != arrived:
		a.broken(4, "%s is %s, but whether it arrived is %t", s.ID, s.Status, arrived)
	}
}

func (a *audit) onlyItsOwnAccountsPay(s refund.State) {
	owner, original := a.accounts[s.Account], a.cashIns[s.Payment.Original]
	allowed := []ledger.Alias{owner.Alias, sandbox.BlockAlias}
	if s.Distributed || s.Answers != "" || s.Payment.Amount == original.Payment.Amount {
		allowed = append(allowed, owner.FeeAlias)
	}
	for _, entry := range a.entries[ledger.Key(s.ID)] {
		for _, leg := range entry.From {
			if !slices.Contains(allowed, ledger.Alias(leg.Alias)) || original.Recipient.Account != s.Account {
				a.broken(7, "refund %s took money from %s", s.ID, leg.Alias)
			}
		}
	}
}

func (a *audit) everythingEnds() {
	for _, id := range a.accepted {
		if op := a.byID[id]; op == nil || !op.Summary().Listed {
			a.broken(5, "%s was accepted, and is gone", id)
		}
	}
	waiting := a.waitingOnAFlag()
	for _, op := range a.ops {
		head, summary := op.Head(), op.Summary()
		switch {
		case flagged(op) || waiting[head.ID] || head.Kind == operation.Initiation:
		case summary.Status == operation.Pending, summary.Status == operation.Processing && head.Kind != operation.Reconciliation && head.Kind != operation.LedgerCheck:
			a.broken(5, "%s %s is still %s, at step %q", head.Kind, head.ID, summary.Status, op.Next(a.testbed.App.Now()).Step)
		case head.Kind == operation.CashIn && isUnannounced(op.(*cashin.CashIn).State()):
		case summary.Listed && head.Kind != operation.Report && head.Kind != operation.FraudMarker:
			a.wasAnnounced(op)
		}
		if r, ok := op.(*report.Report); ok {
			a.wasReported(r.State())
		}
	}
}

func (a *audit) wasReported(r report.State) {
	if r.Status == report.Confirmed && a.messages[fmt.Sprintf("%s-%d", r.ID, len(r.Refusals))].Status != "CONFIRMED" {
		a.broken(4, "report %s is confirmed, but not at BTG", r.ID)
	}
}

// waitingOnAFlag has the operations whose webhook, or whose intra-PSP credit, asks for attention.
func (a *audit) waitingOnAFlag() map[operation.ID]bool {
	waiting := map[operation.ID]bool{}
	for _, op := range a.ops {
		if c, ok := op.(*cashin.CashIn); ok && flagged(op) {
			waiting[c.State().Source] = true
		} else if flagged(op) && op.Head().Kind == operation.Delivery {
			waiting[op.Summary().Parent] = true
		}
		// A payout that was made in the last minutes may wait for a block. Its own flag comes after fifteen.
		head := op.Head()
		if head.Failure.Cause == operation.ErrBusy.Error() && a.testbed.App.Now().Sub(head.CreatedAt) < 15*time.Minute {
			waiting[head.ID] = true
		}
	}
	return waiting
}

// isUnannounced holds of an imported Pix, and of one that was sent back, whose refund is announced instead.
func isUnannounced(s cashin.State) bool { return s.Imported || s.Status == operation.Failed }

func (a *audit) wasAnnounced(op operation.Operation) {
	head, status := op.Head(), strings.ToLower(string(op.Summary().Status))
	if ids := a.events[fmt.Sprintf("%s %s.%s", head.ID, head.Kind, status)]; len(ids) != 1 {
		a.broken(6, "%s.%s of %s arrived under %d event ids", head.Kind, status, head.ID, len(ids))
	}
}

// nothingIsLeft is for when every case has ended and an operator has dealt with every flag about the ledger.
func (a *audit) nothingIsLeft() {
	for _, alias := range a.aliases() {
		available, onHold, err := a.testbed.Book.Balance(string(alias))
		require.NoError(a.t, err)
		if !onHold.IsZero() || available.IsNegative() || (alias == sandbox.BlockAlias || alias == sandbox.ClearingAlias) && !available.IsZero() {
			a.broken(4, "%s ends with %s, and %s on hold", alias, available, onHold)
		}
	}
	for _, op := range a.ops {
		if request, ok := op.(*med.Request); ok && request.State().Contested() {
			s, moved := request.State(), pix.Amount(0)
			for _, repayment := range s.Repayments {
				if paid := a.byID[repayment.Refund].(application.Payer).Outgoing().Progress(); a.left(paid) || a.messages[string(paid.Payment.ID)].Status == "CONFIRMED" {
					moved += paid.Payment.Amount
				}
			}
			if s.Outcome.Refunded > moved {
				a.broken(4, "request %s says that %s was refunded, but %s moved", s.ID, s.Outcome.Refunded, moved)
			}
		}
	}
}

// attention counts flags by reason.
func (a *audit) attention() map[operation.Reason]int {
	counts := map[operation.Reason]int{}
	for _, op := range a.ops {
		for _, f := range op.Head().Flags {
			counts[f.Reason]++
		}
	}
	return counts
}

// operations counts what moves money or contests it.
func (a *audit) operations() (count int) {
	for _, op := range a.ops {
		if op.Summary().Listed && op.Head().Kind != operation.Report {
			count++
		}
	}
	return count
}
