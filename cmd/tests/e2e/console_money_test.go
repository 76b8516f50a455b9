package e2e

import (
	"maps"
	"net/url"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox/btgsim"
	"devolve/domain/operation"
)

func form(pairs ...string) url.Values {
	values := url.Values{"key": {uuid.NewString()}}
	for i := 0; i < len(pairs); i += 2 {
		values.Set(pairs[i], pairs[i+1])
	}
	return values
}

func TestARefundFromTheConsoleIsMadeOnce(t *testing.T) {
	w := newWorld(t)
	c := w.customer(body{"fee": "10.00"})
	p := c.receive("2000.00")
	review := func(typed url.Values) reply {
		return w.operator.try(get, "/admin/operations/"+p.id+"/refund?"+typed.Encode(), nil)
	}
	for amount, problem := range map[string]string{"1.234": "Amount", "1,234": "Amount", "-5": "Amount", "0,00": "above zero", "": "required", "2.000,01": "2000.00"} {
		typed := form("amount", amount, "reason", "MD06")
		for _, r := range []reply{review(typed), w.act(p.id, "refund", typed)} {
			assert.Regexp(t, `role="alert">[^<]*`+problem, r.Raw, amount)
			assert.Equal(t, 422, r.Status, amount)
		}
	}
	typed := form("amount", "R$ 1.234,56", "reason", "FR01", "from:"+c.alias, "1.230,00", "from:"+c.feeAlias, "4,56")
	assert.Regexp(t, `(?s)1,234\.56.*1,230\.00.*4\.56.*765\.44`, review(typed).Raw)
	p.btgHas()
	c.holds("1990.00", "0.00")

	click := func() reply { return w.act(p.id, "refund", typed) }
	clicks := atOnce(click, click, click)
	made := click().Header.Get("Location")
	for _, r := range clicks {
		assert.Equal(t, made, r.Header.Get("Location"), r.Raw)
	}
	p.btgHas("pacs.004 1234.56 FR01 CONFIRMED")
	c.holds("760.00", "0.00")
	w.holds(c.feeAlias, "5.44", "0.00")
	assert.Contains(t, w.operator.ok(get, made, nil).Raw, "by operator operator")
	changed := maps.Clone(typed)
	changed.Set("reason", "MD06")
	assert.Equal(t, 422, w.act(p.id, "refund", changed).Status, "going back and changing the form makes no second refund")
}

// uncreditable is a Pix of 10.00 that settled for a closed account.
func (c customer) uncreditable() transfer {
	c.set("closed")
	id, _ := c.offer(btgsim.Incoming{Amount: 10_00})
	p := transfer{c, c.w.tell(c.w.BTG.Conclude(id, true)).Text("id"), id}
	c.w.asksAttention(p.id, operation.CannotCredit)
	c.w.idle()
	return p
}

func TestAPixThatCannotBeCreditedGoesBackToItsPayer(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	returned, paused := c.uncreditable(), c.uncreditable()
	w.mustAct(paused.id, "pause", nil)
	assert.Contains(t, w.act(returned.id, "return", form()).Raw, "Tick the confirmation")
	w.btg("hold")
	sent := form("confirm", "yes")
	w.mustAct(returned.id, "return", sent)
	w.mustAct(returned.id, "return", sent)
	returned.btgHas("pacs.004 10.00 BE08 PROCESSING")
	c.set("open")
	for _, action := range []string{"return", "resume", "credit"} {
		assert.GreaterOrEqual(t, w.act(returned.id, action, form("confirm", "yes")).Status, 400, action)
	}
	w.advance("10m")
	w.resolve(w.BTG.Messages(returned.e2e)[0].ID, body{"status": "CONFIRMED"})
	returned.becomes("FAILED")
	w.asksAttention(returned.id)
	w.idle()
	require.Empty(t, w.Book.Entries())

	w.mustAct(paused.id, "resume", nil)
	paused.becomes("COMPLETED")
	assert.GreaterOrEqual(t, w.act(paused.id, "return", form("confirm", "yes")).Status, 400)
	returned.btgHas("pacs.004 10.00 BE08 CONFIRMED")
	c.holds("10.00", "0.00")
}

func TestAPixThatBTGTakesBackIsCreditedOnlyOnAnOperatorsWord(t *testing.T) {
	w := newWorld(t)
	w.differs = true
	c := w.customer(nil)
	p := c.uncreditable()
	w.tell(w.BTG.Conclude(p.e2e, false))
	c.set("open")
	w.advance("1h")
	w.mustAct(p.id, "resolve", form("reason", "PROVIDER_CONTRADICTS", "decision", "noted", "note", "seen"))
	for _, action := range []string{"retry", "return", "resume"} {
		assert.Equal(t, 422, w.act(p.id, action, form("confirm", "yes")).Status, action)
	}
	w.idle()
	assert.Empty(t, w.Book.Entries())
	w.mustAct(p.id, "credit", form("confirm", "yes"))
	p.becomes("COMPLETED")
	c.holds("10.00", "0.00")
}

func TestAMEDRequestIsMetBySendingThePixBack(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	id, _ := c.offer(btgsim.Incoming{Amount: 10_00})
	w.midaz(body{"fault": "refuse", "on": "create"})
	p := transfer{c, w.tell(w.BTG.Conclude(id, true)).Text("id"), id}
	w.asksAttention(p.id, operation.CannotCredit)
	w.mustAct(p.id, "pause", nil)
	w.idle()
	request := p.demanded("operational_flaw", nil)
	assert.Contains(t, w.act(p.id, "return", form("confirm", "yes", "reason", "MD06")).Raw, "A MED case claims this Pix")
	w.mustAct(p.id, "return", form("confirm", "yes"))
	p.becomes("FAILED")
	w.mustAct(request.id, "answer", form("kind", "refund_request", "result", "totally_accepted"))
	has(t, w.api.await("/v1/dict/refund-requests/"+request.id, "status", "CLOSED"), "effectiveRefundedAmount", "10.00")
	p.btgHas("pacs.004 10.00 BE08 CONFIRMED")
	assert.Empty(t, w.Book.Entries())
}
