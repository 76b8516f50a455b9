// Package cashins receives Pix, and keeps what that takes: keys, collections and fees.
package cashins

import (
	"devolve/application/internal/engine"
	"devolve/application/internal/posting"
	"devolve/domain/cashin"
	"devolve/domain/collection"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// Config is what this part needs.
type Config struct {
	Settings  ports.Settings
	Posting   *posting.Service
	Directory ports.Directory
	Provider  ports.Provider
	DICT      ports.DICT

	ISPB                      pix.ISPB
	DefaultFee                cashin.Fee
	BlockAlias, ClearingAlias ledger.Alias
}

// Service has the use cases.
type Service struct {
	Config
	engine *engine.Engine
}

// New registers a cash-in's steps, and its reactions.
func New(e *engine.Engine, config Config) *Service {
	s := &Service{config, e}
	engine.OnStep(e, collection.Republish, engine.WaitsOnProvider, s.republish)
	engine.OnStep(e, cashin.Lapse, engine.WaitsOnProvider, s.lapseApproval)
	engine.OnStep(e, cashin.Admit, engine.WaitsOnLedger, s.planCredit)
	engine.OnStep(e, operation.Post, engine.WaitsOnLedger, s.postCredit)
	engine.OnEvent(e, settleReservations)
	return s
}
