package jobs

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/hibiken/asynq"
	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"devolve/application"
	"devolve/domain/call"
	"devolve/domain/operation"
	"devolve/ports"
)

const housekeepingInterval = 10 * time.Second

// idlePoll is slower for webhooks, whose first attempt seldom needs a task.
var idlePoll = map[ports.Lane]time.Duration{ports.Operations: 10 * time.Millisecond, ports.Webhooks: 50 * time.Millisecond}

// Workers runs the tasks of both lanes, the sweeper, and housekeeping.
type Workers struct {
	App   *application.App
	Queue *Queue
	Redis Redis
	Log   zerolog.Logger
	// Concurrency is for each lane.
	Concurrency int
	// DrainTimeout is how long steps under way get to finish.
	DrainTimeout time.Duration
}

// Run works until ctx ends, and then until the steps under way have been recorded.
func (w Workers) Run(ctx context.Context) error {
	all, ctx := errgroup.WithContext(ctx)
	background := func(interval time.Duration, do func()) {
		all.Go(func() error {
			every(ctx, interval, do)
			return nil
		})
	}
	for _, lane := range lanes {
		admission := newAdmission(lane, w.Concurrency, w.Queue)
		crew := &crew{life: ctx, lane: lane, admission: admission, queue: w.Queue, log: w.Log}
		sweeper := &sweeper{Workers: w, lane: lane, admission: admission, crew: crew, lastSweep: time.Now()}
		w.Queue.crews[lane].Store(crew)
		all.Go(func() error {
			crew.drain()
			return nil
		})
		all.Go(func() error { return w.serve(ctx, lane, admission) })
		background(recallInterval, admission.recallAll)
		background(sweepInterval, func() { sweeper.sweep(ctx) })
	}
	background(housekeepingInterval, func() { w.enqueueHousekeeping(ctx) })
	return all.Wait()
}

// enqueueHousekeeping skips a paused queue, where the rounds would pile up. It drops its errors, since the sweeper reports an outage.
func (w Workers) enqueueHousekeeping(ctx context.Context) {
	_, paused, _ := w.Queue.look(ctx, ports.Operations)
	if !paused {
		_ = w.Queue.enqueue(ctx, ports.Operations, taskKeepHouse, "")
	}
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

func (w Workers) serve(ctx context.Context, lane ports.Lane, admission ports.Admission) error {
	var housekeeper sync.Mutex
	server := asynq.NewServer(w.Redis.paced(), asynq.Config{
		Concurrency: w.Concurrency, Queues: map[string]int{string(lane): 1},
		// Asynq's own pace, of seconds, is far too slow for Pix.
		TaskCheckInterval: idlePoll[lane], DelayedTaskCheckInterval: 250 * time.Millisecond,
		RetryDelayFunc: retryDelay, ShutdownTimeout: w.DrainTimeout, Logger: asynqLog{w.Log},
	})
	err := server.Start(asynq.HandlerFunc(func(taskCtx context.Context, task *asynq.Task) error {
		if task.Type() == taskKeepHouse {
			w.keepHouse(ctx, &housekeeper)
			return nil // The next round is its retry.
		}
		if err := failureOf(taskCtx, task); err != nil {
			return err
		}
		ticket, _ := asynq.GetTaskID(taskCtx)
		// Under ctx, a draining worker records its step and claims no further one.
		return w.advance(ctx, task, operation.Ticket(ticket), admission)
	}))
	if err != nil {
		return fmt.Errorf("start %s workers: %w", lane, err)
	}
	<-ctx.Done()
	server.Shutdown()
	return nil
}

// keepHouse takes one worker at most, however many rounds have queued up.
func (w Workers) keepHouse(ctx context.Context, housekeeper *sync.Mutex) {
	if !housekeeper.TryLock() {
		return
	}
	defer housekeeper.Unlock()
	if err := w.App.KeepHouse(ctx); err != nil && ctx.Err() == nil {
		w.Log.Error().Err(err).Msg("housekeeping failed")
	}
}

func (w Workers) advance(ctx context.Context, task *asynq.Task, ticket operation.Ticket, admission ports.Admission) error {
	id, err := operation.ParseID(string(task.Payload()))
	if err != nil {
		return fmt.Errorf("the payload %w: %w", err, asynq.SkipRetry)
	}
	if err = w.App.AdvanceAdmitted(ctx, id, ticket, admission); err != nil && ctx.Err() == nil {
		w.Log.Warn().Str("operation", string(id)).Err(err).Msg("step failed")
		if !errors.Is(err, application.ErrSetAside) {
			return err
		}
	}
	return nil
}

// retryDelay follows the operation's own schedule, so the dashboard shows when a step will really be tried.
func retryDelay(retried int, err error, _ *asynq.Task) time.Duration {
	if failure, ok := errors.AsType[*application.StepFailure](err); ok {
		return failure.RetryIn + time.Second // Asynq rounds down to whole seconds.
	}
	return call.Backoff(retried+1, 2*time.Second, time.Minute)
}
