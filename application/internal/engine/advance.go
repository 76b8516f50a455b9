package engine

import (
	"context"
	"errors"
	"time"

	"devolve/domain/operation"
	"devolve/ports"
)

// Advance runs an operation's steps for as long as one is due. It is safe to call at any time, any number of times.
//
// Each step has three parts: claim the row with a lease, noting what is about to be done; call outside any transaction; save
// the result. One commit saves a result and claims the next step. No call follows a claim whose commit was not acknowledged.
func (e *Engine) Advance(ctx context.Context, id operation.ID, ticket operation.Ticket) error {
	return e.AdvanceAdmitted(ctx, id, ticket, nil)
}

var errNothingToClaim = errors.New("no step can be claimed now")

// AdvanceAdmitted is Advance for a worker, which runs only the steps that are admitted.
func (e *Engine) AdvanceAdmitted(ctx context.Context, id operation.ID, ticket operation.Ticket, admission ports.Admission) error {
	const maxStepsInARow = 8
	ctx = WithRank(ctx, operation.RankWorker)
	w := worker{engine: e, admission: admission}
	defer w.releasePlace()
	op, err := Update(ctx, e, id, func(u *UnitOfWork, op operation.Operation) error {
		if ctx.Err() != nil || !w.claim(op, ticket, u.Now) {
			return errNothingToClaim
		}
		return nil
	})
	switch {
	case errors.Is(err, errNothingToClaim):
		return nil
	case op == nil && errors.Is(err, ports.ErrNotFound):
		return nil // It was purged, or the task is from before a restore of the database.
	case err != nil:
		return e.setAside(ctx, id, err)
	}
	for steps, claimed := 1, true; claimed && err == nil; steps++ {
		op, err = e.RunClaimed(ctx, op, ticket, func(u *UnitOfWork, op operation.Operation, failed bool) error {
			w.releasePlace()
			claimed = !failed && steps < maxStepsInARow && ctx.Err() == nil && w.claim(op, "", u.Now)
			return nil
		})
	}
	if errors.Is(err, errLeaseLost) {
		return nil
	}
	return err
}

// worker claims steps for one task, and holds a place among the workers for the step that it is running.
type worker struct {
	engine *Engine
	// admission is nil where the caller is a request, which takes no worker's place.
	admission ports.Admission
	release   func()
}

// claim leases the operation if its next step is due and admitted. One that must wait is not changed, so waiting costs no save.
func (w *worker) claim(op operation.Operation, ticket operation.Ticket, now time.Time) bool {
	w.releasePlace()
	if !operation.Claimable(op, ticket, now) {
		return false
	}
	if w.admission != nil {
		var admitted bool
		if w.release, admitted = w.admission.Admit(op.Head().ID, w.engine.handlerOf(op, op.Next(now).Step).share(op)); !admitted {
			return false
		}
	}
	return operation.Claim(op, ticket, w.engine.timeouts.Lease, now)
}

func (w *worker) releasePlace() {
	if w.release != nil {
		w.release()
		w.release = nil
	}
}
