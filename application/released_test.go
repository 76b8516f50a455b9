package application_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/application"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/domain/reconcile"
	"devolve/domain/webhook"
)

// apidiff does not look into a type that became an alias. This stops compiling if one loses a released field or method.
var (
	_ = application.Answer[int]{Value: 0, Replayed: false}
	_ = application.Idempotency{Key: "", TTL: time.Second}
	_ = application.Page{Items: []operation.Operation{}, Total: int(0)}
	_ = application.AccountFee{Fee: cashin.Fee{}, Default: false}
	_ = application.Heard{Operation: operation.ID(""), Approval: false, Denial: fault.Code("")}
	_ = application.Finding{Operation: operation.Operation(nil), Verdict: reconcile.Agrees, Detail: ""}
	_ = application.Dossier{
		Operation: operation.Operation(nil), History: []operation.Entry{}, Related: []operation.Operation{},
		Deliveries: []application.DeliveryLog{{DeliveryState: webhook.DeliveryState{}, History: []operation.Entry{}}},
	}
	_ func() string = application.Unblocked{Operation: &payout.Payout{}, ProviderStatus: pix.Confirmed}.Message
	_ error         = &application.StepFailure{Failure: operation.Failure{}, RetryIn: time.Second}
)

// An order's JSON is the fingerprint of its idempotency key, so any change to it would refuse the repeat of a stored request.
func TestOrdersKeepTheirFingerprints(t *testing.T) {
	for want, order := range map[string]any{
		`{"Transfer":{"ID":"","EndToEnd":""},"Amount":"0.00","Reason":"","Description":"","Metadata":null,"Operations":null,"Reference":"","Answers":""}`: application.RefundOrder{},
		`{"Key":"","Code":null,"Manual":{},"Amount":"0.00","Description":""}`:                                                                             application.CashoutOrder{},
		`{"Initiation":"","Amount":"0.00","Description":"","Metadata":null}`:                                                                              application.CashoutConfirmation{},
		`{"Key":"","Amount":"0.00","Life":0}`:                                                                                                             application.CollectionOrder{},
		`{"ControlKey":"","Transfer":"","Details":"","Situation":""}`:                                                                                     application.InfractionOrder{},
		`{"ControlKey":"","Transfer":"","Details":"","Type":"","Amount":"0.00"}`:                                                                          application.RequestOrder{},
		`{"ControlKey":"","Report":"","Status":"","Analysis":{"finding":""}}`:                                                                             application.InfractionAnswer{},
		`{"ControlKey":"","Request":"","Status":"","Result":"","RejectReason":"","Details":"","Refund":"","Amount":"0.00"}`:                               application.RequestAnswer{},
		`{"id":"","url":"","secret":"","format":"","createdAt":"0001-01-01T00:00:00Z"}`:                                                                   webhook.Endpoint{},
	} {
		got, err := json.Marshal(order)
		require.NoError(t, err)
		assert.Equal(t, want, string(got))
	}
}
