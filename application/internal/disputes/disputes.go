// Package disputes is MED: funds recoveries, their reports and requests, the blocks that keep disputed money, and fraud markers.
package disputes

import (
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/payouts"
	"devolve/application/internal/posting"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/pix"
	"devolve/ports"
)

// Config is what this part needs.
type Config struct {
	Posting   *posting.Service
	Directory ports.Directory
	// Customers may be nil.
	Customers ports.Customers
	Provider  ports.Provider
	Payouts   *payouts.Service

	ISPB          pix.ISPB
	Deadlines     med.Deadlines
	BlockAlias    ledger.Alias
	SweepInterval time.Duration
	Institution   pix.Party
	PayAtOnce     bool
}

// Service has the use cases.
type Service struct {
	Config
	engine        *engine.Engine
	dict          ports.MED
	sweeps, polls pace
}

var errNoCase = fault.New(fault.CaseNotFound, "no such case")

// New registers the steps of cases and blocks, and their reactions to each other and to the money.
func New(e *engine.Engine, config Config) *Service {
	s := &Service{Config: config, engine: e, sweeps: pace{interval: config.SweepInterval}, polls: pace{interval: config.Deadlines.Poll}}
	var capable bool
	if s.dict, capable = config.Provider.(ports.MED); !capable {
		s.dict = withoutMED{config.Provider}
	}
	engine.OnStep(e, med.Tell, engine.WaitsOnProvider, s.tellInfraction)
	engine.OnStep(e, med.Deadline, engine.WaitsOnProvider, s.expireInfraction)
	engine.OnStep(e, med.Lapse, engine.WaitsOnLedger, s.lapseClaim)
	engine.OnStep(e, med.Poll, routine, s.poll)
	engine.OnStep(e, med.Tell, engine.WaitsOnProvider, s.tellRequest)
	engine.OnStep(e, med.Deadline, engine.WaitsOnLedger, s.expireRequest)
	engine.OnStep(e, med.AwaitMoney, engine.WaitsOnProvider, s.awaitMoney)
	engine.OnStep(e, med.Tell, engine.WaitsOnProvider, s.tellRecovery)
	engine.OnStep(e, med.Deadline, engine.WaitsOnProvider, expireRecovery)
	engine.OnStep(e, med.Conclude, engine.WaitsOnProvider, s.concludeRecovery)
	engine.OnStep(e, med.SendBack, engine.WaitsOnLedger, s.sendBack)
	engine.OnStep(e, med.Identify, engine.WaitsOnLedger, s.identifyMarked)
	engine.OnStep(e, med.Tell, engine.WaitsOnProvider, s.tellMarker)
	engine.OnStep(e, med.Sweep, inRounds(sweepIsRoutine, engine.WaitsOnLedger), s.topUpBlock)
	engine.OnStep(e, med.GiveBack, engine.WaitsOnLedger, planRelease)
	engine.OnStep(e, med.Deadline, engine.WaitsOnLedger, expireBlock)
	posting.Register[*med.Block](s.Posting, nil) // Money is blocked and released whatever the account's standing.

	engine.OnEvent(e, s.afterInfraction)
	engine.OnEvent(e, afterRequest)
	engine.OnEvent(e, showBlockedShares)
	engine.OnEvent(e, passOnRelease)
	engine.OnEvent(e, afterDebit)
	engine.OnEvent(e, afterPayout)
	engine.OnEvent(e, s.afterCashIn)
	engine.OnEvent(e, s.followRootReport)
	engine.OnEvent(e, markWithReport)
	engine.OnEvent(e, noteRecovered)
	engine.OnEvent(e, afterSendingBack)
	engine.OnEvent(e, afterFailedRefund)
	return s
}
