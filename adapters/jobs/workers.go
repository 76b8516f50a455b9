package jobs

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hibiken/asynq"
	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"devolve/application"
	"devolve/domain/call"
	"devolve/domain/operation"
	"devolve/ports"
)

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
	for _, lane := range []ports.Lane{ports.Operations, ports.Webhooks} {
		all.Go(func() error { return w.serve(ctx, lane) })
		all.Go(func() error {
			w.sweep(ctx, lane)
			return nil
		})
	}
	all.Go(func() error {
		w.scheduleHousekeeping(ctx)
		return nil
	})
	return all.Wait()
}

func (w Workers) serve(ctx context.Context, lane ports.Lane) error {
	server := asynq.NewServer(w.Redis, asynq.Config{
		Concurrency: w.Concurrency, Queues: map[string]int{string(lane): 1},
		// Asynq's own pace, of seconds, is far too slow for Pix.
		TaskCheckInterval: 10 * time.Millisecond, DelayedTaskCheckInterval: 250 * time.Millisecond,
		RetryDelayFunc: retryDelay, ShutdownTimeout: w.DrainTimeout, Logger: asynqLog{w.Log},
	})
	err := server.Start(asynq.HandlerFunc(func(taskCtx context.Context, task *asynq.Task) error {
		ticket, _ := asynq.GetTaskID(taskCtx)
		// Under ctx, a draining worker records its step and claims no further one.
		return w.handle(ctx, task, operation.Ticket(ticket))
	}))
	if err != nil {
		return fmt.Errorf("start %s workers: %w", lane, err)
	}
	<-ctx.Done()
	server.Shutdown()
	return nil
}

func (w Workers) handle(ctx context.Context, task *asynq.Task, ticket operation.Ticket) error {
	if task.Type() == taskKeepHouse {
		if err := w.App.KeepHouse(ctx); err != nil && ctx.Err() == nil {
			w.Log.Error().Err(err).Msg("housekeeping failed")
		}
		return nil // The next round is its retry.
	}
	id, err := operation.ParseID(string(task.Payload()))
	if err != nil {
		return fmt.Errorf("the payload %w: %w", err, asynq.SkipRetry)
	}
	if err = w.App.Advance(ctx, id, ticket); err != nil && ctx.Err() == nil {
		w.Log.Warn().Str("operation", string(id)).Err(err).Msg("step failed")
		return err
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
