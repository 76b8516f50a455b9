package webhook

import (
	"cmp"
	"encoding/json"

	"devolve/domain/cashin"
	"devolve/domain/operation"
)

// Flow is how Lerian's plugin sorts its events.
type Flow struct {
	Type   string `json:"flowType"`
	Entity string `json:"entityType"`
}

var flows = map[operation.Kind]Flow{
	operation.CashIn: {"TRANSFER", "CASHIN"}, operation.Cashout: {"TRANSFER", "CASHOUT"}, operation.Refund: {"REFUND", "CASHOUT"},
	operation.Infraction: {"DICT", "INFRACTION_REPORT"}, operation.RefundRequest: {"DICT", "REFUND"},
	operation.Recovery: {"DICT", "FUNDS_RECOVERY"}, operation.Block: {"DICT", "BLOCK"},
}

// Flow is zero for a kind of operation that has no events.
func (e Event) Flow() Flow {
	if received, ok := e.Subject.(*cashin.CashIn); ok && received.State().Payment.IsReturn() {
		return Flow{"REFUND", "CASHIN"}
	}
	return flows[e.Subject.Head().Kind]
}

// Flow is zero unless the body is in the Standard format.
func (s DeliveryState) Flow() (flow Flow) {
	_ = json.Unmarshal(s.Body, &flow) // We wrote it.
	return flow
}

// FlowURLs has the URLs that take some flows from the default endpoint. A Flow with no Entity stands for its whole Type.
type FlowURLs map[Flow]string

// Route gives the default endpoint, with the flow's own URL if it has one.
func (urls FlowURLs) Route(endpoint Endpoint, flow Flow) Endpoint {
	endpoint.URL = cmp.Or(urls[flow], urls[Flow{Type: flow.Type}], endpoint.URL)
	return endpoint
}
