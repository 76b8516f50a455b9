package jobs

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"
	"github.com/rs/zerolog"

	"devolve/application"
	"devolve/domain/operation"
	"devolve/ports"
)

// crew lends one lane's workers to steps that this process has claimed, within the same shares as its tasks.
type crew struct {
	life      context.Context
	lane      ports.Lane
	admission *admission
	queue     *Queue
	log       zerolog.Logger
	// open follows the lane's queue, so that pausing that stops these steps too.
	open atomic.Bool
	// lent is read-locked for each worker that is out.
	lent sync.RWMutex
}

// Reserve implements ports.Crew.
func (q *Queue) Reserve(lane ports.Lane, share ports.Share) ports.Worker {
	c := q.crews[lane].Load()
	if c == nil || !c.open.Load() || c.life.Err() != nil || !c.lent.TryRLock() {
		return nil
	}
	release, admitted := c.admission.admitIfFree(share)
	if !admitted {
		c.lent.RUnlock()
		return nil
	}
	return lentWorker{c, sync.OnceFunc(release)}
}

// drain returns once life has ended and every worker is back.
func (c *crew) drain() {
	<-c.life.Done()
	c.lent.Lock() // For good.
}

type lentWorker struct {
	*crew
	release func()
}

// Dismiss implements ports.Worker.
func (w lentWorker) Dismiss() {
	w.release()
	w.lent.RUnlock()
}

// Run implements ports.Worker.
func (w lentWorker) Run(id operation.ID, step ports.HandedStep) {
	go func() {
		defer w.Dismiss()
		defer func() { // As Asynq does. The lease's end brings the step back.
			if cause := recover(); cause != nil {
				w.log.Error().Str("operation", string(id)).Interface("panic", cause).Msg("step failed")
			}
		}()
		ticket := operation.Ticket(uuid.NewString())
		err := step(w.life, ticket, w.release)
		if err != nil {
			w.log.Warn().Str("operation", string(id)).Err(err).Msg("step failed")
		}
		if failure, ok := errors.AsType[*application.StepFailure](err); ok {
			_ = w.queue.enqueueFailed(context.WithoutCancel(w.life), w.lane, id, ticket, failure) // The sweeper makes up for it.
		}
	}()
}
