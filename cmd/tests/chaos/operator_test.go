package chaos

import (
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/midazsim"
	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/ports"
)

// operate follows the runbook for each flag that keeps money where it should not be, reading Midaz's real books.
func (r *run) operate() {
	for _, account := range r.accounts {
		require.NoError(r.t, r.Book.SetState(string(account.ID), midazsim.Opened))
	}
	books := map[ledger.Key]midazsim.Entry{}
	for _, entry := range r.Book.Entries() {
		if key, ours := entry.Metadata["devolveKey"].(string); ours && !entry.Forgotten {
			books[ledger.Key(key)] = entry
		}
	}
	flagged, err := r.App.Search(r.ctx, ports.Query{Flagged: true})
	require.NoError(r.t, err)
	for _, op := range flagged {
		for _, f := range op.Head().Flags {
			r.tolerate(r.dealWith(op, f.Reason, books))
		}
	}
}

// bookEarmarkByHand looks in every block, since a later hop's payment has an end-to-end id of its own.
func (r *run) bookEarmarkByHand(paid operation.Operation) {
	blocks, err := r.App.Search(r.ctx, ports.Query{Kinds: []operation.Kind{operation.Block}})
	require.NoError(r.t, err)
	for _, block := range blocks {
		if earmarked := block.(*med.Block).State().Reserved[paid.Head().ID].FromBlock; earmarked > 0 {
			require.NoError(r.t, r.Book.Adjust(sandbox.BlockAlias, decimal.New(-int64(earmarked), -2)))
		}
	}
}

func (r *run) dealWith(op operation.Operation, reason operation.Reason, books map[ledger.Key]midazsim.Entry) (err error) {
	id, resolution := op.Head().ID, operation.Resolution{Reason: reason, Decision: operation.NotApplied, Note: "checked"}
	switch reason { //nolint:exhaustive // The others keep no money from where it belongs.
	case operation.PostingUnknown, operation.HoldUnknown:
		entry, posted := books[op.(operation.Poster).Posting().Key]
		r.Book.ReopenHold(entry.ID)
		if posted && (reason == operation.PostingUnknown || entry.Commits+entry.Cancels > 0) {
			resolution.Decision, resolution.Transaction = operation.Applied, ledger.TransactionID(entry.ID)
		}
		return r.App.ResolveAttention(r.ctx, id, resolution)
	case operation.PaidAfterRelease:
		if op.(application.Payer).Outgoing().Progress().Balanced {
			r.bookEarmarkByHand(op)
			resolution.Decision = operation.Noted
			return r.App.ResolveAttention(r.ctx, id, resolution)
		}
	case operation.BlockOverdue:
		resolution.Decision = operation.Unblocked
		return r.App.ResolveAttention(r.ctx, id, resolution)
	case operation.CannotCredit:
		r.tolerate(r.App.ResumeCredit(r.ctx, id))
		return r.App.RetryNow(r.ctx, id)
	case operation.RevertRefused:
		return r.App.RetryNow(r.ctx, id)
	case operation.ProviderHasNoRecord:
		_, err = r.App.Unblock(r.ctx, access.Institution, id, true)
	case operation.WebhookUndelivered:
		_, err = r.App.ResendWebhook(r.ctx, access.Institution, id)
	case operation.ReportRefused:
		err = r.App.RefileReport(r.ctx, id)
	}
	return err
}
