// Package books keeps the clearing account, and reconciles our records with the ledger and the provider.
package books

import (
	"devolve/application/internal/engine"
	"devolve/application/internal/posting"
	"devolve/domain/clearing"
	"devolve/domain/ledger"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// Config is what this part needs.
type Config struct {
	Store    ports.Store
	Ledger   ports.Ledger
	Provider ports.Provider
	// Clearing may be nil, and no clearing account is then used.
	Clearing ports.Clearing

	ClearingAlias ledger.Alias
}

// Service has the use cases.
type Service struct {
	Config
	engine *engine.Engine
}

// New registers the steps of batches and of reconciliation.
func New(e *engine.Engine, config Config) *Service {
	s := &Service{config, e}
	engine.OnStep(e, reconcile.CheckPage, engine.WaitsOn("reconciliation"), s.reconcilePage)
	posting.Register[*clearing.Batch](e, s.Ledger, nil)
	if s.Clearing != nil {
		engine.OnEvent(e, s.aimHold)
	}
	return s
}
