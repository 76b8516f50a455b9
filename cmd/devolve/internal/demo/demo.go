// Package demo tells the product's story through its real HTTP API. It prints
// only what it was answered, and fails if that is not what the story needs.
package demo

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"devolve/cmd/internal/testbed"
)

// teller stops at the first thing that goes wrong: after that it neither calls nor prints.
type teller struct {
	ctx          context.Context
	out          io.Writer
	api, control testbed.Client
	err          error
}

// Run tells every story.
func Run(ctx context.Context, out io.Writer, info testbed.Info) error {
	t := &teller{ctx: ctx, out: out, control: testbed.Client{URL: info.Control}}
	t.api, t.err = testbed.Login(ctx, info.API, info.ClientID, info.ClientSecret)
	stories := []struct {
		title string
		tell  func()
	}{
		{"A fraud refund paid from two accounts at once", t.distributedRefund},
		{"A stuck refund is unblocked", t.stuckRefund},
		{"A transfer between our own customers, its refund, and both reports", t.intraPSP},
		{"A merchant refunds through API Pix", t.apiPix},
		{"Another bank reports a fraud, and nobody here answers", t.fraudCase},
		{"A scam's money, split over two later accounts, comes back to the victim", t.fundsRecovery},
	}
	for i, story := range stories {
		t.print("\n%d. %s\n", i+1, story.title)
		story.tell()
	}
	return t.err
}

func (t *teller) print(format string, args ...any) {
	if t.err == nil {
		_, t.err = fmt.Fprintf(t.out, format, args...)
	}
}

func (t *teller) say(who, format string, args ...any) {
	t.print("   %-9s %s\n", who, fmt.Sprintf(format, args...))
}

func (t *teller) call(client testbed.Client, status int, method, path string, body any) (reply testbed.Reply) {
	if t.err == nil {
		reply, t.err = client.Expect(t.ctx, status, method, path, body)
	}
	return reply
}

func (t *teller) arrange(method, path string, body any) testbed.Reply {
	return t.call(t.control, http.StatusOK, method, path, body)
}

// await reads until the value at the gjson path is the one wanted.
func (t *teller) await(client testbed.Client, path, field, want string) testbed.Reply {
	for end := time.Now().Add(10 * time.Second); ; time.Sleep(20 * time.Millisecond) {
		reply := t.call(client, http.StatusOK, http.MethodGet, path, nil)
		if t.err == nil && reply.Text(field) != want && time.Now().After(end) {
			t.err = fmt.Errorf("%s of %s is %q, not %q", field, path, reply.Text(field), want)
		}
		if t.err != nil || reply.Text(field) == want {
			return reply
		}
	}
}

type customer struct {
	testbed.Reply
	api testbed.Client
}

func (t *teller) openAccount(body testbed.JSON) customer {
	account := t.arrange(http.MethodPost, "/accounts", body)
	return customer{account, t.api.With("X-Account-Id", account.Text("id"))}
}

func (t *teller) receive(c customer, amount string) testbed.Reply {
	credit := t.arrange(http.MethodPost, "/cashins", testbed.JSON{"accountId": c.Text("id"), "amount": amount})
	transfer := t.await(c.api, "/v1/transfers/"+credit.Text("transferId"), "status", "COMPLETED")
	t.say("cash-in", "%s received as %s", transfer.Text("amount"), transfer.Text("endToEndId"))
	return transfer
}

func (t *teller) refund(c customer, transfer testbed.Reply, reason string, status int, body testbed.JSON) testbed.Reply {
	return t.call(c.api.With("X-Reason", reason), status, http.MethodPost, "/v1/transfers/"+transfer.Text("id")+"/refunds", body)
}

// balance waits until the account shows that much available, and describes it.
func (t *teller) balance(name, alias, available string) string {
	reply := t.await(t.control, "/balances?alias="+alias, "available", available)
	if held := reply.Text("onHold"); held != "0.00" {
		return fmt.Sprintf("%s %s (%s on hold)", name, reply.Text("available"), held)
	}
	return name + " " + reply.Text("available")
}

// showMessages waits until BTG has exactly that many messages about the Pix, all confirmed.
func (t *teller) showMessages(endToEndID, count string) {
	path := "/btg/messages?endToEndId=" + endToEndID
	t.await(t.control, path, `items.#(status=="CONFIRMED")#|#`, count)
	messages := t.await(t.control, path, "items.#", count)
	for i, m := range messages.Get("items").Array() {
		t.say("BTG", "message %d of %s: %s %s %s", i+1, count, m.Get("kind"), strings.TrimSpace(m.Get("amount").String()+" "+m.Get("reason").String()), m.Get("status"))
	}
}

func (t *teller) showWebhook(eventType, resourceID string) {
	found := fmt.Sprintf(`items.#(body.data.id==%q)#|#(body.type==%q)`, resourceID, eventType)
	got := t.await(t.control, "/webhooks", found+".body.type", eventType).Get(found)
	t.say("webhook", "%s for %s, signed %.14s…", got.Get("body.type"), got.Get("body.data.amount"), got.Get("headers.webhook-signature"))
}
