package application

import (
	"devolve/application/internal/backoffice"
	"devolve/application/internal/books"
	"devolve/application/internal/cashins"
	"devolve/application/internal/disputes"
	"devolve/application/internal/engine"
	"devolve/application/internal/imports"
	"devolve/application/internal/inbox"
	"devolve/application/internal/payouts"
	"devolve/application/internal/refuse"
	"devolve/application/internal/transfers"
	"devolve/application/internal/webhooks"
	"devolve/domain/collection"
)

// Answer is a use case's result, and whether it is that of an earlier, equal request.
type Answer[T any] = engine.Answer[T]

// The orders and answers of the use cases. Each is described in its part.
//
//nolint:revive // A comment on each would only repeat the one in its part.
type (
	Idempotency = engine.Idempotency
	StepFailure = engine.StepFailure
	Unconfirmed = engine.Unconfirmed

	TransferRef = transfers.TransferRef
	Page        = transfers.Page

	AccountFee      = cashins.AccountFee
	CollectionOrder = cashins.CollectionOrder

	Payer               = payouts.Payer
	RefundOrder         = payouts.RefundOrder
	SendBackOrder       = payouts.SendBackOrder
	PayBackOrder        = payouts.PayBackOrder
	CashoutOrder        = payouts.CashoutOrder
	CashoutConfirmation = payouts.CashoutConfirmation
	Unblocked           = payouts.Unblocked

	Contest          = disputes.Contest
	InfractionOrder  = disputes.InfractionOrder
	InfractionAnswer = disputes.InfractionAnswer
	RequestOrder     = disputes.RequestOrder
	RequestAnswer    = disputes.RequestAnswer
	RecoveryOrder    = disputes.RecoveryOrder
	RecoveryChange   = disputes.RecoveryChange
	Hops             = disputes.Hops

	Heard = inbox.Heard

	DeliveryLog = webhooks.DeliveryLog

	Finding    = books.Finding
	AuditOrder = books.AuditOrder

	Dossier = backoffice.Dossier
	Doubt   = backoffice.Doubt

	Import        = imports.Import
	ImportOutcome = imports.Outcome
	ImportEffect  = imports.Effect
)

// MaxRelated bounds a dossier.
const MaxRelated = backoffice.MaxRelated

// What a caller hears of a transfer or refund that does not exist, or is another account's.
var (
	ErrNoTransfer = refuse.NoTransfer
	ErrNoRefund   = refuse.NoRefund
)

// ErrSetAside wraps the failure to read or to claim an operation that now asks for attention. The sweeper brings it back.
var ErrSetAside = engine.ErrSetAside

// CollectionOrderOf asks for a collection on those terms.
func CollectionOrderOf(terms collection.Terms) CollectionOrder { return cashins.OrderOf(terms) }
