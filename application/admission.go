package application

import (
	"cmp"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/reconcile"
	"devolve/domain/report"
	"devolve/domain/webhook"
	"devolve/ports"
)

// shareOf names who would keep a worker waiting during that step, and on whose behalf.
func shareOf(op operation.Operation, step operation.Step) ports.Share {
	if delivery, ok := op.(*webhook.Delivery); ok {
		s := delivery.State()
		// An account's endpoints count together, so that it gains nothing by registering more.
		return ports.Share{Group: cmp.Or(string(s.Owner), string(s.Endpoint)), Member: string(s.Endpoint)}
	}
	share := ports.Share{Group: "ledger", Member: string(op.Summary().Account)}
	switch step {
	case payout.Send, payout.Poll, cashin.Lapse, report.Submit, report.Query, med.Tell:
		share.Group = "provider"
	case reconcile.CheckPage:
		share.Group = "reconciliation"
	}
	return share
}

// worker claims steps for one task, and holds a place for the step in hand.
type worker struct {
	// admission is nil where the caller is no worker, and so takes no worker's place.
	admission ports.Admission
	lease     time.Duration
	release   func()
}

// claim leases the operation if its next step is due and has a place. One that must wait is not changed, so waiting costs no save.
func (w *worker) claim(op operation.Operation, ticket operation.Ticket, now time.Time) bool {
	w.leave()
	if !operation.Claimable(op, ticket, now) {
		return false
	}
	if w.admission != nil {
		var admitted bool
		if w.release, admitted = w.admission.Admit(op.Head().ID, shareOf(op, op.Next(now).Step)); !admitted {
			return false
		}
	}
	return operation.Claim(op, ticket, w.lease, now)
}

func (w *worker) leave() {
	if w.release != nil {
		w.release()
		w.release = nil
	}
}
