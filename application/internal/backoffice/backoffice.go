// Package backoffice is what operators do: look into operations, resolve their flags, and manage clients.
package backoffice

import (
	"time"

	"devolve/application/internal/books"
	"devolve/application/internal/engine"
	"devolve/application/internal/posting"
	"devolve/application/internal/webhooks"
	"devolve/ports"
)

// Config is what this part needs.
type Config struct {
	Store      ports.Store
	Settings   ports.Settings
	Statistics ports.Statistics
	Ledger     ports.Ledger
	Posting    *posting.Service
	Webhooks   *webhooks.Service
	Books      *books.Service

	// Retention is how long initiations and finished deliveries are kept.
	Retention time.Duration
}

// Service has the use cases.
type Service struct {
	Config
	engine *engine.Engine
}

// New registers nothing: this part has no operation of its own.
func New(e *engine.Engine, config Config) *Service { return &Service{config, e} }
