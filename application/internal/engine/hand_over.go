package engine

import (
	"context"
	"errors"
	"sync"
	"time"

	"devolve/domain/operation"
	"devolve/ports"
)

// handOver is a step that a commit claims for a worker of this process.
type handOver struct {
	op     operation.Operation
	step   operation.Step
	worker ports.Worker
}

// HandOver has the unit's commit also claim that step, if it is op's next and a worker of this process is free. That spares
// a task, a read and a save. Otherwise the step is queued as any other. After the commit op may be the worker's, so do not use it.
func (u *UnitOfWork) HandOver(op operation.Operation, step operation.Step) {
	u.handOvers = append(u.handOvers, handOver{op: op, step: step})
}

// claimHandOvers comes after the reactions, which may have changed what is next.
func (u *UnitOfWork) claimHandOvers() {
	crew, hasWorkers := u.engine.ports.Queue.(ports.Crew)
	for i, h := range u.handOvers {
		if !hasWorkers || h.op.Next(u.Now).Step != h.step || !operation.Claimable(h.op, "", u.Now) {
			continue
		}
		if u.handOvers[i].worker = crew.Reserve(ports.LaneOf(h.op.Head().Kind), u.engine.handlerOf(h.op, h.step).share(h.op)); u.handOvers[i].worker != nil {
			u.Claim(h.op)
		}
	}
}

// endHandOvers starts the steps only if their claim was acknowledged.
func (u *UnitOfWork) endHandOvers(acknowledged bool) {
	for _, h := range u.handOvers {
		switch {
		case h.worker == nil:
		case acknowledged:
			h.worker.Run(h.op.Head().ID, func(ctx context.Context, ticket operation.Ticket, release func()) error {
				return u.engine.runHanded(ctx, h.op, ticket, release)
			})
		default:
			h.worker.Dismiss()
		}
	}
}

// runHanded holds back a result that only says "now wait", since what is waited for usually comes in a moment, and makes it needless.
// If the process dies meanwhile, the step is one that saved no result.
func (e *Engine) runHanded(ctx context.Context, op operation.Operation, ticket operation.Ticket, release func()) error {
	claimed := op.Head().Lease
	saves, stopWatching := e.watched.watch(op.Head().ID)
	defer stopWatching()
	patience := e.timeouts.News
	_, err := e.RunClaimed(WithRank(ctx, operation.RankWorker), op, ticket, func(u *UnitOfWork, op operation.Operation, failed bool) error {
		release()
		if failed || !op.Next(u.Now).At.After(u.Now) || patience == 0 {
			return nil
		}
		timer := time.NewTimer(patience)
		defer timer.Stop()
		patience = 0
		select {
		case lease := <-saves:
			if lease.Step == "" || lease.Token != claimed.Token {
				return errLeaseLost
			}
		case <-timer.C:
		case <-ctx.Done():
		}
		return nil
	})
	if errors.Is(err, errLeaseLost) {
		return nil
	}
	return err
}

// watched tells of this process's saves of some operations. Another process's are found out by the version, as always.
type watched struct{ byID sync.Map }

// watch gives the lease that the operation is next saved with.
func (w *watched) watch(id operation.ID) (saves <-chan operation.Lease, stop func()) {
	next := make(chan operation.Lease, 1)
	w.byID.Store(id, next)
	return next, func() { w.byID.CompareAndDelete(id, next) }
}

func (w *watched) saved(head *operation.Head) {
	if next, isWatched := w.byID.LoadAndDelete(head.ID); isWatched {
		next.(chan operation.Lease) <- head.Lease
	}
}
