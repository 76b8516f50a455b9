package btg

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/adapters/remote"
	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

var payment = pix.Payment{ID: "D12345678202009091000abcde123456", Original: "E12345678202009091221abcdef12345", Amount: 1_50}

const taken = `{"entity": "PixReversal", "status": "PROCESSING", "amount": 1.5000,
	"returnIdentification": "D12345678202009091000abcde123456", "originalEndToEndId": "E12345678202009091221abcdef12345"}`

// serve gives a client of a BTG that hands out tokens, and answers all else as told.
func serve(t *testing.T, timeout time.Duration, answer http.HandlerFunc) (client *Client, server *httptest.Server, logins *atomic.Int32) {
	logins = new(atomic.Int32)
	server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != routeToken {
			answer(w, r)
			return
		}
		logins.Add(1)
		w.Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(w, `{"access_token": "token", "expires_in": 3600}`)
	}))
	t.Cleanup(server.Close)
	return New(Config{BaseURL: server.URL}, remote.Options{Timeout: timeout, Observe: func(string, string, call.Outcome, time.Duration) {}}), server, logins
}

func answering(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func TestOnlyAPlain4xxIsARefusal(t *testing.T) {
	for status, want := range map[int]call.Outcome{
		202: call.Done, 400: call.Refused, 422: call.Refused,
		302: call.Unknown, 401: call.Unknown, 408: call.Unknown, 409: call.Unknown, 429: call.Unknown, 500: call.Unknown, 504: call.Unknown,
	} {
		client, _, _ := serve(t, time.Minute, answering(status, taken))
		result := client.Send(t.Context(), payment)
		assert.Equal(t, want, result.Outcome, status)
		assert.Equal(t, want == call.Done, result.Value.Describes(payment))
	}
}

func TestAGatewaysRefusalIsNotBTGs(t *testing.T) {
	for _, page := range []string{"", "<h1>Forbidden</h1>", `{"message": "Forbidden"}`, `{"status": 403, "error": "Forbidden"}`} {
		for _, status := range []int{400, 403, 404} {
			client, _, _ := serve(t, time.Minute, answering(status, page))
			assert.Equal(t, call.Unknown, client.Send(t.Context(), payment).Outcome, page)
			_, err := client.Query(t.Context(), payment)
			assert.ErrorIs(t, err, ports.ErrUnavailable, page)
		}
	}
}

func TestWhatLeftIsUnknownAndWhatDidNotIsNot(t *testing.T) {
	for name, answer := range map[string]http.HandlerFunc{
		"an unreadable success": answering(200, "<html>"),
		"a broken connection":   func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
	} {
		client, server, _ := serve(t, time.Minute, answer)
		assert.Equal(t, call.Unknown, client.Send(t.Context(), payment).Outcome, name)
		server.Close()
		client.Close()
		assert.Equal(t, call.NotSent, client.Send(t.Context(), payment).Outcome)
	}
}

func TestSilenceIsATimeoutAndNotA404(t *testing.T) {
	client, _, _ := serve(t, 300*time.Millisecond, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	_, err := client.Query(t.Context(), payment)
	assert.ErrorIs(t, err, ports.ErrTimeout)
}

func TestATokenIsKeptUntilItIsRefused(t *testing.T) {
	var status atomic.Int32
	client, _, logins := serve(t, time.Minute, func(w http.ResponseWriter, r *http.Request) { answering(int(status.Load()), taken)(w, r) })
	for _, answered := range []int32{200, 200, 401, 200, 200} {
		status.Store(answered)
		client.Send(t.Context(), payment)
	}
	assert.EqualValues(t, 2, logins.Load())
}

func signed(body []byte, certificateNames ...string) ports.InboundCall {
	mac := hmac.New(sha256.New, []byte("secret"))
	mac.Write(body)
	header := http.Header{}
	header.Set(headerSignature, base64.StdEncoding.EncodeToString(mac.Sum(nil)))
	return ports.InboundCall{Body: body, Header: header.Get, CertificateNames: certificateNames}
}

func TestEachConfiguredCheckMustPass(t *testing.T) {
	for events, want := range map[Events]bool{
		{}: false, {Secret: "secret"}: true, {Secret: "other"}: false, {CertificateName: "btg"}: true,
		{"secret", "btg"}: true, {"secret", "other"}: false, {"other", "btg"}: false,
	} {
		_, err := events.Read(signed([]byte(taken), "btg"))
		assert.Equal(t, want, err == nil, events)
	}
}

func FuzzEvent(f *testing.F) {
	f.Add([]byte(taken))
	f.Add([]byte(`{"entity": "PixPayment", "status": "CONFIRMED", "endToEndId": "E12345678202009091221abcdef12345", "body": {"amount": 100,
		"settledAt": "2026-01-01T00:00:00-03:00", "cash": {"type": "TROCO", "amount": 20}, "creditParty": {"name": "a\u0000", "key": "A@b.co"}}}`))
	f.Add([]byte(`{"entity": "PixRefundRequest", "status": "OPEN", "body": {"id": "1", "transactionId": "E12345678202009091221abcdef12345", "refundReason": "FRAUD"}}`))
	f.Add([]byte(`{"entity": "PixPayment", "endToEndId": "E12345678202009091221abcdef12345", "settledAt": "9999-12-31T23:59:59-03:00"}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		event, err := Events{Secret: "secret"}.Read(signed(body))
		if err != nil {
			require.True(t, fault.Is(err, fault.MalformedRequest))
			return
		}
		if event.Ping || event.Problem != "" {
			return
		}
		require.NotEqual(t, event.Record == nil, event.Notice == nil)
		stored, err := json.Marshal([]any{event.Record, event.Notice})
		require.NoError(t, err, "what is read can be stored")
		require.NotContains(t, strings.ReplaceAll(string(stored), `\\`, ""), `\u0000`)
		if r := event.Record; r != nil {
			require.NotEqual(t, pix.NotFound, r.Status)
			require.LessOrEqual(t, r.Payment.Cash.Amount, r.Payment.Amount)
		}
	})
}

func TestSecondHandShapesAreRead(t *testing.T) {
	read := func(payload string) ports.ProviderEvent {
		event, err := Events{CertificateName: "btg"}.Read(ports.InboundCall{Body: []byte(payload), Header: func(string) string { return "" }, CertificateNames: []string{"btg"}})
		require.NoError(t, err)
		require.Empty(t, event.Problem, payload)
		return event
	}
	const id, times = "E12345678202009091221abcdef12345", `"createTimestamp": "2026-12-20T12:00:00.1234567Z", "lastUpdateTimestamp": "2026-12-20T12:00:02.0000000", "tags": {}`
	paid := read(`{"entity": "PixPaymentInbound", "status": "CONFIRMED", ` + times + `, "body": {"endToEndId": "` + id + `", "amount": 1}}`).Record
	assert.Equal(t, []any{pix.EntityPayment, time.Date(2026, 12, 20, 12, 0, 2, 0, time.UTC)}, []any{paid.Entity, paid.SettledAt})
	for entity, kind := range map[string]operation.Kind{"InfractionReportV2": operation.Infraction, "DictRefund": operation.RefundRequest} {
		notice := read(`{"pactualId": "p1", "entity": "` + entity + `", "status": "OPEN", ` + times + `, "body": {"transactionId": "` + id + `", "refundReason": "FRAUD"}}`).Notice
		assert.Equal(t, []any{kind, med.ProviderID("p1"), time.Date(2026, 12, 20, 12, 0, 0, 123456000, time.UTC)}, []any{notice.Kind, notice.ProviderID, notice.OpenedAt})
	}
	news := read(`{"entity": "FundsRecoveryEvents", "status": "FUNDS_RECOVERY_ANALYSED", "body": {"id": "event", "fundsRecoveryId": "r1"}}`).Notice
	assert.Equal(t, []any{med.ProviderID("r1"), med.Analysed}, []any{news.ProviderID, news.Status})
}
