package e2e

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/tidwall/gjson"
)

// customer is an account, with the institution's client set to act for it.
type customer struct {
	reply
	w                   *world
	api                 caller
	id, alias, feeAlias string
}

func (w *world) customer(given body) customer {
	r := w.control.ok(post, "/accounts", given)
	return customer{r, w, w.api.with("X-Account-Id", r.Text("id")), r.Text("id"), r.Text("alias"), r.Text("feeAlias")}
}

// own is the account's own client.
func (c customer) own() caller { return c.w.loginAs(c.Text("clientId"), c.Text("clientSecret")) }

func (c customer) set(state string) { c.w.control.ok(patch, "/accounts/"+c.id, body{"state": state}) }

func (c customer) spend(amount string) {
	c.w.control.ok(post, "/accounts/"+c.id+"/spend", body{"amount": amount})
}

func (c customer) holds(available, onHold string) {
	c.w.t.Helper()
	c.w.holds(c.alias, available, onHold)
}

func (w *world) holds(alias, available, onHold string) {
	w.t.Helper()
	eventually(w.t, available+" + "+onHold, func() string {
		r := w.control.ok(get, "/balances?alias="+alias, nil)
		return r.Text("available") + " + " + r.Text("onHold")
	})
}

// transfer is a Pix of a customer's, in either direction.
type transfer struct {
	customer
	id, e2e string
}

func (c customer) receive(amount string, more ...body) transfer {
	c.w.t.Helper()
	given := body{"accountId": c.id, "amount": amount}
	for _, extra := range more {
		given = with(given, extra)
	}
	r := c.w.control.ok(post, "/cashins", given)
	received := transfer{c, r.Text("transferId"), r.Text("endToEndId")}
	received.becomes("COMPLETED")
	return received
}

// pixOf100 is the Pix that most cases start from.
func (w *world) pixOf100() transfer { return w.customer(nil).receive("100.00") }

func (p transfer) path() string { return "/v1/transfers/" + p.id }

func (p transfer) becomes(status string) reply {
	p.w.t.Helper()
	return p.w.api.await(p.path(), "status", status)
}

func (p transfer) tryRefund(reason string, given any) reply {
	return p.api.with("X-Reason", reason).try(post, p.path()+"/refunds", given)
}

type refund struct {
	reply
	of           transfer
	id, returnID string
}

func (p transfer) refundFor(reason string, given body) refund {
	p.w.t.Helper()
	r := p.api.with("X-Reason", reason).expect(http.StatusCreated, post, p.path()+"/refunds", given)
	return refund{r, p, r.Text("id"), r.Text("returnEndToEndId")}
}

func (p transfer) refund(amount string) refund {
	p.w.t.Helper()
	return p.refundFor("MD06", body{"amount": amount})
}

// stuckRefund is one that BTG has taken, and keeps PROCESSING.
func (p transfer) stuckRefund(amount string) refund {
	p.w.btg("hold")
	r := p.refund(amount)
	p.w.idle()
	p.w.btg("confirm")
	return r
}

// lostRefund is one whose send BTG did not keep. BTG goes on losing sends.
func (p transfer) lostRefund(amount string) refund {
	p.w.btg("lose")
	r := p.refund(amount)
	p.w.fails(r.id)
	return r
}

func (r refund) path() string { return "/v1/refunds/" + r.id }

func (r refund) becomes(status string) reply {
	r.of.w.t.Helper()
	return r.of.api.await(r.path(), "status", status)
}

func (r refund) unblock(given any) reply { return r.of.api.try(post, r.path()+"/unblock", given) }

func legs(pairs ...string) (operations []body) {
	for pair := range slices.Chunk(pairs, 2) {
		operations = append(operations, body{"accountAlias": pair[0], "amount": pair[1]})
	}
	return operations
}

func (c customer) initiate(given body) reply {
	c.w.t.Helper()
	return c.api.expect(http.StatusCreated, post, "/v1/transfers/cashout/initiate", given)
}

func (c customer) tryProcess(initiation reply, given body) reply {
	return c.api.try(post, "/v1/transfers/cashout/process", with(body{"initiationId": initiation.Text("id")}, given))
}

func (c customer) process(initiation reply, given body) transfer {
	c.w.t.Helper()
	r := c.api.expect(http.StatusCreated, post, "/v1/transfers/cashout/process", with(body{"initiationId": initiation.Text("id")}, given))
	return transfer{c, r.Text("id"), r.Text("endToEndId")}
}

func (c customer) payKey(key, amount string) transfer {
	c.w.t.Helper()
	return c.process(c.initiate(body{"type": "KEY", "key": key}), body{"amount": amount})
}

func (c customer) payOtherBank(amount string) transfer {
	c.w.t.Helper()
	return c.payKey(c.w.control.ok(post, "/btg/keys", nil).Text("key"), amount)
}

// creditTo is the cash-in of a completed intra-PSP cashout.
func (p transfer) creditTo(payee customer) transfer {
	p.w.t.Helper()
	p.becomes("COMPLETED")
	return transfer{payee, payee.api.ok(get, "/v1/transfers/"+p.e2e, nil).Text("id"), p.e2e}
}

func (w *world) btg(onSend string) { w.control.ok(put, "/btg/behaviour", body{"onSend": onSend}) }

// midaz spares the clearing batches, which come at any moment and would use up a fault that is meant for something else.
func (w *world) midaz(behaviour body) {
	if alias := w.Info.Env["MIDAZ_CLEARING_ALIAS"]; alias != "" {
		behaviour = with(body{"spare": alias}, behaviour)
	}
	w.control.ok(put, "/midaz/behaviour", behaviour)
}

func (w *world) resolve(id string, given body) {
	w.control.ok(post, "/btg/messages/"+id+"/resolve", given)
}

// btgHas waits until BTG has exactly those messages about the Pix, each as "kind amount reason status".
func (p transfer) btgHas(want ...string) {
	p.w.t.Helper()
	eventually(p.w.t, want, func() (got []string) {
		for _, m := range p.w.BTG.Messages(p.e2e) {
			got = append(got, strings.Join(strings.Fields(fmt.Sprintln(m.Kind, m.Amount, m.Reason, m.Status)), " "))
		}
		return got
	})
}

// announced waits until the default endpoint has had exactly those distinct events about the resource, and gives the last.
func (w *world) announced(resource string, want ...string) (last gjson.Result) {
	w.t.Helper()
	slices.Sort(want)
	eventually(w.t, want, func() (got []string) {
		seen := map[string]bool{}
		for _, event := range w.received("/receiver") {
			about := cmp.Or(event.Get("data.id").String(), event.Get("data.refund_request_key").String(), event.Get("data.infraction_report_key").String())
			if id := event.Get("id").String(); about == resource && !seen[id] {
				got, seen[id], last = append(got, event.Get("type").String()), true, event
			}
		}
		slices.Sort(got)
		return got
	})
	return last
}

func (w *world) received(path string) (bodies []gjson.Result) {
	for _, webhook := range w.Receiver.Got() {
		if webhook.Path == path {
			bodies = append(bodies, gjson.ParseBytes(webhook.Body))
		}
	}
	return bodies
}

func (w *world) receives(path string, count int) (bodies []gjson.Result) {
	w.t.Helper()
	eventually(w.t, count, func() int {
		bodies = w.received(path)
		return len(bodies)
	})
	return bodies
}

// holdsClosed counts what the ledger really did to all holds.
func (w *world) holdsClosed() (commits, cancels int) {
	for _, entry := range w.Book.Entries() {
		commits, cancels = commits+entry.Commits, cancels+entry.Cancels
	}
	return commits, cancels
}

func controlled(given body) body { return with(body{"request_control_key": uuid.NewString()}, given) }
