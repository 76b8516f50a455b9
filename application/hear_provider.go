package application

import (
	"context"
	"errors"

	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/report"
	"devolve/domain/stray"
	"devolve/ports"
)

// Heard is our answer to one of BTG's events.
type Heard struct {
	// Operation is the one that took the event.
	Operation operation.ID
	// Approval says that BTG asked whether we accept a Pix. Denial is empty if we do.
	Approval bool
	Denial   fault.Code
}

// errUnmatched is an event that fits nothing we know.
type errUnmatched string

func (e errUnmatched) Error() string { return string(e) }

// HearProvider stores what an event says before it returns. Duplicates and any order are normal.
func (a *App) HearProvider(ctx context.Context, event ports.ProviderEvent) (heard Heard, err error) {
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
		err = errUnmatched(event.Problem)
	case event.Notice != nil:
		heard.Operation, err = a.hearCase(ctx, *event.Notice)
	case heard.Approval:
		heard.Operation, heard.Denial, err = a.approveCashIn(ctx, *event.Record)
	default:
		heard.Operation, err = a.hearRecord(ctx, *event.Record)
	}
	if why, unmatched := errors.AsType[errUnmatched](err); unmatched {
		heard.Denial = fault.MalformedRequest
		heard.Operation, err = a.keepStray(ctx, about, event.Payload, string(why))
	}
	return heard, err
}

func (a *App) hearRecord(ctx context.Context, record pix.Record) (id operation.ID, err error) {
	err = a.transact(ctx, func(u *unit) error {
		op, err := u.subjectOf(record)
		if err != nil {
			return err
		}
		id = op.Head().ID
		switch op := op.(type) {
		case Payer:
			op.Outgoing().Hear(record, u.now)
		case *cashin.CashIn:
			op.Hear(record, u.now)
		case *report.Report:
			op.Hear(record, u.now)
		}
		return nil
	})
	return id, err
}

// subjectOf finds the operation that a record is about, or starts the cash-in that it announces.
func (u *unit) subjectOf(record pix.Record) (operation.Operation, error) {
	payment := record.Payment
	ops, err := u.ports.Store.Named(u.ctx, string(payment.ID))
	if err != nil {
		return nil, err
	}
	unknown := errUnmatched("we have no " + record.String())
	if record.Entity == pix.EntityReport {
		if filed, err := first[*report.Report](u, ops); err == nil {
			return filed, nil
		}
		return nil, unknown
	}
	if sent, err := first[Payer](u, ops); err == nil {
		return sent, nil
	}
	if received, err := first[*cashin.CashIn](u, ops); err == nil {
		return received, nil
	}
	if payment.Payee.ISPB != u.policy.ISPB || payment.Amount == 0 || !record.Describes(payment) {
		return nil, unknown
	}
	return u.add(cashin.Announce(u.ports.NewID(), payment, u.now)), nil
}

func (a *App) keepStray(ctx context.Context, about pix.EndToEndID, payload []byte, why string) (id operation.ID, err error) {
	err = a.transact(ctx, func(u *unit) error {
		event, err := named[*stray.Event](u, stray.Fingerprint(payload))
		if errors.Is(err, ports.ErrNotFound) {
			event, err = stray.New(a.ports.NewID(), about, payload, why, u.now), nil
		}
		if err == nil {
			id = u.add(event).Head().ID
		}
		return err
	})
	return id, err
}
