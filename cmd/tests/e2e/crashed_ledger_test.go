package e2e

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/application"
	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// These are what a Midaz that was killed leaves behind.

// outwaits lets the ledger's locks, and our own patience with its keys, run out.
func (w *world) outwaits() {
	for range 16 {
		w.advance("30s")
	}
	w.idle()
}

func (w *world) nothingAsksAttention() {
	w.t.Helper()
	flagged, err := w.App.Search(w.t.Context(), ports.Query{Flagged: true})
	require.NoError(w.t, err)
	for _, op := range flagged {
		assert.Empty(w.t, op.Head().Flags, op.Head().Kind)
	}
}

func TestWhatMovedNothingGoesOnByItself(t *testing.T) {
	t.Parallel()
	for name, fault := range map[string]body{
		"a key that is taken":          {"fault": "keyTaken"},
		"an empty record":              {"fault": "emptyRecord"},
		"an empty record, on v3":       {"fault": "emptyRecord", "unservable": true},
		"another transaction's answer": {"fault": "crossedAnswer"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			p := w.pixOf100()
			p.refund("10.00").becomes("COMPLETED") // Its entries look like those of the next.
			w.midaz(with(fault, body{"on": "create", "times": 2}))
			r := p.refund("10.00")
			credit := w.control.ok(post, "/cashins", body{"accountId": p.customer.id, "amount": "100.00"}).Text("transferId")
			w.outwaits()
			r.becomes("COMPLETED")
			w.api.await("/v1/transfers/"+credit, "status", "COMPLETED")
			p.holds("180.00", "0.00")
			w.nothingAsksAttention()
			assert.Contains(t, w.operator.ok(get, "/admin/operations/"+r.id, nil).Raw, "no change of "+p.alias)
		})
	}
}

func TestAnAnswerUnderOurKeyWithOtherLegsIsNeverPostedAgain(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	c := w.customer(nil)
	w.MidazServer.SetFront(func(answer http.ResponseWriter, r *http.Request, server http.Handler) { // A fee engine, and a search that lags.
		if r.URL.Query().Has("metadata.devolveKey") {
			_, _ = io.WriteString(answer, `{"items": []}`)
			return
		}
		sent, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(bytes.ReplaceAll(sent, []byte(`"10.00"`), []byte(`"11.00"`))))
		server.ServeHTTP(answer, r)
	})
	credit := w.control.ok(post, "/cashins", body{"accountId": c.id, "amount": "10.00"}).Text("transferId")
	w.outwaits()
	w.asksAttention(credit, operation.PostingUnknown)
	assert.Equal(t, 422, w.act(credit, "resolve", notApplied).Status)
	c.holds("11.00", "0.00")
}

func TestAHoldInDoubtThatSomeoneCancelledIsPlacedAgain(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	p := w.pixOf100()
	w.midaz(body{"fault": "loseAnswer", "on": "create", "times": 1, "searchDown": true})
	r := p.refund("10.00")
	w.midazAPI().expect(201, post, "/transactions/"+w.Book.Entries()[1].ID+"/cancel", nil)
	w.Book.ForgetKeys()
	w.midaz(body{"fault": "none"})
	w.outwaits()
	r.becomes("COMPLETED")
	p.holds("90.00", "0.00")
}

func TestNotAppliedWaitsForTheLastAttempt(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	w.midaz(body{"fault": "forget", "on": "create", "times": 1})
	credit := w.control.ok(post, "/cashins", body{"accountId": w.customer(nil).id, "amount": "10.00"}).Text("transferId")
	w.advance("50s")
	w.asksAttention(credit, operation.PostingUnknown)
	assert.Contains(t, w.act(credit, "resolve", notApplied).Raw, "may still be running")
}

func TestAClearingBatchWhoseKeyIsTakenGoesOn(t *testing.T) {
	w := newWorld(t)
	r := w.pixOf100().stuckRefund("10.00")
	w.control.ok(put, "/midaz/behaviour", body{"fault": "keyTaken", "on": "create", "times": 1})
	w.resolve(r.returnID, body{"status": "CONFIRMED"})
	r.becomes("COMPLETED")
	require.NoError(t, w.App.KeepHouse(t.Context()))
	w.idle()
	w.holds(sandbox.ClearingAlias, "10.00", "0.00")
	w.outwaits()
	w.holds(sandbox.ClearingAlias, "0.00", "0.00")
	w.nothingAsksAttention()
}

func TestACommitThatMovedNothingIsMadeAgain(t *testing.T) {
	t.Parallel()
	for _, fault := range []string{"keyTaken", "crossedAnswer"} {
		t.Run(fault, func(t *testing.T) {
			w := newWorld(t)
			p := w.pixOf100()
			w.midaz(body{"fault": fault, "on": "commit", "times": 1})
			r := p.refund("10.00")
			w.outwaits()
			r.becomes("COMPLETED")
			p.holds("90.00", "0.00")
			w.closedHolds(1, 0)
			w.nothingAsksAttention()
		})
	}
}

func TestACommitThatMidazForgetsIsNotMadeAgain(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	p := w.pixOf100()
	w.midaz(body{"fault": "forget", "on": "commit", "times": 1})
	r := p.refund("10.00")
	w.outwaits()
	w.asksAttention(r.id, operation.HoldUnknown)
	p.holds("90.00", "0.00")
}

func TestAHoldThatIsApprovedAndStillHeldHasAWayOut(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	p := w.pixOf100()
	w.midaz(body{"fault": "emptyRecord", "on": "commit", "times": 2})
	mended, booked := p.refund("10.00"), p.refund("20.00")
	w.outwaits()
	w.asksAttention(mended.id, operation.HoldUnknown)
	assert.Contains(t, w.head(mended.id).Flags[0].Detail, "its money is still on hold")
	p.holds("70.00", "30.00")

	finding := url.Values{"reason": {"LEDGER_HOLD_UNKNOWN"}, "decision": {"applied"}, "note": {"Midaz says APPROVED"}}
	assert.Contains(t, w.act(booked.id, "resolve", finding).Raw, "the money did not move")
	finding.Set("decision", "not_applied")
	assert.Contains(t, w.act(booked.id, "resolve", finding).Raw, "Midaz will not close a hold")
	finding.Set("decision", "handled_elsewhere")
	w.mustAct(booked.id, "resolve", finding)
	w.Book.ReopenHold(w.Book.Entries()[1].ID)
	w.outwaits()
	p.holds("70.00", "20.00")
	w.holds(sandbox.ClearingAlias, "0.00", "0.00")
	w.nothingAsksAttention()
	out, _ := run(t, 1, w.Info.Env, "reconcile")
	assert.Contains(t, out, "its money is still on hold")
}

func TestDoubtsAreResolvedManyAtATime(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	w.midaz(body{"fault": "forget", "on": "create", "times": 3})
	var credits []transfer
	for range 3 {
		c := w.customer(nil)
		credits = append(credits, transfer{customer: c, id: w.control.ok(post, "/cashins", body{"accountId": c.id, "amount": "5.00"}).Text("transferId")})
	}
	w.outwaits()
	page := w.operator.ok(get, "/admin/doubts", nil).Raw
	form := url.Values{"decision": {"applied"}, "note": {"<b>seen</b> in the balances"}}
	for _, credit := range credits {
		assert.Contains(t, page, credit.alias+" changed by 5.00 available")
		form.Add("chosen", credit.id)
		form.Set("reason:"+credit.id, "LEDGER_POSTING_UNKNOWN")
	}
	form.Set("transaction:"+credits[0].id, "no id")
	resolve := w.operator.with("Content-Type", "application/x-www-form-urlencoded")
	page = resolve.expect(422, post, "/admin/doubts/resolve", form.Encode()).Raw
	assert.Contains(t, page, "Resolved: 2.")
	assert.NotContains(t, page, "<b>seen")
	assert.Equal(t, 1, strings.Count(page, "data-doubt"))

	form["chosen"] = form["chosen"][:1]
	form.Del("transaction:" + credits[0].id)
	assert.Contains(t, resolve.ok(post, "/admin/doubts/resolve", form.Encode()).Raw, "Nothing is in doubt.")
	for _, credit := range credits {
		credit.becomes("COMPLETED")
		credit.holds("5.00", "0.00")
	}
}

func TestOneChangeOfABalanceIsOnlyOneOperations(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	c := w.customer(nil)
	var credits []string
	for _, fault := range []string{"forget", "emptyRecord"} {
		w.midaz(body{"fault": fault, "on": "create", "times": 1})
		credits = append(credits, w.control.ok(post, "/cashins", body{"accountId": c.id, "amount": "40.00"}).Text("transferId"))
		w.fails(credits[len(credits)-1])
	}
	w.outwaits()
	assert.Equal(t, 2, strings.Count(w.operator.ok(get, "/admin/doubts", nil).Raw, "Another row shows the same change"))
	applied := url.Values{"reason": {"LEDGER_POSTING_UNKNOWN"}, "decision": {"applied"}, "note": {"it is in the balance"}}
	w.mustAct(credits[1], "resolve", applied)
	assert.Contains(t, w.act(credits[0], "resolve", applied).Raw, "already taken for operation "+credits[1])
	w.mustAct(credits[0], "resolve", notApplied)
	c.holds("80.00", "0.00")
	assert.NotContains(t, strings.Join(w.audit(), "\n"), "Midaz changed "+c.alias)
}

func TestAGapOfTwoChangesIsNotThreeOperations(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	c := w.customer(nil)
	var credits []string
	for _, fault := range []string{"forget", "forget", "keyTaken"} {
		w.midaz(body{"fault": fault, "on": "create", "times": 1})
		credits = append(credits, w.control.ok(post, "/cashins", body{"accountId": c.id, "amount": "10.00"}).Text("transferId"))
		w.fails(credits[len(credits)-1])
	}
	w.outwaits()
	var answers []int
	for _, credit := range credits {
		answers = append(answers, w.act(credit, "resolve", url.Values{"reason": {"LEDGER_POSTING_UNKNOWN"}, "decision": {"applied"}, "note": {"seen"}}).Status)
	}
	assert.Equal(t, []int{303, 303, 422}, answers)
	w.mustAct(credits[2], "resolve", notApplied)
	c.holds("30.00", "0.00")
}

func TestOneHoldPaysForOnlyOnePayment(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	p := w.pixOf100()
	var refunds []refund
	for _, fault := range []string{"halfApply", "halfApply", "keyTaken"} {
		w.midaz(body{"fault": fault, "on": "create", "times": 1})
		refunds = append(refunds, p.refund("10.00"))
	}
	w.outwaits()
	w.advance("70m")
	w.idle()
	applied := func(r refund, hold string) reply {
		return w.act(r.id, "resolve", url.Values{"reason": {"LEDGER_POSTING_UNKNOWN"}, "decision": {"applied"}, "note": {"seen"}, "transaction": {hold}})
	}
	first, second := w.Book.Entries()[1].ID, w.Book.Entries()[2].ID
	w.btg("hold") // So that each hold stays pending, and could be taken again.
	require.Equal(t, 303, applied(refunds[0], second).Status)
	assert.Equal(t, 422, applied(refunds[1], second).Status)
	assert.NotContains(t, w.operator.ok(get, "/admin/doubts", nil).Raw, second)
	require.Equal(t, 303, applied(refunds[1], first).Status)
	assert.Equal(t, 422, applied(refunds[2], first).Status)
	w.mustAct(refunds[2].id, "resolve", notApplied)
	w.idle()
	p.holds("70.00", "30.00")
}

func TestReconciliationGoesAroundARecordThatMidazCannotServe(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	p := w.pixOf100()
	stranger := func(key string) {
		w.advance("1h")
		w.postToMidaz(body{"devolveKey": key}, "", "@external/BRL", p.alias)
		w.advance("1h")
	}
	stranger("before")
	w.midaz(body{"fault": "emptyRecord", "unservable": true, "on": "create", "times": 1})
	r := p.refund("10.00")
	w.outwaits()
	r.becomes("COMPLETED")
	stranger("after")
	found := w.audit()
	assert.Len(t, found, 3)
	assert.Regexp(t, `(?s)key after.*cannot list its transactions of the second.*key before`, strings.Join(found, "\n"))
}

func TestReconciliationFindsAReversalAndNoFalseGap(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	c := w.customer(nil)
	w.advance("1200h")
	p := c.receive("100.00")
	w.postToMidaz(nil, w.App.Now().AddDate(0, 0, -40).Format(time.RFC3339), "@external/BRL", p.alias)
	p.refund("0.50").becomes("COMPLETED")
	assert.Empty(t, w.audit())
	w.midazAPI().expect(201, post, "/transactions/"+w.Book.Entries()[0].ID+"/revert", nil)
	found := w.audit()
	require.Len(t, found, 1)
	assert.Contains(t, found[0], "was reversed in Midaz")
}

func TestReconciliationFindsAnEmptyRecordThatWasBelieved(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	w.pixOf100()
	w.MidazServer.SetFront(func(answer http.ResponseWriter, r *http.Request, server http.Handler) {
		recorded := httptest.NewRecorder()
		server.ServeHTTP(recorded, r)
		answer.WriteHeader(recorded.Code)
		_, _ = answer.Write(bytes.ReplaceAll(recorded.Body.Bytes(), []byte(`"operations":`), []byte(`"lost":`)))
	})
	assert.Contains(t, strings.Join(w.audit(), ""), "has no operations in Midaz")
}

// audit gives all that a reconciliation from both sides does not find in order.
func (w *world) audit() (details []string) {
	w.idle()
	require.NoError(w.t, w.App.Audit(w.t.Context(), application.AuditOrder{Progress: func(int, int) {}, Report: func(f application.Finding) error {
		if f.Verdict == reconcile.Differs || f.Verdict == reconcile.Unchecked {
			details = append(details, f.Detail)
		}
		return nil
	}}))
	return details
}

// midazAPI is another system that uses the same ledger. Its paths start below the ledger's.
func (w *world) midazAPI() caller {
	midaz, book := w.inMidaz()
	midaz.URL += book
	return midaz
}

// postToMidaz moves 1.00, on that date if one is given.
func (w *world) postToMidaz(metadata body, date, from, to string) {
	leg := func(alias string) []body {
		return []body{{"accountAlias": alias, "amount": body{"asset": "BRL", "value": "1"}}}
	}
	order := body{"metadata": metadata, "send": body{"asset": "BRL", "value": "1", "source": body{"from": leg(from)}, "distribute": body{"to": leg(to)}}}
	if date != "" {
		order["transactionDate"] = date
	}
	w.midazAPI().expect(201, post, "/transactions/json", order)
}

func TestAHoldFromBeforeRouteValidationNamesTheCause(t *testing.T) {
	w := newWorld(t)
	r := w.pixOf100().stuckRefund("10.00")
	validateRoutes := func(on bool) { w.midazAPI().ok(patch, "/settings", body{"accounting": body{"validateRoutes": on}}) }
	validateRoutes(true)
	w.resolve(r.returnID, body{"status": "CONFIRMED"})
	w.asksAttention(r.id, operation.StepFailing)
	assert.Contains(t, w.head(r.id).Flags[0].Detail, "Switch validateRoutes off")
	validateRoutes(false)
	w.advance("30s")
	r.becomes("COMPLETED")
	w.asksAttention(r.id)
}

func TestACreditInDoubtAndAnAccountThatCloses(t *testing.T) {
	t.Parallel()
	for fault, want := range map[string]operation.Reason{"fail": operation.CannotCredit, "loseAnswer": operation.CreditedWhileBarred} {
		t.Run(fault, func(t *testing.T) {
			w := newWorld(t)
			c := w.customer(nil)
			id, approval := c.offer(btgsim.Incoming{Amount: 10_00})
			credit := w.tell(approval).Text("approvalId")
			w.midaz(body{"fault": fault, "on": "create", "times": 1})
			c.set("closed")
			w.tell(w.BTG.Conclude(id, true))
			w.outwaits()
			w.asksAttention(credit, want)
			c.holds(map[string]string{"fail": "0.00", "loseAnswer": "10.00"}[fault], "0.00")
		})
	}
}

func TestNoPaymentLeavesUnderAnIDThatIsTooOld(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	w.midaz(body{"fault": "down"})
	r := p.refund("10.00")
	w.fails(r.id)
	w.advance("13h")
	w.midaz(body{"fault": "none"})
	w.outwaits()
	has(t, r.becomes("FAILED"), "failedReason", "END_TO_END_ID_EXPIRED", "returnEndToEndId", r.returnID)
	p.btgHas()
	p.holds("100.00", "0.00")
	p.refund("100.00").becomes("COMPLETED")
}
