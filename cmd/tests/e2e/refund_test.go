package e2e

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"devolve/cmd/internal/service"
	"devolve/cmd/internal/testbed"
	"devolve/domain/pix"
)

func TestTheReferenceCase(t *testing.T) {
	w := newWorld(t)
	c := w.customer(body{"fee": "1000.00"})
	p := c.receive("50000.00")
	c.holds("49000.00", "0.00")
	w.holds(c.feeAlias, "1000.00", "0.00")
	has(t, w.announced(p.id, "cashin.completed"), "flowType", "TRANSFER", "entityType", "CASHIN", "accountId", c.id, "data.feeAmount", "1000.00")
	c.spend("48999.18")

	refused(t, p.tryRefund("FR01", body{"amount": "1000.82"}), 422, "INSUFFICIENT_FUNDS")
	has(t, c.api.ok(get, "/v1/refunds", nil), "total", "0", "items.#", "0")
	has(t, c.api.ok(get, p.path(), nil), "refundableAmount", "50000.00")

	r := p.refundFor("FR01", body{"amount": "1000.82", "operations": legs(c.alias, "0.82", c.feeAlias, "1000.00"), "metadata": body{"case": 7}})
	has(t, r, "status", "PROCESSING", "transferId", p.id, "originalEndToEndId", p.e2e, "operations.1.amount", "1000.00", "metadata.case", "7")
	assert.Regexp(t, `^D12345678\d{12}[A-Za-z0-9]{11}$`, r.returnID)
	r.becomes("COMPLETED")
	p.btgHas("pacs.004 1000.82 FR01 CONFIRMED")
	c.holds("0.00", "0.00")
	w.holds(c.feeAlias, "0.00", "0.00")
	has(t, w.announced(r.id, "refund.completed"), "flowType", "REFUND", "entityType", "CASHOUT", "data", c.api.ok(get, r.path(), nil).Raw)
	has(t, c.api.ok(get, p.path(), nil), "refundableAmount", "48999.18")
	w.idle()
	assert.Len(t, w.Receiver.Got(), 2, "the refusal sends no webhook")
}

func TestWhoPaysARefund(t *testing.T) {
	w := newWorld(t)
	c := w.customer(body{"fee": "2.00"})

	whole := c.receive("100.00")
	r := c.own().with("X-Reason", "MD06").expect(201, post, "/v1/transfers/"+whole.e2e+"/refunds", body{"amount": 100})
	c.api.await("/v1/refunds/"+r.Text("id"), "status", "COMPLETED")
	c.holds("0.00", "0.00")
	w.holds(c.feeAlias, "0.00", "0.00")

	c.receive("100.00").refund("30.5").becomes("COMPLETED")
	c.holds("67.50", "0.00")
	w.holds(c.feeAlias, "2.00", "0.00")
}

func TestARefundThatBreaksARuleMovesNothing(t *testing.T) {
	w := newWorld(t)
	c, other := w.customer(body{"fee": "2.00", "balance": "500.00"}), w.customer(body{"balance": "50.00"})
	p := c.receive("100.00")
	distributed := func(pairs ...string) body { return body{"amount": "10.00", "operations": legs(pairs...)} }
	for _, row := range []struct {
		reason string
		sent   any
		status int
		code   string
		says   string
	}{
		{"MD06", body{"amount": "-1.00"}, 400, "PIX-0004", "amount must not be negative"},
		{"MD06", body{"amount": "0.00"}, 400, "PIX-0004", "amount must be above zero"},
		{"MD06", `{"amount": 1.005}`, 400, "PIX-0004", "more than two decimals"},
		{"MD06", body{"amount": "12345678901"}, 400, "PIX-0004", "10 integer digits"},
		{"MD06", body{}, 400, "PIX-0003", "amount is required"},
		{"MD06", body{"amount": true}, 400, "PIX-0005", "amount must be a number"},
		{"MD06", body{"amount": "1", "ammount": "1"}, 400, "PIX-0006", "ammount"},
		{"MD06", body{"amount": "1", "description": strings.Repeat("ã", 141)}, 400, "PIX-0004", "140 characters"},
		{"MD06", body{"amount": "1", "operations": []body{}}, 400, "PIX-0004", "1 to 50"},
		{"", body{"amount": "1"}, 400, "PIX-0001", "X-Reason"},
		{"XX99", body{"amount": "1"}, 400, "PIX-0002", "X-Reason"},
		{"MD06", distributed(c.alias, "9.99"), 400, "OPERATIONS_SUM_MISMATCH", "9.99"},
		{"MD06", distributed(c.alias, "5", c.alias, "5"), 400, "DUPLICATE_ACCOUNT_ALIAS", c.alias},
		{"MD06", distributed(c.alias, "10", c.feeAlias, "0"), 400, "PIX-0004", "operations[1].amount"},
		{"MD06", distributed(other.alias, "10"), 422, "ACCOUNT_ALIAS_NOT_IN_ORIGINAL_TRANSACTION", other.alias},
		{"MD06", distributed("@external/BRL", "10"), 422, "ACCOUNT_ALIAS_NOT_IN_ORIGINAL_TRANSACTION", "@external/BRL"},
		{"MD06", distributed(c.alias, "7", c.feeAlias, "3"), 422, "INSUFFICIENT_FUNDS", "10.00"},
		{"MD06", body{"amount": "100.01"}, 422, "REFUND_EXCEEDS_ORIGINAL", "100.00 left"},
		{"SL02", body{"amount": "1"}, 422, "REFUND_REASON_NOT_APPLICABLE", "SL02"},
	} {
		r := p.tryRefund(row.reason, row.sent)
		refused(t, r, row.status, row.code)
		assert.Contains(t, r.Text("message"), row.says)
	}
	one := body{"amount": "1.00"}
	refused(t, w.api.with("X-Reason", "MD06").try(post, p.path()+"/refunds", one), 400, "PIX-0001")
	refused(t, transfer{c, uuid.NewString(), ""}.tryRefund("MD06", one), 404, "PIX-0407")
	refused(t, transfer{other, p.id, ""}.tryRefund("MD06", one), 404, "PIX-0407")
	refused(t, c.api.try(get, "/v1/refunds/"+p.id, nil), 404, "PIX-0427")
	refused(t, other.payOtherBank("5.00").tryRefund("MD06", one), 422, "TRANSFER_NOT_REFUNDABLE")
	c.holds("598.00", "0.00")
	p.btgHas()
}

func TestOnlyMEDReasonsTakeMoneyFromAnAccountThatCannotSend(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	for _, state := range []string{"blocked", "closed", "cannotSend"} {
		p.set(state)
		refused(t, p.tryRefund("MD06", body{"amount": "1.00"}), 422, "ACCOUNT_CANNOT_SEND")
		p.refundFor("BE08", body{"amount": "10.00"}).becomes("COMPLETED")
	}
	p.holds("70.00", "0.00")
}

func TestSaqueAndTrocoPartsAreRefundedApart(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	troco := c.receive("100.00", body{"change": "20.00"})
	refused(t, troco.tryRefund("SL02", body{"amount": "20.01"}), 422, "REFUND_EXCEEDS_ORIGINAL")
	refused(t, troco.tryRefund("MD06", body{"amount": "80.01"}), 422, "REFUND_EXCEEDS_ORIGINAL")
	has(t, troco.put("/api/v2", "a", body{"valor": "20.01", "natureza": "RETIRADA"}), "status", "400")
	has(t, troco.put("/api/v2", "b", body{"valor": "80.01", "natureza": "ORIGINAL"}), "status", "400")
	has(t, troco.put("/api/v2", "a", body{"valor": "20.00", "natureza": "RETIRADA"}), "natureza", "RETIRADA")
	troco.btgHas("pacs.004 20.00 SL02 CONFIRMED")
	troco.refund("80.00")
	troco.btgHas("pacs.004 20.00 SL02 CONFIRMED", "pacs.004 80.00 MD06 CONFIRMED")
	has(t, c.api.ok(get, "/api/v2/pix/"+troco.e2e, nil), "componentesValor.original.valor", "80.00", "componentesValor.troco.valor", "20.00")

	saque := c.receive("50.00", body{"withdrawal": "50.00"})
	refused(t, saque.tryRefund("MD06", body{"amount": "1.00"}), 422, "REFUND_REASON_NOT_APPLICABLE")
	saque.refundFor("SL02", body{"amount": "50.00"}).becomes("COMPLETED")
}

func TestTheWindowCountsBrasiliasDays(t *testing.T) {
	w := newWorld(t)
	c := w.customer(nil)
	// Noon in Brasília, so that no midnight passes during the test.
	w.Clock.Advance(pix.StartOfDay(w.Clock.Now(), 1).Add(12 * time.Hour).Sub(w.Clock.Now()))
	firstDay := pix.StartOfDay(w.Clock.Now(), -89)
	eveningBefore := firstDay.Add(-90 * time.Minute) // 01:30 UTC, on what UTC calls the first day.
	refused(t, c.receive("100.00", body{"settledAt": eveningBefore}).tryRefund("MD06", body{"amount": "1"}), 422, "REFUND_WINDOW_EXPIRED")
	c.receive("100.00", body{"settledAt": firstDay}).refund("1.00").becomes("COMPLETED")
}

func TestARejectedRefundGivesItsAmountBack(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	for onSend, reason := range map[string]string{"reject": "AB03", "refuse": "DS04"} {
		w.btg(onSend)
		r := p.refund("100.00")
		has(t, r.becomes("FAILED"), "failedReason", reason)
		p.holds("100.00", "0.00")
		w.announced(r.id, "refund.failed")
	}
	w.btg("confirm")
	p.refund("100.00").becomes("COMPLETED")
	p.holds("0.00", "0.00")
}

func TestIdempotency(t *testing.T) {
	w := newWorld(t)
	p := w.pixOf100()
	keyed := func(key string) transfer {
		k := p
		k.api = p.api.with("X-Idempotency", key).with("X-TTL", "60")
		return k
	}
	ten := body{"amount": "10.00"}

	first := keyed("a").refund("10.00")
	first.becomes("COMPLETED")
	again := p.api.with("Idempotency-Key", "a").with("X-Reason", "md06").loosely().expect(201, post, p.path()+"/refunds", `{ "amount": 10 }`)
	assert.Equal(t, first.Raw, again.Raw, "a replay is the first answer")
	assert.Equal(t, "false true", first.Header.Get("X-Idempotency-Replayed")+" "+again.Header.Get("X-Idempotency-Replayed"))
	refused(t, keyed("a").tryRefund("MD06", body{"amount": "11.00"}), 422, "IDEMPOTENCY_KEY_REUSED")

	twins := atOnce(slices.Repeat([]func() reply{func() reply { return keyed("b").tryRefund("MD06", body{"amount": "60.00"}) }}, 8)...)
	for _, twin := range twins {
		if twin.Status != 409 {
			has(t, twin, "id", keyed("b").refund("60.00").id)
		}
	}
	p.holds("30.00", "0.00")

	p.spend("30.00")
	refused(t, keyed("c").tryRefund("MD06", ten), 422, "INSUFFICIENT_FUNDS")
	p.receive("100.00")
	keyed("c").refund("5.00").becomes("COMPLETED")

	assert.NotEqual(t, p.refund("1.00").id, p.refund("1.00").id, "without a key, equal requests are separate")
	w.advance("61s")
	assert.NotEqual(t, first.id, keyed("a").refund("10.00").id, "the key has expired")

	other := w.pixOf100()
	other.api = other.api.with("X-Idempotency", "a")
	other.refund("3.00")
	other.api = other.api.with("X-TTL", "2592001")
	refused(t, other.tryRefund("MD06", ten), 400, "PIX-0002")
}

func TestManyRefundsAtOnceNeverPassThePix(t *testing.T) {
	w := newWorld(t)
	p := w.customer(body{"balance": "1000.00"}).receive("100.00")
	replies := atOnce(slices.Repeat([]func() reply{func() reply { return p.tryRefund("MD06", body{"amount": "7.00"}) }}, 20)...)
	assert.ElementsMatch(t, append(slices.Repeat([]int{201}, 14), slices.Repeat([]int{422}, 6)...), statuses(replies))
	p.holds("1002.00", "0.00")
}

// It runs alone: on a share of a slow machine, the last would wait over 15 s for a place, and rightly get 503.
func TestHundredsOfRefundsOfOnePixAreEachAcceptedOrTrulyRefused(t *testing.T) {
	w := startWorld(t, testbed.Options{})
	w.login()
	p := w.customer(nil).receive("200.00")
	elsewhere := p
	elsewhere.api.URL = w.secondInstance(service.API)
	one := func(p transfer) func() reply {
		return func() reply { return p.tryRefund("MD06", body{"amount": "1.00"}) }
	}
	counts := map[string]int{}
	for _, r := range atOnce(slices.Repeat([]func() reply{one(p), one(elsewhere)}, 128)...) {
		counts[fmt.Sprint(r.Status)]++
	}
	assert.Equal(t, map[string]int{"201": 200, "422": 56}, counts)
	p.holds("0.00", "0.00")
}

func TestLists(t *testing.T) {
	w := newWorld(t)
	p, elsewhere := w.pixOf100(), w.pixOf100()
	first, second := p.refund("1.00"), p.refund("2.00")
	first.becomes("COMPLETED")
	second.becomes("COMPLETED")
	elsewhere.refund("9.00").becomes("COMPLETED")
	w.advance("1h")
	middle := url.QueryEscape(w.Clock.Now().In(pix.Brasilia).Add(-time.Minute).Format(time.RFC3339))
	w.btg("reject")
	p.refund("3.00").becomes("FAILED")
	p.payOtherBank("4.00").becomes("FAILED")

	check := func() {
		for query, want := range map[string]string{
			"/v1/refunds": `["3.00","2.00","1.00"] 3`,
			"/v1/refunds?sort_order=asc&limit=2&page=2":          `["3.00"] 3`,
			"/v1/refunds?status=COMPLETED":                       `["2.00","1.00"] 2`,
			"/v1/refunds?modified_after=" + middle:               `["3.00"] 1`,
			"/v1/refunds?modified_before=" + middle:              `["2.00","1.00"] 2`,
			"/v1/refunds?end_to_end=" + elsewhere.e2e:            `[] 0`,
			"/v1/refunds?end_to_end=" + second.returnID:          `["2.00"] 1`,
			p.path() + "/refunds?limit=1":                        `["3.00"] 3`,
			"/v1/transfers":                                      `["4.00","100.00"] `,
			"/v1/transfers?offset=1":                             `["100.00"] `,
			"/v1/transfers?type=CASHOUT":                         `["4.00"] `,
			"/v1/transfers?status=COMPLETED&end_to_end=" + p.e2e: `["100.00"] `,
		} {
			r := p.api.ok(get, query, nil)
			assert.Equal(t, want, r.Text("items.#.amount")+" "+r.Text("total"), query)
		}
		has(t, w.api.ok(get, "/v1/refunds", nil), "total", "4", "limit", "10", "page", "1")
	}
	check()
	assert.NoError(t, w.App.KeepHouse(t.Context()))
	check()
	for _, query := range []string{"limit=0", "limit=101", "page=0", "status=DONE", "modified_after=yesterday", "limit=1&limit=2", "end_to_end=%00"} {
		refused(t, p.api.try(get, "/v1/refunds?"+query, nil), 400, "PIX-0004")
	}
}
