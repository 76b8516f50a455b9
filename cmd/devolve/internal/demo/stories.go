package demo

import (
	"net/http"

	"devolve/adapters/sandbox"
	"devolve/cmd/internal/testbed"
)

type body = testbed.JSON

func (t *teller) distributedRefund() {
	c := t.openAccount(body{"fee": "1000.00"})
	balances := func(own, fee string) {
		t.say("ledger", "%s, %s", t.balance("customer", c.Text("alias"), own), t.balance("fee account", c.Text("feeAlias"), fee))
	}
	transfer := t.receive(c, "50000.00")
	balances("49000.00", "1000.00")
	spent := t.arrange(http.MethodPost, "/accounts/"+c.Text("id")+"/spend", body{"amount": "48999.18"})
	t.say("customer", "spends %s", spent.Text("amount"))
	balances("0.82", "1000.00")

	refused := t.refund(c, transfer, "FR01", http.StatusUnprocessableEntity, body{"amount": "1000.82"})
	t.say("refund", "from the customer alone: %d %s", refused.Status, refused.Text("code"))
	refund := t.refund(c, transfer, "FR01", http.StatusCreated, body{"amount": "1000.82", "operations": []body{
		{"accountAlias": c.Text("alias"), "amount": "0.82"}, {"accountAlias": c.Text("feeAlias"), "amount": "1000.00"},
	}})
	t.say("refund", "%s as %s + %s: %d %s", refund.Text("amount"), refund.Text("operations.0.amount"), refund.Text("operations.1.amount"),
		refund.Status, refund.Text("status"))
	t.await(c.api, "/v1/refunds/"+refund.Text("id"), "status", "COMPLETED")
	t.showMessages(transfer.Text("endToEndId"), "1")
	t.showWebhook("refund.completed", refund.Text("id"))
	balances("0.00", "0.00")
}

func (t *teller) stuckRefund() {
	c := t.openAccount(nil)
	transfer := t.receive(c, "200.00")
	t.arrange(http.MethodPut, "/btg/behaviour", body{"onSend": "mute"})
	refund := t.refund(c, transfer, "MD06", http.StatusCreated, body{"amount": "75.00"})
	t.showMessages(transfer.Text("endToEndId"), "1")
	t.arrange(http.MethodPut, "/btg/behaviour", body{"onSend": "confirm"})
	path := "/v1/refunds/" + refund.Text("id")
	t.say("refund", "BTG's webhook never comes, so it is still %s", t.await(c.api, path, "status", "PROCESSING").Text("status"))
	t.say("ledger", "%s", t.balance("customer", c.Text("alias"), "125.00"))
	unblocked := t.call(c.api, http.StatusOK, http.MethodPost, path+"/unblock", nil)
	t.say("unblock", "BTG says %s, and the refund is %s", unblocked.Text("btgStatus"), unblocked.Text("refund.status"))
	t.say("ledger", "%s", t.balance("customer", c.Text("alias"), "125.00"))
}

func (t *teller) intraPSP() {
	payer, payee := t.openAccount(body{"balance": "500.00"}), t.openAccount(nil)
	balances := func(paying, paid string) {
		t.say("ledger", "%s, %s", t.balance("payer", payer.Text("alias"), paying), t.balance("payee", payee.Text("alias"), paid))
	}
	initiation := t.call(payer.api, http.StatusCreated, http.MethodPost, "/v1/transfers/cashout/initiate", body{"type": "KEY", "key": payee.Text("pixKey")})
	cashout := t.call(payer.api, http.StatusCreated, http.MethodPost, "/v1/transfers/cashout/process", body{"initiationId": initiation.Text("id"), "amount": "120.00"})
	cashout = t.await(payer.api, "/v1/transfers/"+cashout.Text("id"), "status", "COMPLETED")
	t.say("cashout", "%s by key: %s, isIntraPSP %s", cashout.Text("amount"), cashout.Text("status"), cashout.Text("isIntraPSP"))
	balances("380.00", "120.00")

	endToEndID := cashout.Text("endToEndId")
	refund := t.refund(payee, t.await(payee.api, "/v1/transfers/"+endToEndID, "type", "CASHIN"), "MD06", http.StatusCreated, body{"amount": "20.00"})
	refund = t.await(payee.api, "/v1/refunds/"+refund.Text("id"), "status", "COMPLETED")
	t.say("refund", "%s back to the payer: %s", refund.Text("amount"), refund.Text("status"))
	balances("400.00", "100.00")
	reports := t.await(t.api, "/v1/reports?status=CONFIRMED&end_to_end="+endToEndID, "total", "2")
	t.showMessages(endToEndID, "2")
	t.say("reports", "%s confirmed by the central bank", reports.Text("total"))
}

func (t *teller) apiPix() {
	c := t.openAccount(nil)
	path := "/api/v2/pix/" + t.receive(c, "100.00").Text("endToEndId") + "/devolucao/"
	var merchant testbed.Client
	if t.err == nil {
		merchant, t.err = testbed.Login(t.ctx, t.api.URL, c.Text("clientId"), c.Text("clientSecret"))
	}
	for _, attempt := range []string{"first time", "repeated"} {
		refund := t.call(merchant, http.StatusCreated, http.MethodPut, path+"pedido42", body{"valor": "80.00"})
		t.say("PUT", "%s of %s, %s: %d %s, rtrId %s", refund.Text("id"), refund.Text("valor"), attempt, refund.Status, refund.Text("status"), refund.Text("rtrId"))
		t.await(merchant, path+"pedido42", "status", "DEVOLVIDO")
	}
	refused := t.call(merchant, http.StatusBadRequest, http.MethodPut, path+"pedido43", body{"valor": "25.00"})
	t.say("PUT", "another: %d, %s", refused.Status, refused.Text("detail"))
	t.say("ledger", "%s", t.balance("merchant", c.Text("alias"), "20.00"))
}

func (t *teller) fraudCase() {
	c := t.openAccount(nil)
	balances := func(own, blocked string) {
		t.say("ledger", "%s, %s", t.balance("customer", c.Text("alias"), own), t.balance("block account", sandbox.BlockAlias, blocked))
	}
	endToEndID := t.receive(c, "900.00").Text("endToEndId")
	reportPath := "/pix/infraction_report/" + t.arrange(http.MethodPost, "/med/infraction-reports", body{"endToEndId": endToEndID}).Text("key")
	report := t.await(t.api, reportPath, "blocked_amount", "900")
	t.say("report", "%s, with %s blocked", report.Text("infraction_report_status"), report.Get("blocked_amount").Raw)
	balances("0.00", "900.00")

	t.arrange(http.MethodPost, "/clock", body{"advance": "145h"})
	report = t.await(t.api, reportPath, "infraction_report_status", "closed")
	t.say("report", "six days later: %s as %s", report.Text("infraction_report_status"), report.Text("analysis_result"))
	requestPath := "/pix/refund_request/" + t.arrange(http.MethodPost, "/med/refund-requests", body{"endToEndId": endToEndID, "type": "fraud"}).Text("key")
	t.arrange(http.MethodPost, "/clock", body{"advance": "23h30m"})
	request := t.await(t.api, requestPath, "refund_request_status", "closed")
	t.say("request", "near its deadline: %s as %s, %s refunded", request.Text("refund_request_status"), request.Text("analysis_result"), request.Get("refunded_amount").Raw)
	t.showMessages(endToEndID, "1")
	balances("0.00", "0.00")
}

func (t *teller) fundsRecovery() {
	c := t.openAccount(body{"balance": "900.00"})
	key := t.arrange(http.MethodPost, "/btg/keys", nil).Text("key")
	initiation := t.call(c.api, http.StatusCreated, http.MethodPost, "/v1/transfers/cashout/initiate", body{"type": "KEY", "key": key, "amount": "900.00"})
	cashout := t.call(c.api, http.StatusCreated, http.MethodPost, "/v1/transfers/cashout/process", body{"initiationId": initiation.Text("id")})
	cashout = t.await(c.api, "/v1/transfers/"+cashout.Text("id"), "status", "COMPLETED")
	t.say("cashout", "%s paid to a scammer at another bank", cashout.Text("amount"))
	t.say("ledger", "%s", t.balance("victim", c.Text("alias"), "0.00"))

	id := t.call(t.api, http.StatusCreated, http.MethodPost, "/v1/dict/funds-recoveries", body{
		"rootTransactionId": cashout.Text("endToEndId"), "situationType": "SCAM", "contactInformation": body{"email": "med@devolve.example", "phone": "+551100000000"},
	}).Text("id")
	path := "/v1/dict/funds-recoveries/" + id
	t.arrange(http.MethodPost, "/med/recoveries/"+id+"/hops", body{"hops": []body{
		{"amount": "900.00", "result": "agreed", "pays": "0.00"}, {"amount": "500.00", "result": "agreed"}, {"amount": "400.00", "result": "agreed"},
	}})
	t.say("recovery", "the other banks agree: %s", t.await(t.api, path, "status", "ANALYSED").Text("status"))
	t.say("recovery", "we ask for the money: %s", t.call(t.api, http.StatusOK, http.MethodPost, path+"/refund", nil).Text("status"))
	recovery := t.await(t.api, path, "status", "COMPLETED")
	for _, request := range t.call(t.api, http.StatusOK, http.MethodGet, path+"/refunds", nil).Get("refunds").Array() {
		t.say("request", "depth %s, for %s: %s, %s paid", request.Get("transactionDepth"), request.Get("refundAmount"), request.Get("analysisResult"), request.Get("effectiveRefundedAmount"))
	}
	t.say("recovery", "%s, with %s recovered", recovery.Text("status"), recovery.Text("recoveredAmount"))
	t.say("ledger", "%s", t.balance("victim", c.Text("alias"), "900.00"))
}
