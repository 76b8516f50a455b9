package chaos

import (
	"fmt"
	"time"

	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/btgsim"
	"devolve/domain/legacy"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// importPix brings in a Pix from the system that the institution leaves, or says that this one has refunded more of one. Its customer then refunds too.
func (r *run) importPix() {
	if len(r.oldPix) == 0 || r.chance(50) {
		settledAt := r.Clock.Now().Add(-time.Hour)
		r.oldPix = append(r.oldPix, &legacy.Transfer{
			Kind: operation.CashIn, EndToEnd: pix.NewPaymentID(btgsim.OtherBank, settledAt, fmt.Sprintf("%011d", len(r.oldPix))),
			Account: pick(r, r.accounts).ID, Amount: r.amount() + 10_00, SettledAt: settledAt,
		})
	}
	row := pick(r, r.oldPix[max(0, len(r.oldPix)-3):])
	row.Refunded = min(row.Amount, row.Refunded+pick(r, []pix.Amount{0, row.Amount / 4, row.Amount / 2}))
	rows := []legacy.Transfer{*row}
	if _, known := r.refundable[row.EndToEnd]; !known {
		r.refundable[row.EndToEnd] = row.Amount - row.Refunded
	}

	// As in the command, a check comes first. It asks Midaz from other goroutines, in which a seed can make no choice.
	importing := r.App.StartImport()
	r.calmly(func() {
		_, err := importing.Transfers(r.ctx, rows, false)
		require.NoError(r.t, err)
	})
	outcomes, err := importing.Transfers(r.ctx, rows, true)
	r.tolerate(err)
	if err != nil || outcomes[0].Refusal != nil {
		return
	}
	r.struck["a Pix imported"]++
	r.refundable[row.EndToEnd] = min(r.refundable[row.EndToEnd], row.Amount-rows[0].Refunded)
	r.refundOf(operation.Summary{Account: row.Account, ExternalID: string(row.EndToEnd), Amount: row.Amount})
}
