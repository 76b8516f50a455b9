package med_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/domain/call"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

func newRecovery(manual bool) *med.Recovery {
	r, _ := med.NewRecovery("recovery", filing(med.Outgoing), med.Opening{Complaint: med.Complaint{Situation: "scam"}, Manual: manual}, deadlines, start)
	told(r)
	return r
}

func told(r *med.Recovery) { r.Told(call.Result[med.ProviderID]{Outcome: call.Done}, start) }

func TestWhatEachStateOfARecoveryAllows(t *testing.T) {
	for status, rule := range map[operation.Status]struct{ editing, refunding fault.Code }{
		med.Created:          {refunding: fault.IllegalMove},
		med.Tracked:          {refunding: fault.IllegalMove},
		med.AwaitingAnalysis: {refunding: fault.IllegalMove},
		med.Analysed:         {editing: fault.IllegalMove},
		med.Refunding:        {fault.IllegalMove, fault.IllegalMove},
		med.Completed:        {fault.IllegalMove, fault.IllegalMove},
		med.Cancelled:        {fault.IllegalMove, fault.IllegalMove},
	} {
		r := newRecovery(false)
		r.Hear(med.Notice{Status: status}, deadlines, start)
		r.Hear(med.Notice{Status: med.Created}, deadlines, start)
		assert.Equal(t, status, r.State().Status, "old news changes nothing")
		assert.Equal(t, rule.editing, codeOf(r.Edit(med.Complaint{Details: "more"}, start)), status)
		assert.Equal(t, rule.refunding, codeOf(r.StartRefundStep(start)), status)
		r.Cancel(true, start)
		assert.Equal(t, med.Cancelled, r.State().Status, status)
	}
}

func TestTheRefundStepsHoursRunFromTheAnalysis(t *testing.T) {
	for manual, startsAt := range map[bool]time.Time{false: start.Add(71 * time.Hour), true: {}} {
		r := newRecovery(manual)
		r.Hear(med.Notice{Status: med.Analysed, AnalysedAt: start}, deadlines, start.Add(day))
		assert.Equal(t, startsAt, r.State().RefundAt)
		assert.Equal(t, fault.ContestExpired, codeOf(r.StartRefundStep(start.Add(3*day+1))))
		require.NoError(t, r.StartRefundStep(start.Add(3*day)))
		r.Told(call.Result[med.ProviderID]{Outcome: call.Refused}, start)
		assert.Equal(t, med.Analysed, r.State().Status, "a step that was refused can be asked for again")
	}
}

func TestRecoveredMoneyGoesBackInOrderOnceBTGAgrees(t *testing.T) {
	r, credits := newRecovery(false), map[operation.ID]cashin.State{}
	for _, amount := range []pix.Amount{30_00, 50_00, 20_00} {
		credit := cashin.State{Payment: pix.Payment{Amount: amount}}
		credit.ID, credit.CreatedAt = operation.ID(amount.String()), start
		credits[credit.ID] = credit
		r.Receive(credit, amount, start)
		r.Receive(credit, amount, start)
	}
	sendBack := func(balance pix.Amount) (sent []pix.Amount) {
		for next, more := r.State().NextToSendBack(); more; next, more = r.State().NextToSendBack() {
			paid := payout.State{Verdict: payout.Paid}
			require.NoError(t, r.SendBack(credits[next.CashIn], balance, func(amount pix.Amount) (operation.ID, error) {
				paid.ID, paid.Payment.Amount = next.CashIn+operation.ID(amount.String()), amount
				sent, balance = append(sent, amount), balance-amount
				return paid.ID, nil
			}, start))
			r.ReturnEnded(paid, start)
		}
		return sent
	}
	r.Cancel(true, start)
	assert.Empty(t, sendBack(100_00))
	told(r)
	assert.Equal(t, []pix.Amount{30_00, 15_00}, sendBack(45_00))
	assert.True(t, r.Head().Flagged(operation.SendBackShort))
	assert.Empty(t, sendBack(100_00), "the rest waits for a person")
	r.Renew(start)
	assert.Equal(t, []pix.Amount{35_00, 20_00}, sendBack(100_00))
	assert.Empty(t, r.Head().Flags)
}
