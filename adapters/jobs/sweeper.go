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

	housekeepingInterval = 10 * time.Second
)

// sweep enqueues every operation that is overdue.
func (w Workers) sweep(ctx context.Context, lane ports.Lane) {
	lastSweep, failing := time.Now(), false
	every(ctx, sweepInterval, func() {
		waiting, err := w.Queue.waiting(ctx, lane)
		if err == nil && (waiting <= busyQueue || time.Since(lastSweep) >= busySweep) {
			lastSweep, err = time.Now(), w.enqueueOverdue(ctx, lane)
		}
		if failing != (err != nil) && ctx.Err() == nil {
			failing = err != nil
			w.Log.Err(err).Str("lane", string(lane)).Bool("working", !failing).Msg("sweeper")
		}
	})
}

func (w Workers) enqueueOverdue(ctx context.Context, lane ports.Lane) error {
	overdue, err := w.App.Overdue(ctx, lane, sweepGrace, sweepBatch)
	for i := 0; i < len(overdue) && err == nil; i++ {
		err = w.Queue.enqueue(ctx, lane, taskAdvance, overdue[i])
	}
	return err
}

func (w Workers) scheduleHousekeeping(ctx context.Context) {
	every(ctx, housekeepingInterval, func() {
		_ = w.Queue.enqueue(ctx, ports.Operations, taskKeepHouse, "") // The sweeper reports an outage.
	})
}

func every(ctx context.Context, interval time.Duration, do func()) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for ctx.Err() == nil {
		do()
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
	}
}
