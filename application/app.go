// Package application assembles the use cases. Each part under internal registers its own
// steps and reactions with the engine, which knows none of them.
package application

import (
	"context"
	"time"

	"devolve/application/internal/backoffice"
	"devolve/application/internal/books"
	"devolve/application/internal/cashins"
	"devolve/application/internal/disputes"
	"devolve/application/internal/engine"
	"devolve/application/internal/imports"
	"devolve/application/internal/inbox"
	"devolve/application/internal/payouts"
	"devolve/application/internal/posting"
	"devolve/application/internal/transfers"
	"devolve/application/internal/webhooks"
	"devolve/domain/cashin"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/webhook"
	"devolve/ports"
)

// Ports is everything outside the application.
type Ports struct {
	Store      ports.Store
	Settings   ports.Settings
	Statistics ports.Statistics
	Queue      ports.Queue
	Ledger     ports.Ledger
	Directory  ports.Directory
	Provider   ports.Provider
	DICT       ports.DICT
	Courier    ports.Courier
	Payloads   map[webhook.Format]ports.Payload
	Observe    ports.Observer
	// Without a Schedule, an operation that cannot be read or saved is not flagged. Without Clients, all clients are read to find an account's.
	Schedule ports.Schedule
	Clients  ports.AccountClients
	// Without Priorities, a client's repeats can keep other changes from an operation. Without Customers, any tax id can be marked.
	Priorities ports.Priorities
	Customers  ports.Customers
	// Without Clearing, holds are aimed at the outside whatever the policy says.
	Clearing ports.Clearing
	// Without Books, reconciliation starts only from our own records.
	Books ports.Books
	// Without Holds, a hold is read back after it is closed. Without Journal, a record that the ledger cannot serve stops the day's list.
	Holds   ports.Holds
	Journal ports.Journal
	// Now is business time, which the sandbox can move.
	Now func() time.Time
	// NewID gives ids that sort by creation.
	NewID func() operation.ID
}

// Policy is what the institution configures.
type Policy struct {
	ISPB             pix.ISPB
	RefundWindowDays int
	DefaultFee       cashin.Fee
	// ClearingAlias is the account that holds are aimed at, if any.
	ClearingAlias ledger.Alias
	// DefaultEndpoint has no URL if there is none.
	DefaultEndpoint webhook.Endpoint
	FlowURLs        webhook.FlowURLs

	Deadlines     med.Deadlines
	BlockAlias    ledger.Alias
	SweepInterval time.Duration
	// Institution pays later hops in its own name. Without it they are left to a person.
	Institution pix.Party
	// PayAtOnce pays a fraud request as soon as its report is agreed, and not shortly before it is due.
	PayAtOnce bool

	// StepTimeout bounds all the remote calls of one step together.
	StepTimeout time.Duration
	// Patience is how long a request waits for a step or a twin request before it answers 409.
	Patience time.Duration
	// Retention is how long initiations and finished deliveries are kept.
	Retention time.Duration
}

// Lease outlasts a step's calls by the time that it takes to record their result.
func (p Policy) Lease() time.Duration { return p.StepTimeout + p.StepTimeout/3 }

// App is the set of use cases. Its methods are listed in use_cases.go.
type App struct {
	workUseCases
	transferUseCases
	cashInUseCases
	payoutUseCases
	disputeUseCases
	inboxUseCases
	webhookUseCases
	booksUseCases
	backofficeUseCases
	importUseCases
}

// New assembles the application. A part may use those before it, and its reactions run after theirs.
func New(p Ports, policy Policy) *App {
	p = withFallbacks(p)
	e := engine.New(
		engine.Ports{Store: p.Store, Schedule: p.Schedule, Priorities: p.Priorities, Queue: p.Queue, Observe: p.Observe, Now: p.Now, NewID: p.NewID},
		engine.Timeouts{Step: policy.StepTimeout, Lease: policy.Lease(), Busy: policy.Patience, News: policy.Patience / 2},
	)
	moving := posting.New(e, posting.Config{Ledger: p.Ledger, Holds: p.Holds, Books: p.Books})
	showing := transfers.New(e, p.Store)
	receiving := cashins.New(e, cashins.Config{
		Settings: p.Settings, Posting: moving, Directory: p.Directory, Provider: p.Provider, DICT: p.DICT,
		ISPB: policy.ISPB, DefaultFee: policy.DefaultFee, BlockAlias: policy.BlockAlias, ClearingAlias: policy.ClearingAlias,
	})
	paying := payouts.New(e, payouts.Config{
		Settings: p.Settings, Ledger: p.Ledger, Posting: moving, Directory: p.Directory, Provider: p.Provider, DICT: p.DICT, Transfers: showing, CashIns: receiving,
		ISPB: policy.ISPB, RefundWindowDays: policy.RefundWindowDays,
	})
	disputing := disputes.New(e, disputes.Config{
		Posting: moving, Directory: p.Directory, Customers: p.Customers, Provider: p.Provider, Payouts: paying,
		ISPB: policy.ISPB, Deadlines: policy.Deadlines, BlockAlias: policy.BlockAlias, SweepInterval: policy.SweepInterval,
		Institution: policy.Institution, PayAtOnce: policy.PayAtOnce,
	})
	hearing := inbox.New(e, inbox.Config{Store: p.Store, CashIns: receiving, Disputes: disputing, ISPB: policy.ISPB})
	reconciling := books.New(e, books.Config{
		Store: p.Store, Ledger: p.Ledger, Provider: p.Provider, Clearing: p.Clearing, Books: p.Books, Journal: p.Journal, Posting: moving,
		ClearingAlias: policy.ClearingAlias, BlockAlias: policy.BlockAlias,
	})
	announcing := webhooks.New(e, webhooks.Config{
		Store: p.Store, Settings: p.Settings, Clients: p.Clients, Courier: p.Courier, Payloads: p.Payloads, CashIns: receiving,
		DefaultEndpoint: policy.DefaultEndpoint, FlowURLs: policy.FlowURLs,
	})
	operating := backoffice.New(e, backoffice.Config{
		Store: p.Store, Settings: p.Settings, Statistics: p.Statistics, Ledger: p.Ledger, Posting: moving, Webhooks: announcing, Books: reconciling,
		Retention: policy.Retention,
	})
	importing := imports.New(e, imports.Config{Store: p.Store, Settings: p.Settings, Directory: p.Directory, CashIns: receiving, ISPB: policy.ISPB})
	return &App{e, showing, receiving, paying, disputing, hearing, announcing, reconciling, operating, importing}
}

// WithActor names who is behind the changes made with the context, for the history.
func WithActor(ctx context.Context, actor string) context.Context {
	return engine.WithActor(ctx, actor)
}
