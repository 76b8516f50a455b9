package cashin_test

import (
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"

	"devolve/domain/call"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/internal/ledgertest"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

var (
	start     = time.Unix(1e9, 0)
	payment   = pix.Payment{ID: "E1", Amount: 100_00}
	recipient = cashin.Recipient{Account: "account", Alias: "@customer"}
	fee       = cashin.Fee{Flat: 1_00, Alias: "@fees"}
)

type event func(*cashin.CashIn)

func hears(status pix.RecordStatus, amount pix.Amount) event {
	return func(c *cashin.CashIn) {
		c.Hear(pix.Record{Entity: pix.EntityPayment, Status: status, Payment: pix.Payment{ID: "E1", Amount: amount}}, start)
	}
}

func posts(outcome call.Outcome) event {
	return func(c *cashin.CashIn) {
		c.Plan(recipient, fee)
		c.Begin(operation.Post, start)
		c.Posted(call.Result[ledger.Transaction]{Outcome: outcome, Value: ledgertest.Made(c.Posting()).Value}, start)
	}
}

var (
	approved            event = func(c *cashin.CashIn) { c.Approve(recipient, start) }
	denied              event = func(c *cashin.CashIn) { c.Deny(fault.New(fault.RecipientInvalid, "closed"), start) }
	lapsed              event = func(c *cashin.CashIn) { c.Abandon("late", start) }
	confirmed, rejected       = hears(pix.Confirmed, 100_00), hears(pix.Rejected, 100_00)
)

func after(events ...event) *cashin.CashIn {
	c := cashin.Announce("id", payment, start)
	for _, happen := range events {
		happen(c)
	}
	return c
}

func TestWhereACashInStandsAfterItsEvents(t *testing.T) {
	for name, rule := range map[string]struct {
		c      *cashin.CashIn
		status operation.Status
		next   operation.Step
		flag   operation.Reason
	}{
		"an approval lapses by itself":            {after(approved), cashin.Approved, cashin.Lapse, ""},
		"a rejection ends an approval":            {after(approved, rejected), cashin.Abandoned, "", ""},
		"what settles is credited":                {after(approved, confirmed), operation.Processing, cashin.Admit, ""},
		"even with no approval":                   {after(confirmed), operation.Processing, cashin.Admit, ""},
		"even after a denial":                     {after(denied, confirmed), operation.Processing, cashin.Admit, ""},
		"even after its approval lapsed":          {after(approved, lapsed, confirmed), operation.Processing, cashin.Admit, ""},
		"but not after a rejection":               {after(rejected, confirmed), operation.Processing, "", operation.CannotCredit},
		"another amount settles nothing":          {after(approved, hears(pix.Confirmed, 99_99)), cashin.Approved, cashin.Lapse, operation.ProviderContradicts},
		"nor does an unknown status":              {after(approved, hears("PARKED", 100_00)), cashin.Approved, cashin.Lapse, operation.ProviderContradicts},
		"a credit with no answer is sent again":   {after(confirmed, posts(call.Unknown)), operation.Processing, operation.Post, ""},
		"a refused credit is planned again":       {after(confirmed, posts(call.Refused)), operation.Processing, cashin.Admit, operation.CannotCredit},
		"and needs nobody once it is made":        {after(confirmed, posts(call.Refused), posts(call.Done)), operation.Completed, "", ""},
		"a repeated confirmation changes nothing": {after(confirmed, posts(call.Done), confirmed), operation.Completed, "", ""},
		"a late rejection takes nothing back":     {after(confirmed, posts(call.Done), rejected), operation.Completed, "", operation.ProviderContradicts},
	} {
		var flag operation.Reason
		for _, f := range rule.c.Head().Flags {
			flag += f.Reason
		}
		assert.Equal(t, []any{rule.status, rule.next, rule.flag}, []any{rule.c.State().Status, rule.c.Next(start).Step, flag}, name)
	}
}

func TestOnlyAFreshApprovalSparesTheCheck(t *testing.T) {
	assert.False(t, after(approved, confirmed).State().NeedsCheck(start.Add(40*time.Second)))
	assert.True(t, after(approved, confirmed).State().NeedsCheck(start.Add(2*time.Minute)))
	assert.True(t, after(denied, confirmed).State().NeedsCheck(start))
}

func TestOurOwnCustomerGetsBackWhatCannotBeCredited(t *testing.T) {
	c := cashin.FromOwnCustomer("id", "cashout", payment, start)
	posts(call.Refused)(c)
	assert.Equal(t, operation.Failed, c.State().Status)
	assert.Empty(t, c.Head().Flags)
}

func TestTheFeeOfAPix(t *testing.T) {
	percent := decimal.RequireFromString
	for name, rule := range map[string]struct {
		fee          cashin.Fee
		amount, want pix.Amount
	}{
		"none by default":          {cashin.Fee{}, 100_00, 0},
		"flat plus percent":        {cashin.Fee{Flat: 50, Percent: percent("1.5")}, 100_00, 2_00},
		"half a centavo goes up":   {cashin.Fee{Percent: percent("1")}, 50, 1},
		"less than half goes down": {cashin.Fee{Percent: percent("1")}, 49, 0},
		"at least the minimum":     {cashin.Fee{Percent: percent("1"), Min: 2_00}, 100_00, 2_00},
		"at most the maximum":      {cashin.Fee{Percent: percent("5"), Max: 3_00}, 100_00, 3_00},
		"never more than the Pix":  {cashin.Fee{Flat: 5_00}, 1_00, 1_00},
	} {
		assert.Equal(t, rule.want, rule.fee.On(rule.amount), name)
	}
}

func TestWhoGetsACredit(t *testing.T) {
	c := after(confirmed)
	c.Plan(recipient, fee)
	c.Feed("block", "@pool", 30_00)
	assert.True(t, c.Posting().To.Equal(ledger.One("@customer", 69_00).Plus("@fees", 1_00).Plus("@pool", 30_00)))
	assert.True(t, c.State().Legs.Equal(ledger.One("@customer", 99_00).Plus("@fees", 1_00)), "blocked money is still the customer's")

	returned := cashin.Announce("id", pix.Payment{ID: "D1", Original: "E0", Amount: 100_00}, start)
	returned.Plan(recipient, fee)
	assert.Equal(t, ledger.One("@customer", 100_00), returned.Posting().To, "a refund pays no fee")
}
