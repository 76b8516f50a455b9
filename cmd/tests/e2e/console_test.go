package e2e

import (
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"devolve/cmd/internal/testbed"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

func TestTheOperatorsRoutesAreGuarded(t *testing.T) {
	w := newWorld(t)
	r := w.pixOf100().lostRefund("10.00")
	nobody := w.anonymous()
	nobody.unchecked = true
	for _, path := range []string{"/admin", "/admin/jobs/", "/admin/jobs/api/queues", "/admin/operations/" + r.id, "/metrics"} {
		nobody.expect(401, get, path, nil)
		nobody.with("Authorization", w.api.Header.Get("Authorization")).expect(401, get, path, nil)
		assert.NotContains(t, w.operator.ok(get, path, nil).Header.Get("Content-Security-Policy"), "http")
	}
	release := "/admin/operations/" + r.id + "/release"
	for _, path := range []string{release, "/admin/jobs/api/queues/operations:pause"} {
		w.operator.with("Sec-Fetch-Site", "cross-site").expect(403, post, path, "confirm=yes")
		w.operator.with("Origin", "https://elsewhere.example").expect(403, post, path, "confirm=yes")
	}
	assert.Contains(t, w.act(r.id, "release", nil).Raw, "Tick the confirmation")
	assert.Contains(t, w.act(r.id, "unblock", nil).Raw, "the hold stays")
	r.becomes("PROCESSING")
	w.mustAct(r.id, "release", url.Values{"confirm": {"yes"}})
	r.becomes("FAILED")
	assert.Contains(t, w.operator.ok(get, "/admin/operations/"+r.id, nil).Raw, "by operator operator")

	wrong := nobody.with("Authorization", "Basic b3BlcmF0b3I6Z3Vlc3M=") // operator:guess
	eventually(t, 429, func() int { return wrong.try(get, "/admin", nil).Status })
}

func TestAViewerReadsAllAndChangesNothing(t *testing.T) {
	w := worldWith(t, "VIEWER_CREDENTIALS", "prometheus:only-looks-at-it")
	viewer := w.operator.with("Authorization", basic("prometheus", "only-looks-at-it")).with("Content-Type", "application/x-www-form-urlencoded")
	p := w.pixOf100()
	r := p.lostRefund("10.00")
	for _, path := range []string{"/metrics", "/admin", "/admin/operations.csv", "/admin/jobs/", "/admin/jobs/api/queues", "/admin/operations/" + p.id, "/admin/operations/" + r.id} {
		assert.NotContains(t, viewer.ok(get, path, nil).Raw, `method="post"`, path)
	}
	sent := form("confirm", "yes", "amount", "1", "reason", "MD06").Encode()
	for _, path := range []string{"/admin/operations/" + r.id + "/release", "/admin/operations/" + p.id + "/refund", "/admin/jobs/api/queues/operations:pause"} {
		viewer.expect(403, post, path, sent)
	}
	viewer.expect(403, del, "/admin/jobs/api/queues/operations", nil)
	p.holds("90.00", "10.00")
}

func TestTheConsoleSpeaksTheBrowsersLanguage(t *testing.T) {
	w := newWorld(t)
	p := w.customer(nil).uncreditable()
	page := "/admin/operations/" + p.id
	for accepted, want := range map[string]string{"": "en", "pt-BR,pt;q=0.9,en;q=0.8": "pt-BR", "pt-PT": "pt-BR", "en-US,pt;q=0.5": "en", "ja": "en", ";;=": "en"} {
		shown := w.operator.with("Accept-Language", accepted).ok(get, page, nil).Raw
		assert.Contains(t, shown, `<html lang="`+want+`"`, accepted)
		assert.Contains(t, shown, map[string]string{"en": "R$\u00a010.00", "pt-BR": "R$\u00a010,00"}[want], accepted)
		assert.Contains(t, shown, `data-flag="CANNOT_CREDIT"`)
	}
}

func TestTheConsoleIsOffUnlessConfigured(t *testing.T) {
	t.Parallel()
	w := startWorld(t, testbed.Options{Env: map[string]string{"OPERATOR_CREDENTIALS": ""}})
	for _, path := range []string{"/admin", "/admin/jobs", "/metrics"} {
		w.operator.expect(404, get, path, nil)
	}
}

func TestSearchFindsByAnyIDAndTextStaysText(t *testing.T) {
	w := newWorld(t)
	const markup = `<script>alert("x")</script>`
	p := w.pixOf100()
	r := p.refundFor("MD06", body{"amount": "10.00", "description": markup})
	event := w.announced(r.id, "refund.completed").Get("id").String()
	p.put(root, "pedido-42", body{"valor": "1.00"})
	find := func(text string) reply { return w.operator.try(get, "/admin/search?q="+url.QueryEscape(text), nil) }
	for text, id := range map[string]string{strings.ToUpper(r.id): r.id, r.returnID: r.id, event: event, w.Book.Entries()[1].ID: r.id} {
		assert.Equal(t, "/admin/operations/"+id, find(text).Header.Get("Location"))
	}
	assert.Equal(t, 303, find("pedido-42").Status)
	for _, text := range []string{p.e2e, p.customer.id} {
		assert.Contains(t, find(text).Raw, p.id)
		assert.Contains(t, find(text).Raw, r.id)
	}
	for _, text := range []string{markup, uuid.NewString(), "\x00", "' OR 1=1 --"} {
		assert.Contains(t, find(text).Raw, "Nothing goes by that id")
	}
	for _, page := range []reply{find(markup), w.operator.ok(get, "/admin/operations/"+r.id, nil)} {
		assert.NotContains(t, page.Raw, "<script")
		assert.Contains(t, page.Raw, "&lt;script&gt;")
	}
	assert.Contains(t, w.operator.ok(get, "/admin/operations/"+r.id+"?compare=now", nil).Raw, "<b>Agrees</b>")
	w.mustAct(event, "resend", nil)
	eventually(t, 2, func() int { return strings.Count(w.control.ok(get, "/webhooks", nil).Text("items.#.body.id"), event) })
}

func TestMetrics(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	p.refund("1.00").becomes("COMPLETED")
	p.demanded("operational_flaw", nil)
	r := p.lostRefund("2.00")
	w.advance("11m")
	w.asksAttention(r.id, operation.ProviderHasNoRecord)
	scraped := w.operator.ok(get, "/metrics", nil).Raw
	for _, line := range []string{
		`devolve_http_requests_total\{method="POST",route="/v1/transfers/:transfer_id/refunds",status="201"\} 2`,
		`devolve_remote_calls_total\{call="commit",outcome="done",service="midaz"\} 1`,
		`devolve_remote_calls_total\{call="send",outcome="unknown",service="btg"\} \d`,
		`devolve_settlement_duration_seconds_count\{kind="refund",status="completed"\} 1`,
		`devolve_oldest_unfinished_seconds\{kind="refund"\} 6\d\d\.`,
		`devolve_attention_operations\{reason="PROVIDER_HAS_NO_RECORD"\} 1`,
		`devolve_med_next_deadline_seconds\{kind="refund_request"\} 85\d\d\d\.`,
		`devolve_trck002_lag_p99_seconds 0`, `devolve_webhook_backlog 0`, `devolve_store_up\{store="redis"\} 1`,
	} {
		assert.Regexp(t, line, scraped)
	}
	w.tryLogin("", "")
	scraped, rules := w.operator.ok(get, "/metrics", nil).Raw, readProject(t, "docs/alerts.yml")
	for _, metric := range regexp.MustCompile(`devolve_\w+`).FindAllString(rules, -1) {
		assert.Contains(t, scraped, "# TYPE "+metric+" ", "an alert watches it")
	}
	for _, alert := range regexp.MustCompile(`alert: (\w+)`).FindAllStringSubmatch(rules, -1) {
		assert.True(t, strings.Contains(readProject(t, "docs/runbook.md"), "`"+alert[1]+"`"), "the runbook lacks %s", alert[1])
	}
}

func TestTheDailyReconciliationRaisesAttention(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	p := w.pixOf100()
	var refunds []refund
	for range 20 { // More than a page.
		refunds = append(refunds, p.refund("1.00"))
	}
	changed := refunds[len(refunds)-1]
	changed.becomes("COMPLETED")
	w.resolve(changed.returnID, body{"status": "ERROR", "notify": false})
	w.idle()
	w.Clock.Advance(pix.StartOfDay(w.head(changed.id).UpdatedAt, 1).Sub(w.Clock.Now()) + time.Minute)
	assert.NoError(t, w.App.KeepHouse(t.Context()))
	w.asksAttention(changed.id, operation.ReconciliationDiffers)
	w.asksAttention(refunds[0].id)
	assert.Contains(t, w.operator.ok(get, "/admin/attention", nil).Raw, changed.id)
}
