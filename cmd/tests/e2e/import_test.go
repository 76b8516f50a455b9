package e2e

import (
	"crypto/rand"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

const transferHeader = "id;end_to_end_id;type;account_id;amount;refunded;settled_at;fee;fee_alias;other_ispb;other_name\r\n"

var lastWeek = time.Now().AddDate(0, 0, -7)

// old is a transfer of the system that the institution has left.
func (c customer) old(issuer pix.ISPB) transfer {
	return transfer{c, uuid.NewString(), string(pix.NewPaymentID(issuer, lastWeek, rand.Text()))}
}

func (p transfer) row(kind, amount, refunded string, more ...string) string {
	return strings.Join(append([]string{p.id, p.e2e, kind, p.customer.id, amount, refunded, lastWeek.In(pix.Brasilia).Format("02/01/2006 15:04")}, more...), ";") + "\r\n"
}

func (w *world) imports(exitCode int, rows ...string) string {
	w.t.Helper()
	out, errs := run(w.t, exitCode, w.Info.Env, "import", "transfers", saved(w.t, transferHeader+strings.Join(rows, "")))
	return out + errs
}

func TestAnImportedPixIsRefundedLikeAnyOther(t *testing.T) {
	w := newWorld(t)
	p := w.customer(body{"balance": "2000.00"}).old("99999004")
	assert.Contains(t, w.imports(0, p.row("CASHIN", "1.234,56", "234,56", "", "", "", "Jo\xe3o")), "Imported 1 rows: 1 new")
	has(t, p.api.ok(get, p.path(), nil), "status", "COMPLETED", "endToEndId", p.e2e, "amount", "1234.56", "refundableAmount", "1000.00")
	has(t, p.own().ok(get, "/api/v2/pix/"+p.e2e, nil), "valor", "1234.56")
	assert.Contains(t, w.operator.ok(get, "/admin/operations/"+p.id, nil).Raw, "João")
	assert.Empty(t, w.Receiver.Got())
	p.holds("2000.00", "0.00")

	assert.Equal(t, 422, p.tryRefund("MD06", body{"amount": "1000.01"}).Status)
	p.refund("600.00").becomes("COMPLETED")
	assert.Contains(t, w.imports(0, p.row("CASHIN", "1.234,56", "234,56")), "1 already there")
	assert.Contains(t, w.imports(1, p.row("CASHIN", "1.234,56", "634,57")), "line 2, column refunded: is too high")
	assert.Contains(t, w.imports(1, p.row("CASHIN", "1.234,00", "234,56")), "line 2, column amount: contradicts")
	assert.Contains(t, w.imports(0, p.row("CASHIN", "1.234,56", "534,56")), "1 with a higher refunded")
	assert.Equal(t, 422, p.tryRefund("MD06", body{"amount": "100.01"}).Status)
	var guarded int
	assert.NoError(t, w.sql().QueryRow("SELECT refunded FROM refund_totals WHERE cashin_id = $1", p.id).Scan(&guarded))
	assert.Equal(t, 1134_56, guarded)

	p.demanded("operational_flaw", body{"amount": "100.00"}).move("closed", accepted)
	p.holds("1300.00", "0.00")
	w.clears()
	run(t, 0, w.Info.Env, "reconcile", "--statement", saved(t, w.control.ok(get, "/btg/statement", nil).Raw))
}

func TestImportedCashoutsFeesAndIntraPSPTransfers(t *testing.T) {
	w := newWorld(t)
	payer, payee := w.customer(nil), w.customer(body{"balance": "149.00", "fee": "1.00"})
	w.control.ok(post, "/accounts/"+payee.feeAlias+"/deposit", body{"amount": "1.00"})
	sent, scam, withFee, inHouse := payer.old(sandbox.ISPB), payer.old(sandbox.ISPB), payee.old("99999004"), payer.old(sandbox.ISPB)
	credit := transfer{payee, uuid.NewString(), inHouse.e2e}
	w.imports(0, sent.row("CASHOUT", "80", "30"), scam.row("cash-out", "20", "0"), withFee.row("CASHIN", "100", "0", "1,00", payee.feeAlias),
		inHouse.row("CASHOUT", "50", "0", "", "", string(sandbox.ISPB)), credit.row("CASHIN", "50", "0", "", "", string(sandbox.ISPB)))
	assert.Len(t, payer.api.ok(get, "/v1/transfers", nil).Get("items").Array(), 3)

	w.control.expect(422, post, "/btg/refunds", body{"endToEndId": sent.e2e, "amount": "50.01"})
	w.control.ok(post, "/btg/refunds", body{"endToEndId": sent.e2e, "amount": "50.00"})
	scam.recovered().bringsBack("20.00", hop("20.00", "20.00"))
	withFee.refund("100.00").becomes("COMPLETED")
	credit.refund("50.00").becomes("COMPLETED")
	payer.holds("120.00", "0.00")
	payee.holds("0.00", "0.00")
	w.holds(payee.feeAlias, "0.00", "0.00")
}

func TestABadFileImportsNothing(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	good, handled, stranger := c.old("99999004"), c.receive("5.00"), customer{id: uuid.NewString()}.old("99999004")
	said := w.imports(1, good.row("CASHIN", "10", "0"), c.old("99999004").row("CASHIN", "1.234", "0"), stranger.row("CASHIN", "10", "0"),
		good.row("CASHIN", "10", "0"), handled.row("CASHIN", "5", "0"), c.old("99999004").row("PIX", "10", ""))
	for _, problem := range []string{
		"nothing was imported", `line 3, column amount: "1.234" is ambiguous`, "line 4, column account_id: is no account", "line 5, column end_to_end_id: repeats line 2",
		"line 6, column end_to_end_id: is that of cashin", `line 7, column type: "PIX" must be`, "line 7, column refunded: is empty",
	} {
		assert.Contains(t, said, problem)
	}
	run(t, 0, w.Info.Env, "import", "transfers", "--dry-run", saved(t, transferHeader+good.row("CASHIN", "10", "0")))
	c.api.expect(404, get, good.path(), nil)
}

func TestImportedKeysReceive(t *testing.T) {
	w := newWorld(t)
	payer, payee := w.customer(body{"balance": "10.00"}), w.customer(nil)
	w.btg("down")
	file := saved(t, "Key,Account ID\nAna@Example.com,"+payee.id+"\n"+payee.Text("document")+","+payee.id+"\n")
	for _, want := range []string{"2 new", "2 already there"} {
		out, _ := run(t, 0, w.Info.Env, "import", "keys", file)
		assert.Contains(t, out, want)
	}
	_, errs := run(t, 1, w.Info.Env, "import", "keys", saved(t, "key,account_id\nana@example.com,"+payer.id+"\n52998224725,"+payer.id+"\n\"5,51199E+12\","+payer.id))
	for _, problem := range []string{"line 2, column account_id: contradicts", "line 3, column key: must be the account holder's own", "line 4, column key: \"5,51199E+12\" was saved as a number"} {
		assert.Contains(t, errs, problem)
	}
	w.btg("confirm")
	payer.payKey("ana@example.com", "10.00").becomes("COMPLETED")
	payee.holds("10.00", "0.00")
}

func TestAnImportCannotReachOtherPeoplesMoney(t *testing.T) {
	w := newWorld(t)
	a, b, ours := w.customer(body{"balance": "50.00"}), w.customer(nil), string(sandbox.ISPB)
	midaz, book := w.inMidaz()
	pool, paid, inHouse := customer{id: midaz.ok(get, book+"/accounts/alias/"+sandbox.BlockAlias, nil).Text("id")}, a.payOtherBank("50.00"), a.old(sandbox.ISPB)
	said := w.imports(1, a.old("99999004").row("CASHIN", "100", "0", "5", sandbox.BlockAlias), a.old("99999004").row("CASHIN", "100", "0", "5", sandbox.ClearingAlias),
		pool.old("99999004").row("CASHIN", "3", "0"), b.old(sandbox.ISPB).row("CASHIN", "10", "0"), transfer{b, "", paid.e2e}.row("CASHIN", "50", "0", "", "", ours),
		inHouse.row("CASHOUT", "10", "0", "", "", ours), transfer{b, "", inHouse.e2e}.row("CASHIN", "100", "0", "", "", ours))
	for _, problem := range []string{
		"line 2, column fee_alias: must not be", "line 3, column fee_alias: must not be", "line 4, column account_id: must not be", "line 5, column other_ispb: is required",
		"line 6, column end_to_end_id: is that of cashout", "line 8, column end_to_end_id: is the other side of line 7",
	} {
		assert.Contains(t, said, problem)
	}
	refused(t, w.api.try(put, "/v1/accounts/"+a.id+"/fee", body{"flat": "1.00", "accountAlias": sandbox.ClearingAlias}), 400, "PIX-0004")
}

// oldRefund is BTG's two events of a refund from before the import. It gives the cash-in.
func (p transfer) oldRefund(amount pix.Amount) string {
	w := p.w
	id, approval, err := w.BTG.Offer(btgsim.Incoming{Amount: amount, Original: pix.EndToEndID(p.e2e), Reason: pix.CustomerAsked, SettledAt: lastWeek.Add(time.Hour)})
	require.NoError(w.t, err)
	w.tell(approval)
	credit := w.tell(w.BTG.Conclude(id, true)).Text("id")
	w.asksAttention(credit, operation.CannotCredit)
	return credit
}

func TestARefundThatTheImportCountsIsNotCreditedAgain(t *testing.T) {
	w := newWorld(t)
	p := w.customer(nil).old(sandbox.ISPB)
	w.imports(0, p.row("CASHOUT", "100", "30"))
	p.oldRefund(30_00)
	w.control.ok(post, "/btg/refunds", body{"endToEndId": p.e2e, "amount": "20.00"})
	p.holds("20.00", "0.00")
}

func TestARefundThatTheImportMayCountIsCreditedOrSentBackByAnOperator(t *testing.T) {
	w := newWorld(t)
	p := w.customer(nil).old(sandbox.ISPB)
	w.imports(0, p.row("CASHOUT", "100", "30"))
	credited, sentBack := p.oldRefund(20_00), p.oldRefund(10_00)
	assert.Contains(t, w.operator.ok(get, "/admin/operations/"+credited, nil).Raw, "never credited this refund")
	w.mustAct(credited, "credit", form("confirm", "yes"))
	p.holds("20.00", "0.00")

	assert.Contains(t, w.act(sentBack, "return", form("confirm", "yes", "number", "9876543")).Raw, "Give the ISPB, account and tax id")
	payee := form("confirm", "yes", "ispb", string(btgsim.OtherBank), "branch", "42", "number", "9876543", "document", btgsim.PayerDocument, "name", "Ana")
	w.mustAct(sentBack, "return", payee)
	w.mustAct(sentBack, "return", payee)
	w.api.await("/v1/transfers/"+sentBack, "status", "FAILED")
	w.asksAttention(sentBack)
	has(t, w.control.ok(get, "/btg/messages", nil), `items.#(amount=="10.00")#.kind`, `["pacs.008"]`)
	p.holds("20.00", "0.00")
}

func TestBTGMayRepeatTheConfirmationOfAnImportedCashout(t *testing.T) {
	w := newWorld(t)
	p := w.customer(nil).old(sandbox.ISPB)
	w.imports(0, p.row("CASHOUT", "100", "0"))
	says := func(status string) {
		w.tell(w.BTG.Sign(fmt.Appendf(nil, `{"entity": "PixPayment", "body": {"endToEndId": %q, "status": %q, "amount": 100}}`, p.e2e, status)))
	}
	says("CONFIRMED")
	w.nothingAsksAttention()
	says("ERROR")
	w.asksAttention(p.id, operation.ProviderContradicts)
}

func TestAnImportedAmountMayHaveTheSignOfItsType(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	received, sent := c.old("99999004"), c.old(sandbox.ISPB)
	said := w.imports(1, received.row("CASHIN", "(10,00)", "0"), sent.row("CASHOUT", "30,25 C", "-1,00"))
	for _, problem := range []string{
		`line 2, column amount: "(10,00)" is signed as a debit, but the type is CASHIN`,
		`line 3, column amount: "30,25 C" is signed as a credit, but the type is CASHOUT`,
		`line 3, column refunded: "-1,00" is signed as a debit, but must not be negative`,
	} {
		assert.Contains(t, said, problem)
	}
	w.imports(0, received.row("CASHIN", "+1.234,50", "+34,50"), sent.row("CASHOUT", "-30,25", "-0,00"))
	has(t, c.api.ok(get, received.path(), nil), "amount", "1234.50", "refundableAmount", "1200.00")
	has(t, c.api.ok(get, sent.path(), nil), "amount", "30.25")
}

func TestTheTwoSidesOfAnIntraPSPTransferAgreeAcrossFiles(t *testing.T) {
	w := newWorld(t)
	paid, ours := w.customer(nil).old(sandbox.ISPB), string(sandbox.ISPB)
	credit := transfer{w.customer(body{"balance": "100.00"}), uuid.NewString(), paid.e2e}
	cashout := func(refunded string) string { return paid.row("CASHOUT", "100", refunded, "", "", ours) }
	cashIn := func(refunded string) string { return credit.row("CASHIN", "100", refunded, "", "", ours) }

	w.imports(0, cashout("0"))
	assert.Contains(t, w.imports(1, cashIn("70,00")), "line 2, column refunded: is not the 0.00 of its other side")
	w.imports(0, cashout("70,00"))
	assert.Contains(t, w.imports(1, cashIn("0")), "line 2, column refunded: is not the 70.00 of its other side")
	w.imports(0, cashIn("70,00"))

	// Once both are there, a higher refunded on either row counts for both.
	w.imports(0, cashout("75,00"), cashIn("75,00"))
	w.imports(0, paid.row("CASHOUT", "100", "80,00"))
	has(t, credit.api.ok(get, credit.path(), nil), "refundableAmount", "20.00")
	assert.Contains(t, w.imports(1, cashIn("75,00")), "is lower than the 80.00")
	w.imports(0, cashIn("90,00"))
	assert.Contains(t, w.imports(1, cashout("80,00")), "is lower than the 90.00")
	credit.refund("10.00").becomes("COMPLETED")
	paid.holds("10.00", "0.00")
}
