// Package webhooks keeps clients' endpoints, and the outbox of what they are owed.
package webhooks

import (
	"cmp"

	"devolve/application/internal/cashins"
	"devolve/application/internal/engine"
	"devolve/domain/operation"
	"devolve/domain/webhook"
	"devolve/ports"
)

// Config is what this part needs.
type Config struct {
	Store    ports.Store
	Settings ports.Settings
	// Clients may be nil.
	Clients  ports.AccountClients
	Courier  ports.Courier
	Payloads map[webhook.Format]ports.Payload
	CashIns  *cashins.Service

	// DefaultEndpoint has no URL if there is none.
	DefaultEndpoint webhook.Endpoint
	FlowURLs        webhook.FlowURLs
}

// Service has the use cases.
type Service struct {
	Config
	engine *engine.Engine
}

// New registers a delivery's step, and the outbox. It must be the last part, so that a webhook shows what the other reactions did.
func New(e *engine.Engine, config Config) *Service {
	s := &Service{config, e}
	engine.OnStep(e, webhook.Deliver, waitsOnEndpoint, s.deliver)
	engine.OnStep(e, webhook.Compose, waitsOnEndpoint, s.compose)
	engine.OnEvent(e, s.addToOutbox)
	return s
}

// waitsOnEndpoint counts an account's endpoints together, so that it gains nothing by registering more.
func waitsOnEndpoint(op operation.Operation) ports.Share {
	state := op.(*webhook.Delivery).State()
	return ports.Share{Group: cmp.Or(string(state.Owner), string(state.Endpoint)), Member: string(state.Endpoint)}
}
