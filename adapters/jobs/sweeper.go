package jobs

import (
	"context"
	"time"

	"devolve/ports"
)

const (
	sweepInterval = 500 * time.Millisecond
	// sweepGrace leaves a fresh operation to the task that its commit enqueued.
	sweepGrace = 500 * time.Millisecond
	sweepBatch = 1000
	// While more than busyQueue tasks wait, overdue rows are mostly those very tasks. We
	// then sweep only every busySweep, for the few that were lost, so Redis does not fill with repeats.
	busyQueue = 50
	busySweep = 10 * time.Second
)

// sweeper enqueues one lane's overdue operations.
type sweeper struct {
	Workers
	lane      ports.Lane
	admission *admission
	crew      *crew

	lastSweep       time.Time
	failing, paused bool
	// reached is how far the round through a long backlog has come, and sweptUntil is the due time that the last sweep went up to.
	reached    ports.Turn
	sweptUntil time.Time
}

func (s *sweeper) sweep(ctx context.Context) {
	waiting, paused, err := s.Queue.look(ctx, s.lane)
	running := err == nil && !paused
	s.crew.open.Store(running)
	if err == nil && paused != s.paused {
		s.paused = paused
		s.Log.Info().Str("lane", string(s.lane)).Bool("paused", paused).Msg("queue")
	}
	// In a paused queue nothing runs, so each sweep would add the same rows again.
	if running && (waiting <= busyQueue || time.Since(s.lastSweep) >= busySweep) {
		s.lastSweep, err = time.Now(), s.enqueueOverdue(ctx)
	}
	if s.failing != (err != nil) && ctx.Err() == nil {
		s.failing = err != nil
		s.Log.Err(err).Str("lane", string(s.lane)).Bool("working", !s.failing).Msg("sweeper")
	}
}

// enqueueOverdue takes a long backlog a batch at a time, and meanwhile what has newly fallen due, so that no backlog hides anything.
func (s *sweeper) enqueueOverdue(ctx context.Context) error {
	until := s.App.Now().Add(-sweepGrace)
	due, err := s.App.Due(ctx, s.lane, s.reached, until, sweepBatch)
	if err != nil {
		return err
	}
	if s.reached = (ports.Turn{}); len(due) == sweepBatch {
		s.reached = due[len(due)-1]
		if s.reached.At.Before(s.sweptUntil) {
			fresh, err := s.App.Due(ctx, s.lane, ports.Turn{At: s.sweptUntil}, until, sweepBatch)
			if err != nil {
				return err
			}
			due = append(fresh, due...)
		}
	}
	s.sweptUntil = until
	for i := 0; i < len(due) && err == nil; i++ {
		if !s.admission.isWaiting(due[i].ID) {
			err = s.Queue.enqueue(ctx, s.lane, taskAdvance, due[i].ID)
		}
	}
	return err
}
