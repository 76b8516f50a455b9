package cashout_test

import (
	"cmp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/domain/cashout"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

var (
	start        = time.Unix(1e9, 0)
	payer, payee = pix.Party{ISPB: "11111111", Branch: "1", Number: "1"}, pix.Party{ISPB: "22222222", Branch: "1", Number: "2"}
)

func initiate(to pix.Party, inCode, asked pix.Amount) (*cashout.Initiation, error) {
	return cashout.Initiate("initiation", ledger.Account{Alias: "@payer"}, pix.Payment{ID: "E1", Payer: payer, Payee: to, Amount: inCode}, asked, start)
}

func codeOf(err error) fault.Code { return cmp.Or(fault.From(err), &fault.Error{}).Code }

func TestWhatAConfirmationPays(t *testing.T) {
	for name, rule := range map[string]struct {
		inCode, asked, confirmed pix.Amount
		after                    time.Duration
		pays                     pix.Amount
		refusal                  fault.Code
	}{
		"the code's amount":                 {inCode: 5, pays: 5},
		"the amount asked for at the start": {asked: 6, pays: 6},
		"the amount confirmed":              {confirmed: 7, pays: 7},
		"one that all three agree on":       {inCode: 5, asked: 5, confirmed: 5, pays: 5},
		"not another than the code's":       {inCode: 5, asked: 6, refusal: fault.BadValue},
		"not another than was asked for":    {asked: 6, confirmed: 7, refusal: fault.BadValue},
		"not without an amount":             {refusal: fault.MissingField},
		"not after five minutes":            {asked: 6, after: cashout.InitiationLife, refusal: fault.InitiationExpired},
	} {
		var made *cashout.Cashout
		initiation, err := initiate(payee, rule.inCode, rule.asked)
		if err == nil {
			made, err = cashout.New("id", initiation, cashout.Confirmation{Amount: rule.confirmed}, start.Add(rule.after))
		}
		if assert.Equal(t, rule.refusal, codeOf(err), name) && err == nil {
			assert.Equal(t, ledger.One("@payer", rule.pays), made.State().Debit.From, name)
		}
	}
}

func TestAnInitiationPaysSomeoneElseOnce(t *testing.T) {
	_, err := initiate(payer, 5, 0)
	assert.Equal(t, fault.OwnAccount, codeOf(err))

	initiation, _ := initiate(payee, 5, 0)
	_, err = cashout.New("first", initiation, cashout.Confirmation{}, start)
	require.NoError(t, err)
	_, err = cashout.New("second", initiation, cashout.Confirmation{}, start)
	assert.Equal(t, fault.InitiationUsed, codeOf(err))
	initiation.Reopen()
	_, err = cashout.New("third", initiation, cashout.Confirmation{}, start)
	assert.NoError(t, err)
}

// sent is a cashout of 10.00 of which the provider has said those things in turn. With none it has not left.
func sent(t *testing.T, statuses ...pix.RecordStatus) *cashout.Cashout {
	initiation, _ := initiate(payee, 10_00, 0)
	c, err := cashout.New("id", initiation, cashout.Confirmation{}, start)
	require.NoError(t, err)
	for _, status := range statuses {
		c.Begin(payout.Send, start)
		c.Hear(pix.Record{Entity: pix.EntityPayment, Status: status, Payment: c.State().Payment}, start)
	}
	return c
}

func TestWhichCashoutsAPayeeMayRefund(t *testing.T) {
	for name, rule := range map[string]struct {
		heard   []pix.RecordStatus
		refusal fault.Code
	}{
		"one that was paid":              {heard: []pix.RecordStatus{pix.Confirmed}},
		"one whose verdict is late":      {heard: []pix.RecordStatus{pix.Processing}},
		"one paid after it was rejected": {heard: []pix.RecordStatus{pix.Rejected, pix.Confirmed}},
		"not one that was rejected":      {[]pix.RecordStatus{pix.Rejected}, fault.NotRefundable},
		"not one that has not left":      {refusal: fault.NotRefundable},
	} {
		assert.Equal(t, rule.refusal, codeOf(sent(t, rule.heard...).ExpectReturn("return", 1, start)), name)
	}
}

func TestRefundsStayWithinTheCashoutAndStopItsRelease(t *testing.T) {
	c := sent(t, pix.Processing)
	require.NoError(t, c.CheckRelease())
	for range 2 {
		require.NoError(t, c.ExpectReturn("first", 6_00, start))
	}
	assert.Equal(t, fault.ExceedsOriginal, codeOf(c.ExpectReturn("second", 4_01, start)))
	assert.Equal(t, fault.NotUnblockable, codeOf(c.CheckRelease()))
	c.ForgetReturn("first", start)
	assert.NoError(t, c.ExpectReturn("second", 10_00, start))
}
