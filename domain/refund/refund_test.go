package refund_test

import (
	"flag"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/internal/ledgertest"
	"devolve/domain/pix"
	"devolve/domain/refund"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // The command line may still say otherwise.
	m.Run()
}

var settled = time.Date(2026, 3, 10, 1, 30, 0, 0, time.UTC)

func credited(amount, change, fee pix.Amount) *cashin.CashIn {
	payment := pix.Payment{ID: "E1", Amount: amount}
	if change > 0 {
		payment.Cash = pix.Cash{Kind: pix.Change, Amount: change}
	}
	c := cashin.Announce("cash-in", payment, settled)
	c.Hear(pix.Record{Entity: pix.EntityPayment, Status: pix.Confirmed, Payment: payment}, settled)
	c.Plan(cashin.Recipient{Account: "account", Alias: "@customer"}, cashin.Fee{Flat: fee, Alias: "@fees"})
	c.Posted(ledgertest.Made(c.Posting()), settled)
	return c
}

func TestARefundIsAcceptedExactlyWhenItFitsItsPart(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(least, most pix.Amount, name string) pix.Amount {
			return pix.Amount(rapid.Int64Range(int64(least), int64(most)).Draw(t, name))
		}
		total := draw(2, 1000, "amount")
		change := draw(1, total-1, "change")
		original := credited(total, change, draw(0, total, "fee"))
		left := map[pix.Reason]pix.Amount{pix.CustomerAsked: total - change, pix.CashReturned: change}
		var standing []refund.State
		t.Repeat(map[string]func(*rapid.T){
			"request": func(t *rapid.T) {
				request := refund.Request{Amount: draw(1, total, "refund"), Reason: rapid.SampledFrom([]pix.Reason{pix.CustomerAsked, pix.CashReturned}).Draw(t, "reason")}
				r, err := refund.New(refund.Draft{Request: request, ID: "refund"}, original, 89, settled)
				if request.Amount > left[request.Reason] {
					require.True(t, fault.Is(err, fault.ExceedsOriginal), err)
					return
				}
				require.NoError(t, err)
				require.Equal(t, request.Amount, r.Posting().From.Total())
				left[request.Reason] -= request.Amount
				standing = append(standing, r.State())
			},
			"fail": func(t *rapid.T) {
				if len(standing) == 0 {
					t.Skip()
				}
				failed := standing[0]
				original.GiveBack(failed.Payment.Reason, failed.Payers, settled)
				left[failed.Payment.Reason] += failed.Payment.Amount
				standing = standing[1:]
			},
			"": func(t *rapid.T) {
				require.Equal(t, left[pix.CustomerAsked]+left[pix.CashReturned], original.State().Refundable())
			},
		})
	})
}

func TestAWholeRefundInvertsTheCashInWhateverItsFee(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		total, fee := pix.Amount(rapid.IntRange(1, 500).Draw(t, "amount")), pix.Amount(rapid.IntRange(0, 600).Draw(t, "fee"))
		original := credited(total, 0, fee)
		r, err := refund.New(refund.Draft{Request: refund.Request{Amount: total, Reason: pix.CustomerAsked}, ID: "refund"}, original, 89, settled)
		require.NoError(t, err)
		require.Equal(t, min(fee, total), r.Posting().From.Of("@fees"))
		require.Equal(t, original.Posting().To, r.Posting().From)
	})
}

func TestTheWindowToTheSecond(t *testing.T) {
	original, end := credited(100_00, 0, 0).State(), time.Date(2026, 6, 7, 3, 0, 0, 0, time.UTC)
	request := refund.Request{Amount: 1, Reason: pix.Fraud}
	assert.NoError(t, request.Check(original, 89, end.Add(-time.Second)))
	assert.True(t, fault.Is(request.Check(original, 89, end.Add(time.Second)), fault.WindowExpired))
	request.Answers = "a MED request"
	assert.NoError(t, request.Check(original, 89, end.Add(time.Second)))
}
