package e2e

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"devolve/domain/operation"
)

const queues = "/admin/jobs/api/queues/"

func TestAFirstSendThatFailsIsARetryInTheDashboard(t *testing.T) {
	w := newWorld(t)
	r := w.pixOf100().lostRefund("10.00")
	ticket := string(w.head(r.id).Failure.Ticket)
	eventually(t, "send to BTG: BTG (send) answered 504", func() string {
		return w.operator.ok(get, queues+"operations/retry_tasks", nil).Text(`tasks.#(id=="` + ticket + `").error_message`)
	})
	w.btg("confirm")
	w.operator.try(post, queues+"operations/retry_tasks/"+ticket+":run", nil)
	r.becomes("COMPLETED")
	r.of.btgHas("pacs.004 10.00 MD06 CONFIRMED")
}

func TestPausingTheQueueStopsSends(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	w.operator.expect(204, post, queues+"operations:pause", nil)
	eventually(t, true, func() bool { return strings.Contains(w.log.String(), `"lane":"operations","paused":true`) })
	r := p.refund("10.00")
	eventually(t, true, func() bool {
		return strings.Contains(w.operator.ok(get, queues+"operations/pending_tasks", nil).Raw, r.id)
	})
	assert.Equal(t, operation.Lease{}, w.head(r.id).Lease)
	p.btgHas()
	w.operator.expect(204, post, queues+"operations:resume", nil)
	r.becomes("COMPLETED")
}

func TestAPausedQueueIsShown(t *testing.T) {
	w := newWorld(t)
	paused := func(queue, value string) {
		t.Helper()
		assert.Contains(t, w.operator.ok(get, "/metrics", nil).Raw, `devolve_queue_paused{queue="`+queue+`"} `+value+"\n")
		overview := w.operator.ok(get, "/admin", nil).Raw
		assert.Equal(t, value == "1", strings.Contains(overview, `data-paused="`+queue+`"`), "the overview's banner")
	}
	for _, queue := range []string{"operations", "webhooks"} {
		paused(queue, "0")
		w.operator.expect(204, post, queues+queue+":pause", nil)
		paused(queue, "1")
		assert.Contains(t, w.operator.with("Accept-Language", "pt-BR").ok(get, "/admin", nil).Raw, "está pausada")
		w.operator.expect(204, post, queues+queue+":resume", nil)
		paused(queue, "0")
	}
}

func TestAChangeInTheDashboardIsLoggedWithItsOperator(t *testing.T) {
	w := newWorld(t)
	w.operator.ok(get, "/admin/jobs/api/queues", nil)
	w.operator.expect(204, post, queues+"webhooks:pause", nil)
	assert.Contains(t, w.log.String(), `"operator":"`+w.Info.OperatorUser+`","method":"POST","path":"`+queues+`webhooks:pause"`)
	assert.Equal(t, 1, strings.Count(w.log.String(), "dashboard action"))
}
