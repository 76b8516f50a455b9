package e2e

import (
	"bytes"
	"cmp"
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/cmd/internal/testbed"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

const eventsPath = "/v1/payment/webhooks/btg/events"

func (w *world) tell(event btgsim.Event) reply {
	return caller{t: w.t, Client: testbed.Client{URL: w.Info.API, Header: event.Header}}.try(post, eventsPath, event.Body)
}

// offer starts a Pix whose events the test delivers itself.
func (c customer) offer(in btgsim.Incoming) (id string, approval btgsim.Event) {
	in.Payee = cmp.Or(in.Payee, pix.Party{Branch: c.Text("branch"), Number: c.Text("number")})
	id, approval, err := c.w.BTG.Offer(in)
	require.NoError(c.w.t, err)
	return id, approval
}

func TestOneEventFiveTimesAtOnceCreditsOnce(t *testing.T) {
	w := newWorld(t)
	p := w.customer(nil).receive("100.00", body{"deliveries": 5})
	w.idle()
	p.holds("100.00", "0.00")
	w.announced(p.id, "cashin.completed")
	assert.Len(t, w.Book.Entries(), 1)
}

func TestApprovalIsDenied(t *testing.T) {
	w := newWorld(t)
	c, other := w.customer(nil), w.customer(nil)
	denied := func(reason string, in btgsim.Incoming) {
		t.Helper()
		in.Amount = 100_00
		_, approval := c.offer(in)
		has(t, w.tell(approval), "status", "DENIED", "reason", reason)
	}
	denied("RECIPIENT_ACCOUNT_INVALID", btgsim.Incoming{Payee: pix.Party{Branch: "0001", Number: "1"}})
	denied("RECIPIENT_ACCOUNT_INVALID", btgsim.Incoming{Payee: pix.Party{Branch: "0001"}})
	denied("RECIPIENT_ACCOUNT_INVALID", btgsim.Incoming{Payee: pix.Party{Branch: "0001", Number: c.Text("number"), Document: btgsim.PayerDocument}})
	denied("PIX_KEY_OWNERSHIP_INVALID", btgsim.Incoming{Key: pix.Key(other.Text("pixKey"))})
	for state, reason := range map[string]string{"blocked": "RECIPIENT_ACCOUNT_INVALID", "closed": "RECIPIENT_ACCOUNT_INVALID", "cannotReceive": "RECIPIENT_CANNOT_RECEIVE"} {
		c.set(state)
		denied(reason, btgsim.Incoming{})
	}
	w.control.expect(422, post, "/cashins", body{"accountId": c.id, "amount": "1.00"})
	has(t, w.api.ok(get, "/v1/transfers", nil), "items.#", "0")
	assert.Empty(t, w.Book.Entries())
}

func TestEventsInAnyOrder(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)

	id, approval := c.offer(btgsim.Incoming{Amount: 10_00, Payee: pix.Party{Branch: "1", Number: c.Text("number")}})
	overtaking := transfer{c, w.tell(w.BTG.Conclude(id, true)).Text("id"), id}
	has(t, w.tell(approval), "status", "ACCEPTED", "approvalId", overtaking.id)
	overtaking.becomes("COMPLETED")

	id, approval = c.offer(btgsim.Incoming{Amount: 5_00})
	late := transfer{c, w.tell(approval).Text("approvalId"), id}
	refused(t, c.api.try(get, late.path(), nil), 404, "PIX-0407")
	w.advance("10m")
	w.idle()
	w.tell(w.BTG.Conclude(id, true))
	late.becomes("COMPLETED")
	c.holds("15.00", "0.00")

	w.differs = true
	w.tell(w.BTG.Conclude(id, false))
	w.asksAttention(late.id, operation.ProviderContradicts)
	late.becomes("COMPLETED")
}

func TestSettledMoneyThatCannotBeCreditedAsksForAttention(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	returnedByHand, waiting := c.uncreditable(), c.uncreditable()
	w.mustAct(returnedByHand.id, "resolve", url.Values{"reason": {"CANNOT_CREDIT"}, "decision": {"handled_elsewhere"}, "note": {"returned through BTG"}})
	c.set("open")
	w.mustAct(waiting.id, "retry", nil)
	waiting.becomes("COMPLETED")
	w.asksAttention(waiting.id)
	has(t, w.api.ok(get, returnedByHand.path(), nil), "status", "FAILED")
	c.holds("10.00", "0.00")
}

func TestAForgedEventMovesNothing(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	r := p.stuckRefund("40.00")
	id, _ := p.offer(btgsim.Incoming{Amount: 7_00})
	credit := w.BTG.Conclude(id, true)
	verdict, err := w.BTG.Resolve(r.returnID, "ERROR", false)
	require.NoError(t, err)
	for _, genuine := range []btgsim.Event{credit, verdict} {
		for _, forged := range []btgsim.Event{
			{Body: genuine.Body},
			{Body: genuine.Body, Header: w.BTG.Sign([]byte("{}")).Header},
			{Body: bytes.Replace(genuine.Body, []byte(".00"), []byte("0.00"), 1), Header: genuine.Header},
			btgsim.New(btgsim.Config{WebhookSecret: "a guess"}).Sign(genuine.Body),
		} {
			refused(t, w.tell(forged), 401, "UNAUTHORIZED")
		}
	}
	w.idle()
	p.holds("60.00", "40.00")
	has(t, p.api.ok(get, "/v1/transfers", nil), "items.#", "1")
}

func TestAnAuthenticEventIsNeverLost(t *testing.T) {
	w := newWorld(t)
	assert.Equal(t, 204, w.tell(w.BTG.Sign([]byte(`{"status": "PING"}`))).Status)
	refused(t, w.tell(w.BTG.Sign([]byte(`not JSON`))), 400, "MALFORMED_REQUEST")
	for _, payload := range []string{
		`{"entity": "PixReversal", "status": "CONFIRMED", "returnIdentification": "D12345678202009091000abcde123456", "originalEndToEndId": "E12345678202009091221abcdef12345"}`,
		`{"entity": "PixPayment", "status": "CONFIRMED", "endToEndId": "E12345678202009091221abcdef12345", "body": {"amount": 1.005}}`,
		`{"entity": "Boleto\u0000", "new": [1]}`,
	} {
		event := w.BTG.Sign([]byte(payload))
		kept := w.tell(event).Text("id")
		w.asksAttention(kept, operation.UnmatchedEvent)
		has(t, w.tell(event), "id", kept)
		w.operator.ok(get, "/admin/operations/"+kept, nil)
	}
	w.operator.ok(get, "/admin", nil)
}

func TestFees(t *testing.T) {
	t.Parallel()
	w := startWorld(t, testbed.Options{Env: map[string]string{"CASHIN_FEE_FLAT": "0.10", "CASHIN_FEE_ALIAS": "@house"}})
	w.login()
	w.Book.Open("@house", nil)
	c := w.customer(nil)
	path := "/v1/accounts/" + c.id + "/fee"
	feeOn := func(amount string) string { return c.receive(amount).becomes("COMPLETED").Text("feeAmount") }

	has(t, w.api.ok(get, path, nil), "flat", "0.10", "isDefault", "true")
	assert.Equal(t, "0.10", feeOn("100.00"))
	has(t, w.api.ok(put, path, body{"percent": 1.5, "min": "0.50", "max": "3"}), "percent", "1.5", "max", "3.00", "accountAlias", "@house")
	assert.Equal(t, []string{"1.52", "0.50", "3.00", "0.20"}, []string{feeOn("101.00"), feeOn("10.00"), feeOn("1000.00"), feeOn("0.20")})
	w.holds("@house", "5.32", "0.00")
	for _, wrong := range []body{{"min": "2", "max": "1"}, {"percent": "101"}, {"flat": "1", "accountAlias": "@nobody"}, {"flat": "1", "accountAlias": "@med-block"}} {
		refused(t, w.api.try(put, path, wrong), 400, "PIX-0004")
	}
	w.api.expect(204, del, path, nil)
	assert.Equal(t, "0.10", feeOn("100.00"))
}

func TestAPixWhoseConfirmationNeverComesIsCreditedAllTheSame(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	id, approval := c.offer(btgsim.Incoming{Amount: 5_00})
	w.tell(approval)
	w.BTG.Conclude(id, true)
	w.advance("3m")
	c.holds("5.00", "0.00")
}

func TestACheckDigitOfXComesAsZero(t *testing.T) {
	w := newWorld(t)
	const cpf = "11144477735"
	pay := func(number, document string) reply {
		return w.control.try(post, "/cashins", body{"branch": "0001", "number": number, "document": document, "amount": "1.00"})
	}
	alone, withX := w.typed(cpf, body{"account": "54321-X"}, nil), w.typed(cpf, body{"account": "777-X"}, nil)
	for number, id := range map[string]string{
		"543210": alone, "0543210": alone, "54321X": alone,
		"1110": w.typed(cpf, body{"account": "111x"}, nil),
		"2220": w.typed("111444777-35", body{"account": "222-X"}, nil), // Only a search by number finds it.
		"7770": w.typed("111.444.777-35", body{"account": "777-0"}, nil), "777X": withX,
	} {
		paid := pay(number, cpf)
		require.Equal(t, 200, paid.Status, "%s: %s", number, paid.Raw)
		has(t, w.api.ok(get, "/v1/transfers/"+paid.Text("transferId"), nil), "accountId", id, "status", "COMPLETED")
	}
	w.typed(cpf, body{"account": "888-X"}, nil)
	w.typed(cpf, body{"account": "0888X"}, nil)
	assert.Equal(t, []int{422, 422, 422}, statuses([]reply{pay("8880", cpf), pay("543211", cpf), pay("543210", btgsim.PayerDocument)}))

	refused(t, w.api.with("X-Account-Id", alone).try(post, "/v1/transfers/cashout/initiate", body{"type": "MANUAL", "destination": body{
		"ispb": sandbox.ISPB, "account": body{"branch": "0001", "number": "543210", "type": "CACC"},
		"owner": body{"document": cpf, "name": "Ana"},
	}}), 422, "PIX-0114")
}
