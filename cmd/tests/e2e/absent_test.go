package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAnEmptyStringIsAnAbsentField(t *testing.T) {
	w := newWorld(t)
	w.api = w.api.loosely()
	p := w.pixOf100()
	p.api = p.api.loosely()
	key := p.Text("pixKey")

	assert.Equal(t, 201, p.tryRefund("MD06", body{"amount": "1.00", "description": "", "operations": "", "metadata": ""}).Status)
	closed := p.demanded("operational_flaw", body{"amount": "10.00"}).move("closed", with(accepted, body{"reject_reason": ""}))
	assert.Equal(t, 200, closed.Status, closed.Raw)
	p.initiate(body{"type": "KEY", "key": w.customer(nil).Text("pixKey"), "emv": "", "destination": "", "amount": ""})

	endpoint := p.api.expect(201, post, "/v1/webhooks", body{"url": w.Info.Control + "/receiver/a", "headers": body{"X-Tenant": ""}})
	p.api.expect(201, post, "/v1/webhooks/"+endpoint.Text("id")+"/rotate-secret", body{"overlapSeconds": ""})

	collection := p.api.expect(201, post, "/v1/collections/immediate", body{
		"receiverKey": key, "amount": "5.00", "description": "Mesa 7", "tags": "",
		"additionalInfo": []body{{"key": "Mesa", "name": "", "value": "7"}},
	})
	has(t, p.api.ok(put, "/v1/collections/immediate/"+collection.Text("id"), body{"description": ""}), "description", "Mesa 7")

	own := p.own().loosely()
	charge := own.expect(201, post, regulator+"/cob", body{
		"chave": key, "valor": body{"original": "5.00", "retirada": ""}, "loc": "", "devedor": "",
		"calendario": body{"dataDeVencimento": ""},
	})
	path := regulator + "/cob/" + charge.Text("txid")
	has(t, own.ok(patch, path, body{"valor": body{"original": ""}}), "valor.original", "5.00")
	own.ok(patch, path, body{"status": "REMOVIDA_PELO_USUARIO_RECEBEDOR", "chave": ""})

	required := p.api.try(post, "/v1/transfers/cashout/initiate", body{"type": "MANUAL", "destination": ""})
	has(t, required, "message", "destination is required")
}
