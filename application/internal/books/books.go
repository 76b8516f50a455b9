// Package books reconciles our records with the ledger and the provider.
package books

import (
	"devolve/application/internal/engine"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// Config is what this part needs.
type Config struct {
	Store    ports.Store
	Ledger   ports.Ledger
	Provider ports.Provider
}

// Service has the use cases.
type Service struct {
	Config
	engine *engine.Engine
}

// New registers the daily run's step.
func New(e *engine.Engine, config Config) *Service {
	s := &Service{config, e}
	engine.OnStep(e, reconcile.CheckPage, engine.WaitsOn("reconciliation"), s.reconcilePage)
	return s
}
