package e2e

import (
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"devolve/adapters/sandbox/btgsim"
	"devolve/domain/pix"
)

func TestAStaticCodeShowsWhatItSays(t *testing.T) {
	w := newWorld(t)
	payer, key := w.customer(body{"balance": "10.00"}), pix.Key(w.control.ok(post, "/btg/keys", nil).Text("key"))
	scanned := payer.tryScan("\u2068" + pix.BRCode{Key: key, TxID: "FATURA77", Note: "Luz de maio", Amount: 7_00}.String() + "\u2069")
	has(t, scanned, "txid", "FATURA77", "note", "Luz de maio", "amount", "7.00")
	var sent atomic.Value
	w.BTGServer.SetFront(func(out http.ResponseWriter, r *http.Request, btg http.Handler) {
		text, _ := io.ReadAll(r.Body)
		sent.Store(string(text))
		r.Body = io.NopCloser(strings.NewReader(string(text)))
		btg.ServeHTTP(out, r)
	})
	refused(t, payer.api.with("X-Purpose", "IPRT").try(post, "/v1/transfers/cashout/process", body{"initiationId": scanned.Text("id")}), 400, "PIX-0002")
	paid := payer.process(scanned, body{"description": "a\x1bb\vc"})
	has(t, paid.becomes("COMPLETED"), "description", "a\x1bb\vc")
	assert.Contains(t, sent.Load(), `"a b c"`)
	has(t, payer.api.ok(get, "/v1/transfers/"+scanned.Text("id"), nil), "id", paid.id)
}

func TestAnotherBanksChargeIsHonouredOrRefusedByName(t *testing.T) {
	w := newWorld(t)
	payer, hosted := w.customer(body{"balance": "100.00"}), w.control.ok(post, "/btg/keys", body{"amount": "7.00", "dynamic": true})
	emv := hosted.Text("emv")
	w.advance("23h58m")
	late := payer.tryScan(emv)
	w.advance("3m")
	refused(t, payer.tryProcess(late, nil), 422, "COLLECTION_INVALID")
	refused(t, payer.tryScan(emv), 422, "COLLECTION_INVALID")

	// The shape that another provider's answers had.
	scan := func(status, amount, calendar string) reply {
		w.BTGServer.SetFront(func(out http.ResponseWriter, r *http.Request, btg http.Handler) {
			if r.URL.Path != "/pc/pix/qrcodes" {
				btg.ServeHTTP(out, r)
				return
			}
			_, _ = io.WriteString(out, `{"entity": "PixImmediateCollection", "status": "`+status+`", "createTimestamp": "`+w.Clock.Now().Add(-time.Hour).UTC().Format("2006-01-02T15:04:05.0000000")+
				`", "body": {"key": "`+hosted.Text("key")+`", "amount": `+amount+`, "calendar": `+calendar+`, "debtor": {"taxId": "11144477735", "name": "Ana"}}}`)
		})
		return payer.tryScan(emv)
	}
	has(t, scan("ACTIVE", `{"original": 7.5}`, `{"expiration": 7200}`), "amount", "7.50", "debtor.name", "Ana", "singleUse", "true")
	refused(t, scan("ACTIVE", `{"original": 7.5}`, `{"expiration": 600}`), 422, "COLLECTION_INVALID")
	refused(t, scan("COMPLETED", `{"original": 7.5}`, `{}`), 422, "COLLECTION_INVALID")
	assert.Contains(t, scan("ACTIVE", `{"original": 7.5, "retirada": {"troco": {"valor": "5.00"}}}`, `{}`).Text("message"), "retirada")
	assert.Contains(t, scan("ACTIVE", `{"original": 7.5}`, `{"dueDate": "2099-01-01"}`).Text("message"), "due date")
}

func TestACustomerSeesOnlyPartOfWhoIsBehindAKey(t *testing.T) {
	w := newWorld(t)
	c := w.customer(body{"balance": "10.00"})
	c.api = c.own()
	c.api.expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/own"})
	initiation := c.initiate(body{"type": "KEY", "key": w.control.ok(post, "/btg/keys", nil).Text("key")})
	has(t, initiation, "destination.owner.document", "***.982.247-**", "destination.owner.name", "Cliente de Outro Banco", "destination.ispb", "99999A04")
	paid := c.process(initiation, body{"amount": "10.00"})
	has(t, paid.becomes("COMPLETED"), "destination.owner.document", btgsim.PayerDocument, "destination.account.number", "9876543")
	w.control.ok(post, "/btg/refunds", body{"endToEndId": paid.e2e, "amount": "1.00"})
	events := w.receives("/receiver/own", 2)
	for _, shown := range []string{initiation.Raw, c.api.ok(get, paid.path(), nil).Raw, c.api.ok(get, "/v1/transfers", nil).Raw, events[0].Raw, events[1].Raw} {
		assert.NotRegexp(t, btgsim.PayerDocument+`|9876543|"0042"`, shown)
	}
}
