package med_test

import (
	"cmp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

var (
	start     = time.Date(2026, 3, 10, 15, 0, 0, 0, time.UTC)
	deadlines = med.Deadlines{
		FraudDays: 80, FlawDays: 89, Analysis: 168 * time.Hour, AnalysisMargin: 24 * time.Hour,
		RefundStep: 72 * time.Hour, Answer: 24 * time.Hour, AnswerMargin: time.Hour,
	}
	agreed = med.Analysis{Finding: med.Agreed, FraudType: "other"}
)

const day = 24 * time.Hour

func filing(role med.Role) med.Filing {
	return med.Filing{ID: "case", Subject: med.Subject{Role: role}, Amount: 100_00, OpenedAt: start}
}

func newReport(role med.Role) *med.Infraction {
	return med.NewInfraction(filing(role), "scam", deadlines, start)
}

func newRequest(role med.Role) *med.Request {
	return med.NewRequest(filing(role), med.Fraud, med.InfractionState{}, deadlines, start)
}

func codeOf(err error) fault.Code { return cmp.Or(fault.From(err), &fault.Error{}).Code }

func TestWhoMayCloseOrCancelACase(t *testing.T) {
	for role, rule := range map[med.Role]struct {
		closing, cancelling fault.Code
		// told is what the provider must hear of a new report.
		told []operation.Status
	}{
		med.Incoming: {cancelling: fault.IllegalMove, told: []operation.Status{med.Acknowledged}},
		med.Outgoing: {closing: fault.IllegalMove, told: []operation.Status{med.Open}},
		med.InHouse:  {},
	} {
		assert.Equal(t, rule.told, newReport(role).State().Untold, role)
		assert.Equal(t, rule.closing, codeOf(newReport(role).Close(agreed, start)), role)
		assert.Equal(t, rule.closing, codeOf(newRequest(role).Reject(med.OtherReason, "", start)), role)
		assert.Equal(t, rule.cancelling, codeOf(newReport(role).Cancel(start)), role)
		assert.Equal(t, rule.cancelling, codeOf(newRequest(role).Cancel(start)), role)
	}
}

func TestWhenAReportAgainstUsKeepsMoneyBlocked(t *testing.T) {
	closeAs := func(analysis med.Analysis) func(*med.Infraction) {
		return func(i *med.Infraction) { require.NoError(t, i.Close(analysis, start)) }
	}
	for name, rule := range map[string]struct {
		happens  func(*med.Infraction)
		status   operation.Status
		claiming bool
	}{
		"from its arrival":            {func(*med.Infraction) {}, med.Acknowledged, true},
		"after we agree":              {closeAs(agreed), med.Closed, true},
		"after silence, which agrees": {func(i *med.Infraction) { require.NoError(t, i.Expire(start.Add(6*day))) }, med.Closed, true},
		"not after we disagree":       {closeAs(med.Analysis{Finding: med.Disagreed}), med.Closed, false},
		"not once it is cancelled":    {func(i *med.Infraction) { closeAs(agreed)(i); i.Hear(med.Notice{Status: med.Cancelled}, start) }, med.Cancelled, false},
		"not once its recovery ends":  {func(i *med.Infraction) { closeAs(agreed)(i); i.Hear(med.Notice{Ended: true}, start) }, med.Closed, false},
	} {
		report := newReport(med.Incoming)
		rule.happens(report)
		assert.Equal(t, []any{rule.status, rule.claiming}, []any{report.State().Status, report.State().Claiming}, name)
	}
}

func TestACaseAgainstUsIsAnsweredItsMarginBeforeItIsDue(t *testing.T) {
	assert.Equal(t, start.Add(6*day), newReport(med.InHouse).Next(start).At)
	request := newRequest(med.Incoming)
	assert.Equal(t, start.Add(23*time.Hour), request.Next(start).At)
	assert.False(t, request.Expire(start.Add(23*time.Hour-1)))
	assert.True(t, request.Expire(start.Add(23*time.Hour)))
}

func TestARequestClosesWithWhatWasReallyRefunded(t *testing.T) {
	for name, rule := range map[string]struct {
		refunds  []pix.Amount
		result   med.Result
		refunded pix.Amount
	}{
		"all of it":             {[]pix.Amount{100_00}, med.TotallyAccepted, 100_00},
		"all of it, in parts":   {[]pix.Amount{60_00, 40_00}, med.TotallyAccepted, 100_00},
		"less than was asked":   {[]pix.Amount{99_99}, med.PartiallyAccepted, 99_99},
		"nothing could be paid": {nil, med.Rejected, 0},
	} {
		request := newRequest(med.Incoming)
		for _, amount := range rule.refunds {
			request.Count(med.Repayment{Refund: operation.ID(amount.String()), Amount: amount})
		}
		request.Accept(med.Acceptance{Otherwise: med.NoBalance}, start)
		for _, amount := range rule.refunds {
			assert.Equal(t, med.Open, request.State().Status, "%s: it waits for each refund", name)
			request.RefundSettled(operation.ID(amount.String()), start)
		}
		s := request.State()
		assert.Equal(t, []any{med.Closed, rule.result, rule.refunded}, []any{s.Status, s.Outcome.Result, s.Outcome.Refunded}, name)
	}
}

func TestWhatWeMayAskBack(t *testing.T) {
	report := newReport(med.InHouse)
	require.NoError(t, report.Close(agreed, start))
	reported := []med.InfractionState{report.State()}
	for name, rule := range map[string]struct {
		paid    med.Paid
		kind    med.RequestType
		after   time.Duration
		refusal fault.Code
	}{
		"a flaw, for 89 days":            {med.Paid{}, med.OperationalFlaw, 89 * day, ""},
		"and no longer":                  {med.Paid{}, med.OperationalFlaw, 90 * day, fault.ContestExpired},
		"a fraud, for 72 h once agreed":  {med.Paid{Reports: reported}, med.Fraud, 3 * day, ""},
		"and no later":                   {med.Paid{Reports: reported}, med.Fraud, 3*day + 1, fault.ContestExpired},
		"no fraud without a report":      {med.Paid{}, med.Fraud, 0, fault.ReportRequired},
		"no more than is unrefunded":     {med.Paid{Unreturned: 9_99}, med.OperationalFlaw, 0, fault.ExceedsOriginal},
		"nothing beside an open request": {med.Paid{Requests: []med.RequestState{newRequest(med.Outgoing).State()}}, med.OperationalFlaw, 0, fault.CaseExists},
	} {
		rule.paid.SettledAt, rule.paid.Unreturned = start, cmp.Or(rule.paid.Unreturned, 10_00)
		_, err := rule.paid.CheckRequest(rule.kind, 10_00, deadlines, start.Add(rule.after))
		assert.Equal(t, rule.refusal, codeOf(err), name)
	}
}
