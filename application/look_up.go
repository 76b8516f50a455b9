package application

import (
	"cmp"
	"context"
	"slices"

	"devolve/domain/access"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/refund"
	"devolve/domain/report"
	"devolve/ports"
)

// What a caller hears of a transfer or refund that does not exist, or is another account's.
var (
	ErrNoTransfer = fault.New(fault.TransferNotFound, "no such transfer")
	ErrNoRefund   = fault.New(fault.RefundNotFound, "no such refund")
)

var errNoReport = fault.New(fault.ReportNotFound, "no such report")

// own loads an operation of the caller's. Another account's is as missing as one that does not exist.
func own[T operation.Operation](u *unit, caller access.Caller, id operation.ID, missing *fault.Error) (T, error) {
	op, err := load[T](u, id)
	if err == nil && !caller.Sees(op.Summary().Account) {
		return *new(T), missing
	}
	return op, orMissing(err, missing)
}

// shown also covers a payout whose client was told PENDING before its debit was recorded.
func shown(op operation.Operation) bool {
	summary := op.Summary()
	return summary.Listed || summary.Status == operation.Pending
}

// TransferRef names a transfer by one of its two ids.
type TransferRef struct {
	ID       operation.ID
	EndToEnd pix.EndToEndID
}

// Transfer gives the caller's cash-in or cashout. Where the caller has both ends of a Pix, it is the cash-in.
func (a *App) Transfer(ctx context.Context, caller access.Caller, ref TransferRef) (operation.Operation, error) {
	var ops []operation.Operation
	var err error
	if ref.ID != "" {
		ops = make([]operation.Operation, 1)
		ops[0], err = a.loadForCertain(ctx, ref.ID)
	} else {
		ops, err = a.ports.Store.Named(ctx, string(ref.EndToEnd))
	}
	if err != nil {
		return nil, orMissing(err, ErrNoTransfer)
	}
	for _, kind := range []operation.Kind{operation.CashIn, operation.Cashout} {
		if i := slices.IndexFunc(ops, func(op operation.Operation) bool {
			return op.Head().Kind == kind && shown(op) && caller.Sees(op.Summary().Account)
		}); i >= 0 {
			return ops[i], nil
		}
	}
	return nil, ErrNoTransfer
}

// ReceivedPix gives the caller's credited Pix, unless it is itself a refund.
func (a *App) ReceivedPix(ctx context.Context, caller access.Caller, id pix.EndToEndID) (cashin.State, error) {
	op, err := a.Transfer(ctx, caller, TransferRef{EndToEnd: id})
	if err != nil {
		return cashin.State{}, err
	}
	if op.Summary().ReceivedAt.IsZero() {
		return cashin.State{}, ErrNoTransfer
	}
	return op.(*cashin.CashIn).State(), nil
}

// Refund gives one of the caller's.
func (a *App) Refund(ctx context.Context, caller access.Caller, id operation.ID) (*refund.Refund, error) {
	op, err := a.loadForCertain(ctx, id)
	if r, ok := op.(*refund.Refund); err == nil && ok && shown(r) && caller.Sees(r.Summary().Account) {
		return r, nil
	}
	return nil, orMissing(cmp.Or(err, ports.ErrNotFound), ErrNoRefund)
}

// Report gives a TRCK002 report.
func (a *App) Report(ctx context.Context, id operation.ID) (*report.Report, error) {
	r, err := load[*report.Report](a.read(ctx), id)
	return r, orMissing(err, errNoReport)
}

// List gives the listed operations that match and that the caller sees. It leaves a damaged one to the operators.
func (a *App) List(ctx context.Context, caller access.Caller, query ports.Query) ([]operation.Operation, error) {
	query.Account, query.Listed = caller.Account, true
	found, err := a.ports.Store.Find(ctx, query)
	return slices.DeleteFunc(found, operation.IsUnreadable), err
}

// Page is part of a list, and the length of the whole.
type Page struct {
	Items []operation.Operation
	Total int
}

// Page is List with a total.
func (a *App) Page(ctx context.Context, caller access.Caller, query ports.Query) (page Page, err error) {
	query.Account, query.Listed = caller.Account, true
	if page.Items, err = a.List(ctx, caller, query); err != nil {
		return page, err
	}
	page.Total, err = a.ports.Store.Count(ctx, query)
	return page, err
}
