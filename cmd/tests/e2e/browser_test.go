package e2e

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
	"time"

	"devolve/domain/operation"
	"devolve/ports"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var screenshots = flag.String("screenshots", "", "a directory for a picture of each console page")

type browser struct {
	t   *testing.T
	ctx context.Context
	// base carries the operator's credentials, as typing them in would.
	base string
}

func (w *world) browse() browser {
	path, err := exec.LookPath("chromium")
	if err != nil {
		w.t.Skip("chromium is not on PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.WindowSize(1320, 900), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("hide-scrollbars", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.WSURLReadTimeout(time.Minute))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	ctx, closeAllocator := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	w.t.Cleanup(func() { closeTab(); closeAllocator(); cancel() })
	b := browser{w.t, ctx, w.Info.API}
	login, err := url.Parse(w.Info.Console)
	require.NoError(w.t, err)
	login.User = url.UserPassword(w.Info.OperatorUser, w.Info.OperatorPassword)
	b.do(chromedp.Navigate(login.String()))
	return b
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	require.NoError(b.t, chromedp.Do(b.ctx, steps...))
}

func (b browser) open(path string) { b.do(chromedp.Navigate(b.base + path)) }

// follow does something that loads another page.
func (b browser) follow(step chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	response, err := chromedp.RunResponse(b.ctx, step)
	require.NoError(b.t, err)
	require.EqualValues(b.t, 200, response.Status)
}

func (b browser) text(selector string) string {
	text, err := chromedp.Run(b.ctx, chromedp.Text(selector))
	require.NoError(b.t, err)
	return text
}

func (b browser) photograph(name string) {
	if *screenshots != "" {
		picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
		require.NoError(b.t, err)
		require.NoError(b.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), picture, 0o644))
	}
}

func TestAnOperatorUnblocksARefundAndRunsARetry(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	stuck := p.stuckRefund("60.00")
	w.advance("10m")
	w.advance("10m")
	w.advance("10m")
	w.idle()
	w.resolve(stuck.returnID, body{"status": "CONFIRMED", "notify": false})

	b := w.browse()
	b.open("/admin")
	b.follow(chromedp.Click("#stuck a"))
	assert.Contains(t, b.text(".whereabouts"), "on hold in Midaz")
	b.follow(chromedp.Click("#unblock"))
	assert.Equal(t, "Completed", b.text("#status"))
	p.holds("40.00", "0.00")
	b.follow(chromedp.SendKeys("#search", p.e2e+"\r"))
	assert.Contains(t, b.text("tbody"), "Cash-in")

	// After this many failures a report waits minutes, so only the dashboard can make it go now.
	payee := w.customer(nil)
	w.btg("down")
	internal := p.payKey(payee.Text("pixKey"), "10.00")
	internal.becomes("COMPLETED")
	for range 9 {
		w.advance("6m")
	}
	w.idle()
	w.btg("confirm")
	report := w.api.ok(get, "/v1/reports", nil).Text("items.0.id")
	row := `//tr[contains(., "` + string(w.head(report).Failure.Ticket)[:8] + `")]`
	b.open("/admin/jobs/queues/operations?status=retry")
	assert.Contains(t, b.text(row), "connection refused")
	b.photograph("jobs")
	internal.btgHas()
	b.do(chromedp.Click(row+`//input[@type="checkbox"]`), chromedp.Click(`//button[@title="Run"]`))
	internal.btgHas("trck.002 10.00 CONFIRMED")
}

func TestAnOperatorRefundsAPixInPortuguese(t *testing.T) {
	w := newWorld(t)
	p := w.customer(nil).receive("2500.00")
	b := w.browse()
	b.open("/admin/operations/" + p.id)
	b.follow(chromedp.Click("#language"))
	assert.Equal(t, "Concluído", b.text("#status"))
	b.do(chromedp.SetValue("#refund [name=amount]", "1.234,5"))
	b.follow(chromedp.Click("#refund button"))
	assert.Contains(t, b.text("#review"), "1.234,50")
	review, err := chromedp.Run(b.ctx, chromedp.Location())
	require.NoError(t, err)
	b.follow(chromedp.Click("#review button"))
	b.follow(chromedp.Reload())
	b.do(chromedp.Navigate(review))
	b.follow(chromedp.Click("#review button"))
	assert.Contains(t, b.text("main"), "operador operator")
	w.idle()
	p.btgHas("pacs.004 1234.50 MD06 CONFIRMED")
	p.holds("1265.50", "0.00")
}

var (
	markup  = regexp.MustCompile(`(?s)<pre.*?</pre>|<[^>]*>`)
	english = regexp.MustCompile(`(?m).{0,40}(^| )(the|of|and|is|was|has|not|to|by|with|from|refund|payment|account|request|report|failed)( |$).{0,40}`)
)

// TestEveryPage also takes the pictures: go test ./cmd/tests/e2e -run EveryPage -screenshots DIR.
func TestEveryPage(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	shop, person := w.customer(body{"fee": "1.50", "balance": "9000.00"}), w.customer(body{"balance": "9000.00"})
	hours := 2
	if *screenshots != "" {
		hours = 23
	}
	for hour := range hours {
		for n := range 2 + (hour*hour+3*hour)%7 + hour/3 {
			p := shop.receive(fmt.Sprintf("%d.90", 49+137*n+11*hour))
			if n%3 == 0 {
				w.btg(map[bool]string{true: "reject", false: "confirm"}[(hour+n)%7 == 1])
				p.refund("49.90")
				w.idle()
				w.btg("confirm")
			}
			if n%4 == 1 {
				person.payKey(shop.Text("pixKey"), "35.00")
			}
		}
		w.advance("1h")
	}
	disputed := person.receive("1840.00")
	report, request := disputed.reported(nil), disputed.demanded("fraud", nil)
	undone := w.scammed().recovered()
	undone.bringsBack("900.00", hop("900.00", "100.00"), hop("500.00", "500.00"), body{"amount": "70.00", "result": "disagreed"}, hop("400.00", "300.00"))
	undone.spend("450.00")
	assert.Equal(t, 422, w.act(undone.id, "undo", nil).Status, "it takes a confirmation")
	w.mustAct(undone.id, "undo", url.Values{"confirm": {"yes"}})
	w.asksAttention(undone.id, operation.SendBackShort)
	assert.Contains(t, w.operator.ok(get, "/admin/operations/"+undone.id, nil).Raw, "150.00 with our customer · R$\u00a0350.00 sent back")
	w.pixOf100().reported(nil).move("closed", agreed)
	marker := w.api.ok(get, markers, nil).Text("items.0.id")
	done := shop.receive("250.00").refundFor("MD06", body{"amount": "250.00", "description": "Pedido 8841 cancelado"})
	done.becomes("COMPLETED")
	refundable := shop.receive("420.00")
	refundable.stuckRefund("120.00")
	lost := shop.receive("1299.00").lostRefund("1299.00")
	w.advance("12m")
	w.idle()
	stray := w.tell(w.BTG.Sign([]byte(`{"entity": "PixAutomatic", "status": "CONFIRMED"}`))).Text("id")

	uncredited := w.customer(nil).uncreditable()
	w.mustAct(uncredited.id, "pause", nil)

	pages := map[string]string{
		"overview": "/admin", "week": "/admin?period=week", "attention": "/admin/attention", "cases": "/admin/cases",
		"operations": "/admin/operations", "search": "/admin/search?q=" + disputed.e2e,
		"refund": "/admin/operations/" + done.id, "stuck": "/admin/operations/" + lost.id, "cashin": "/admin/operations/" + disputed.id,
		"report": "/admin/operations/" + report.id, "request": "/admin/operations/" + request.id, "event": "/admin/operations/" + stray,
		"recovery": "/admin/operations/" + undone.id, "marker": "/admin/operations/" + marker, "uncredited": "/admin/operations/" + uncredited.id,
		"review":     "/admin/operations/" + refundable.id + "/refund?" + form("amount", "100,50", "reason", "MD06").Encode(),
		"refundable": "/admin/operations/" + refundable.id,
	}
	paths := slices.Collect(maps.Values(pages))
	for _, show := range []string{"Stuck", "Failed", "Reports", "MED", "Recoveries", "Fraud+markers", "Waiting+webhooks", "Clearing", "Reconciliations"} {
		paths = append(paths, "/admin/operations?show="+show)
	}
	all, err := w.App.Search(t.Context(), ports.Query{Limit: 200, Descending: true})
	require.NoError(t, err)
	for _, op := range all {
		paths = append(paths, "/admin/operations/"+string(op.Head().ID))
	}
	untranslated := map[string]bool{}
	for _, path := range paths {
		assert.Contains(t, w.operator.ok(get, path, nil).Raw, "</html>")
		text := markup.ReplaceAllString(w.operator.with("Accept-Language", "pt-BR").ok(get, path, nil).Raw, "\n")
		for _, words := range english.FindAllString(text, -1) {
			untranslated[words] = true
		}
	}
	assert.Empty(t, untranslated)
	if *screenshots != "" {
		b := w.browse()
		for _, language := range []string{"en", "pt-BR"} {
			b.open("/admin?lang=" + language)
			for name, path := range pages {
				b.open(path)
				b.photograph(name + "." + language)
			}
		}
		b.open("/docs")
		b.photograph("docs")
	}
}
