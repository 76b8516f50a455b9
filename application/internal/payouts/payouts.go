// Package payouts sends money: refunds and cashouts, to another bank or between our own customers, and the reports of the latter.
package payouts

import (
	"devolve/application/internal/cashins"
	"devolve/application/internal/engine"
	"devolve/application/internal/posting"
	"devolve/application/internal/transfers"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
	"devolve/domain/report"
	"devolve/ports"
)

// Config is what this part needs.
type Config struct {
	Settings  ports.Settings
	Ledger    ports.Ledger
	Posting   *posting.Service
	Directory ports.Directory
	Provider  ports.Provider
	DICT      ports.DICT
	Transfers *transfers.Service
	CashIns   *cashins.Service

	ISPB             pix.ISPB
	RefundWindowDays int
}

// Service has the use cases.
type Service struct {
	Config
	engine *engine.Engine
}

// Payer is a refund or a cashout.
type Payer interface {
	operation.Operation
	Outgoing() *payout.Payout
}

// New registers the steps of payouts and reports, and their reactions.
func New(e *engine.Engine, config Config) *Service {
	s := &Service{config, e}
	engine.OnStep(e, payout.Vet, engine.WaitsOnLedger, s.vet)
	posting.Register(s.Posting, s.checkDebit)
	engine.OnStep(e, payout.Send, engine.WaitsOnProvider, s.send)
	engine.OnStep(e, payout.Poll, engine.WaitsOnProvider, s.poll)
	engine.OnStep(e, payout.CloseHold, engine.WaitsOnLedger, s.closeHold)
	engine.OnStep(e, payout.GiveUp, engine.WaitsOnLedger, giveUp)
	engine.OnStep(e, report.Submit, engine.WaitsOnProvider, s.submitReport)
	engine.OnStep(e, report.Query, engine.WaitsOnProvider, s.queryReport)

	engine.OnEvent(e, recountRefunded)
	engine.OnEvent(e, endSentBack)
	engine.OnEvent(e, afterCashout)
	engine.OnEvent(e, wakeBlocks)
	engine.OnEvent(e, carryIntraPSP)
	engine.OnEvent(e, settleIntraPSP)
	return s
}
