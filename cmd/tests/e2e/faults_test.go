package e2e

import (
	"net/url"
	"testing"

	"github.com/hibiken/asynq"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/jobs"
	"devolve/cmd/internal/service"
	"devolve/cmd/internal/testbed"
	"devolve/domain/operation"
)

func (w *world) closedHolds(commits, cancels int) {
	w.t.Helper()
	gotCommits, gotCancels := w.holdsClosed()
	assert.Equal(w.t, []int{commits, cancels}, []int{gotCommits, gotCancels}, "commits and cancels")
}

func (w *world) inspector() (*asynq.Inspector, *asynq.Client) {
	redis, err := jobs.ParseRedisURL(w.Redis.URL(), nil)
	require.NoError(w.t, err)
	inspector, client := asynq.NewInspector(redis), asynq.NewClient(redis)
	w.t.Cleanup(func() { _, _ = inspector.Close(), client.Close() })
	return inspector, client
}

func TestSilenceIsNotFailure(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	confirmed, rejected := p.stuckRefund("60.00"), p.stuckRefund("40.00")
	for range 4 {
		w.advance("2m")
	}
	w.idle()
	p.holds("0.00", "100.00")
	w.resolve(confirmed.returnID, body{"status": "CONFIRMED", "deliveries": 3})
	w.resolve(rejected.returnID, body{"status": "ERROR", "deliveries": 3})
	confirmed.becomes("COMPLETED")
	has(t, rejected.becomes("FAILED"), "failedReason", "AB03")
	p.holds("40.00", "0.00")
	w.closedHolds(1, 1)
}

func TestThePollSettlesWhatNoWebhookDoes(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	w.btg("mute")
	r := p.refund("10.00")
	w.advance("50s")
	w.idle()
	r.becomes("PROCESSING")
	w.advance("11s")
	r.becomes("COMPLETED")
}

func TestAnUnknownSendIsRepeatedOnlyUnderItsIDAndNotForEver(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	w.btg("blind")
	p.refund("1.00").becomes("COMPLETED")

	r := p.lostRefund("2.00")
	w.btg("confirm")
	w.advance("6s")
	r.becomes("COMPLETED")
	assert.Equal(t, r.returnID, w.BTG.Messages(p.e2e)[1].ID)

	r = p.lostRefund("3.00")
	w.advance("11m")
	w.asksAttention(r.id, operation.ProviderHasNoRecord)
	w.btg("confirm")
	w.advance("1h")
	w.idle()
	p.btgHas("pacs.004 1.00 MD06 CONFIRMED", "pacs.004 2.00 MD06 CONFIRMED")
	p.holds("94.00", "3.00")
}

func TestARefusedResendDoesNotReleaseTheHold(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	r := p.lostRefund("10.00")
	w.btg("refuse")
	w.advance("6s")
	w.advance("1m")
	w.asksAttention(r.id, operation.ProviderHasNoRecord)
	p.holds("90.00", "10.00")
	w.resolve(r.returnID, body{"status": "CONFIRMED"})
	r.becomes("COMPLETED")
	w.asksAttention(r.id)
}

func TestWhatIsAcceptedWhileMidazIsDownEndsWhenItReturns(t *testing.T) {
	w := newWorld(t)
	p, broke, blocked := w.pixOf100(), w.pixOf100(), w.pixOf100()
	broke.spend("100.00")
	blocked.set("blocked")
	confirmed := p.stuckRefund("5.00")
	w.midaz(body{"fault": "down"})
	w.resolve(confirmed.returnID, body{"status": "CONFIRMED"})
	refunds := []refund{p.refund("10.00"), broke.refund("10.00"), blocked.refund("10.00")}
	has(t, refunds[0], "status", "PENDING")
	w.fails(confirmed.id)
	w.advance("20m") // Far past Midaz's 300 s, which do not count for calls that never left.
	w.asksAttention(confirmed.id, operation.StepFailing)

	w.midaz(body{"fault": "none"})
	w.advance("30s")
	confirmed.becomes("COMPLETED")
	w.asksAttention(confirmed.id)
	refunds[0].becomes("COMPLETED")
	has(t, refunds[1].becomes("FAILED"), "failedReason", "INSUFFICIENT_FUNDS")
	has(t, refunds[2].becomes("FAILED"), "failedReason", "ACCOUNT_CANNOT_SEND")
	w.announced(refunds[1].id, "refund.failed")
	p.holds("85.00", "0.00")
	has(t, broke.api.ok(get, broke.path(), nil), "refundableAmount", "100.00")
}

func TestALostAnswerFromMidazMovesMoneyOnce(t *testing.T) {
	w := newWorld(t)
	w.midaz(body{"fault": "loseAnswer", "on": "create", "times": 1})
	p := w.pixOf100()

	w.midaz(body{"fault": "loseAnswer", "on": "create", "times": 1})
	r := p.refund("10.00")
	has(t, r, "status", "PENDING")
	w.Book.ForgetKeys()
	r.becomes("COMPLETED")

	w.midaz(body{"fault": "loseAnswer", "on": "commit", "times": 1})
	p.refund("20.00").becomes("COMPLETED")
	w.btg("reject")
	w.midaz(body{"fault": "loseAnswer", "on": "cancel", "times": 1})
	p.refund("30.00").becomes("FAILED")
	p.holds("70.00", "0.00")
	w.closedHolds(2, 1)
}

func TestAHalfAppliedCreateIsNeverSentAgain(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	w.midaz(body{"fault": "halfApply", "on": "create", "times": 1})
	r := p.refund("10.00")
	w.advance("5s")
	w.advance("3m")
	w.asksAttention(r.id, operation.PostingUnknown)
	w.advance("11h")
	w.idle()
	p.holds("90.00", "10.00")
	p.btgHas()

	finding := url.Values{"reason": {"LEDGER_POSTING_UNKNOWN"}, "decision": {"applied"}, "note": {"the hold is in the balance"}}
	assert.Contains(t, w.act(r.id, "resolve", finding).Raw, "Transaction is required")
	finding.Set("transaction", w.Book.Entries()[0].ID)
	assert.Contains(t, w.act(r.id, "resolve", finding).Raw, "Transaction is not in Midaz with")
	finding.Set("transaction", w.Book.Entries()[1].ID)
	w.mustAct(r.id, "resolve", finding)
	r.becomes("COMPLETED")
	p.holds("90.00", "0.00")
}

func TestAHalfAppliedCommitIsNeverRepeatedAfterTheLock(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	p := w.pixOf100()
	w.midaz(body{"fault": "halfApply", "on": "commit", "times": 1})
	r := p.refund("10.00")
	w.fails(r.id)
	w.advance("6m")
	w.asksAttention(r.id, operation.HoldUnknown)
	r.becomes("COMPLETED")
	w.mustAct(r.id, "retry", nil)
	w.idle()
	w.mustAct(r.id, "resolve", url.Values{"reason": {"LEDGER_HOLD_UNKNOWN"}, "decision": {"applied"}, "note": {"nothing is on hold"}})
	w.idle()
	p.holds("90.00", "0.00")
	w.closedHolds(1, 0)
	w.announced(r.id, "refund.completed")
}

func TestTasksMayVanishOrRunAgain(t *testing.T) {
	t.Parallel()
	w := startWorld(t, testbed.Options{NoServe: true})
	stop, err := w.Serve(service.All)
	require.NoError(t, err)
	w.login()
	p := w.pixOf100()
	require.NoError(t, stop())

	stop, err = w.Serve(service.API)
	require.NoError(t, err)
	queued := p.refund("10.00")
	require.NoError(t, w.Redis.Close())
	has(t, w.api.ok(get, "/readyz", nil), "status", "degraded")
	unqueued := p.refund("20.00")
	require.NoError(t, w.Redis.Start(t.Context()))
	require.NoError(t, stop())
	p.btgHas()

	_, err = w.Serve(service.All)
	require.NoError(t, err)
	queued.becomes("COMPLETED")
	unqueued.becomes("COMPLETED")

	inspector, client := w.inspector()
	for _, id := range []string{queued.id, p.id} {
		task, err := client.Enqueue(asynq.NewTask("advance", []byte(id)), asynq.Queue("operations"))
		require.NoError(t, err)
		eventually(t, true, func() bool {
			_, err := inspector.GetTaskInfo("operations", task.ID)
			return err != nil
		})
	}
	p.holds("70.00", "0.00")
	w.closedHolds(2, 0)
	assert.Equal(t, 1, w.BTG.Messages(p.e2e)[0].Sends)
}

func TestAnArchivedTaskDoesNotBlockItsOperation(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	w.btg("down")
	r := p.refund("10.00")
	inspector, _ := w.inspector()
	eventually(t, true, func() bool {
		archived, _ := inspector.ArchiveAllRetryTasks("operations")
		return archived > 0
	})
	tasks, err := inspector.ListArchivedTasks("operations")
	require.NoError(t, err)
	assert.Equal(t, r.id, string(tasks[0].Payload))
	assert.Contains(t, tasks[0].LastErr, "send to BTG")
	w.btg("confirm")
	w.advance("30s")
	r.becomes("COMPLETED")
}
