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
	Posting  *posting.Service
	Provider ports.Provider
	// Without Clearing no clearing account is used, and without Books only our own records are compared.
	Clearing ports.Clearing
	Books    ports.Books
	Journal  ports.Journal

	ClearingAlias, BlockAlias ledger.Alias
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
	engine.OnStep(e, reconcile.Examine, shareOfCheck, s.runCheck)
	engine.OnEvent(e, s.checkAfterDoubt)
	posting.Register[*clearing.Batch](s.Posting, nil)
	if s.Clearing != nil {
		engine.OnEvent(e, s.aimHold)
	}
	return s
}
