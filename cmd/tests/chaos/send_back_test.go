package chaos

import (
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/btgsim"
	"devolve/adapters/sandbox/midazsim"
	"devolve/application"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/ports"
)

// payInTooLate has a Pix settle that was never approved, for an account that cannot take it for now.
func (r *run) payInTooLate() {
	account := pick(r, r.accounts)
	in := btgsim.Incoming{Amount: r.amount(), Payee: account.Party()}
	id, _, err := r.BTG.Offer(in)
	require.NoError(r.t, err)
	require.NoError(r.t, r.Book.SetState(string(account.ID), midazsim.Blocked))
	r.sawPix(pix.EndToEndID(id), in.Amount)
	r.post(r.BTG.Conclude(id, true), func(heard application.Heard) {
		r.advance(heard.Operation)
		require.NoError(r.t, r.Book.SetState(string(account.ID), midazsim.Opened)) // So that its next credit races the operator.
	})
}

func (r *run) dealWithUncredited() {
	flagged, err := r.App.Search(r.ctx, ports.Query{Kinds: []operation.Kind{operation.CashIn}, Flagged: true, Descending: true, Limit: 3})
	if require.NoError(r.t, err); len(flagged) == 0 {
		return
	}
	id := pick(r, flagged).Head().ID
	switch roll := r.random.IntN(100); {
	case roll < 15:
		r.tolerate(r.App.PauseCredit(r.ctx, id))
	case roll < 45:
		r.tolerate(r.App.ResumeCredit(r.ctx, id))
	default:
		r.intend(r.chance(70), func(name string, idem application.Idempotency) (operation.ID, error) {
			answer, err := r.App.SendBack(r.ctx, application.SendBackOrder{CashIn: id, Reason: pix.BankError, Description: name}, idem)
			return answer.Value.ID, err
		})
	}
}

// sentBack counts the returns that BTG paid of a Pix, among those that took nothing from the ledger.
func (a *audit) sentBack(id pix.EndToEndID) (paid, afterRelease int) {
	for _, s := range a.payouts() {
		if !s.Unbooked || s.Payment.Original != id || a.messages[string(s.Payment.ID)].Status != "CONFIRMED" {
			continue
		}
		if paid++; s.Cause == payout.ForcedRelease {
			afterRelease++
		}
		if len(a.entries[ledger.Key(s.ID)]) > 0 || s.Payment.Amount != a.received[id] {
			a.broken(4, "%s sent back %s of %s, with %d movements", s.ID, s.Payment.Amount, a.received[id], len(a.entries[ledger.Key(s.ID)]))
		}
	}
	return paid, afterRelease
}

// aPixIsCreditedOrSentBack allows both only after an operator's wrong word that BTG would never pay.
func (a *audit) aPixIsCreditedOrSentBack() {
	for id, s := range a.cashIns {
		paid, afterRelease := a.sentBack(id)
		if credits := len(a.entries[ledger.Key(s.ID)]); credits+paid-afterRelease > 1 {
			a.broken(1, "%s was credited %d times, and sent back %d times", id, credits, paid)
		}
	}
}
