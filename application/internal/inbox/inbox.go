// Package inbox takes the provider's events, and hands each to the operation that it is about.
package inbox

import (
	"context"
	"errors"
	"fmt"

	"devolve/application/internal/cashins"
	"devolve/application/internal/disputes"
	"devolve/application/internal/engine"
	"devolve/application/internal/payouts"
	"devolve/application/internal/refuse"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/report"
	"devolve/domain/stray"
	"devolve/ports"
)

// Config is what this part needs.
type Config struct {
	Store    ports.Store
	CashIns  *cashins.Service
	Disputes *disputes.Service
	ISPB     pix.ISPB
}

// Service has the use case.
type Service struct {
	Config
	engine *engine.Engine
}

// New registers nothing: an event that is kept has no steps.
func New(e *engine.Engine, config Config) *Service { return &Service{config, e} }

// Heard is our answer to one of the provider's events.
type Heard struct {
	// Operation is the one that took the event.
	Operation operation.ID
	// Approval says that the provider asked whether we accept a Pix. Denial is empty if we do.
	Approval bool
	Denial   fault.Code
}

// HearProvider stores what an event says before it returns. Duplicates and any order are normal.
func (s *Service) HearProvider(ctx context.Context, event ports.ProviderEvent) (heard Heard, err error) {
	ctx = engine.WithRank(ctx, operation.RankProvider)
	var about pix.EndToEndID
	switch {
	case event.Record != nil:
		about = event.Record.Payment.Root()
		heard.Approval = event.Record.Status == pix.Initiated && event.Record.Entity != pix.EntityReport
	case event.Notice != nil:
		about = event.Notice.EndToEnd
	}
	switch {
	case event.Problem != "":
		err = refuse.Unmatched(event.Problem)
	case event.Notice != nil:
		heard.Operation, err = s.Disputes.ApplyNotice(ctx, *event.Notice)
	case heard.Approval:
		heard.Operation, heard.Denial, err = s.answerApproval(ctx, *event.Record)
	default:
		heard.Operation, err = s.applyRecord(ctx, *event.Record)
	}
	if why, unmatched := errors.AsType[refuse.Unmatched](err); unmatched {
		heard.Denial = fault.MalformedRequest
		heard.Operation, err = s.keepUnmatched(ctx, about, event.Payload, string(why))
	}
	return heard, err
}

func (s *Service) answerApproval(ctx context.Context, record pix.Record) (id operation.ID, denial fault.Code, err error) {
	approval := s.CashIns.PrepareApproval(ctx, record)
	err = s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
		op, err := s.subjectOf(u, record)
		if err != nil {
			return err
		}
		id, denial = op.Head().ID, ""
		if c, ok := op.(*cashin.CashIn); ok { // Else it is the first status of something that we sent.
			denial, err = approval.Answer(u, c)
		}
		return err
	})
	return id, denial, err
}

func (s *Service) applyRecord(ctx context.Context, record pix.Record) (id operation.ID, err error) {
	err = s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
		op, err := s.subjectOf(u, record)
		if err != nil {
			return err
		}
		id = op.Head().ID
		switch op := op.(type) {
		case payouts.Payer:
			op.Outgoing().Hear(record, u.Now)
		case *cashin.CashIn:
			op.Hear(record, u.Now)
		case *report.Report:
			op.Hear(record, u.Now)
		default:
			return fmt.Errorf("a %s takes no record of a payment", op.Head().Kind)
		}
		return nil
	})
	return id, err
}

// subjectOf finds the operation that a record is about, or starts the cash-in that it announces.
func (s *Service) subjectOf(u *engine.UnitOfWork, record pix.Record) (operation.Operation, error) {
	payment := record.Payment
	ops, err := s.Store.Named(u.Ctx, string(payment.ID))
	if err != nil {
		return nil, err
	}
	unknown := refuse.Unmatched("we have no " + record.String())
	if record.Entity == pix.EntityReport {
		if filed, err := engine.AddFirst[*report.Report](u, ops); err == nil {
			return filed, nil
		}
		return nil, unknown
	}
	if sent, err := engine.AddFirst[payouts.Payer](u, ops); err == nil {
		return sent, nil
	}
	if received, err := engine.AddFirst[*cashin.CashIn](u, ops); err == nil {
		return received, nil
	}
	if payment.Payee.ISPB != s.ISPB || payment.Amount == 0 || !record.Describes(payment) {
		return nil, unknown
	}
	return u.Add(cashin.Announce(u.NewID(), payment, u.Now)), nil
}

func (s *Service) keepUnmatched(ctx context.Context, about pix.EndToEndID, payload []byte, why string) (id operation.ID, err error) {
	err = s.engine.Transact(ctx, func(u *engine.UnitOfWork) error {
		event, err := engine.LoadByExternalID[*stray.Event](u, stray.Fingerprint(payload))
		if errors.Is(err, ports.ErrNotFound) {
			event, err = stray.New(u.NewID(), about, payload, why, u.Now), nil
		}
		if err == nil {
			id = u.Add(event).Head().ID
		}
		return err
	})
	return id, err
}
