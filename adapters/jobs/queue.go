// Package jobs runs operations' steps through Asynq. A task says only "look at
// this operation now", so losing one, or all of Redis, costs one sweep.
//
// No task is named after its operation: a repeated one does nothing, and so none that is archived can block another.
package jobs

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"

	"devolve/application"
	"devolve/domain/operation"
	"devolve/ports"
)

const (
	taskAdvance   = "advance"
	taskKeepHouse = "keep house"

	redisTimeout = 2 * time.Second
	// maxRetries only bounds a task. The sweeper makes a new one for as long as the step is due.
	maxRetries = 25
)

var lanes = []ports.Lane{ports.Operations, ports.Webhooks}

// Queue implements ports.Queue and ports.Crew.
type Queue struct {
	redis  *redis.Client
	client *asynq.Client
	nudges map[ports.Lane]chan operation.ID
	// crews has nil for a lane until this process runs its workers.
	crews   map[ports.Lane]*atomic.Pointer[crew]
	stop    context.CancelFunc
	senders sync.WaitGroup
}

// NewQueue enqueues in the background, so that a slow Redis never slows a request.
func NewQueue(r Redis) *Queue {
	const buffer, senders = 4096, 2 // For each lane.
	ctx, stop := context.WithCancel(context.Background())
	q := &Queue{redis: r.connect(), nudges: map[ports.Lane]chan operation.ID{}, crews: map[ports.Lane]*atomic.Pointer[crew]{}, stop: stop}
	q.client = asynq.NewClientFromRedisClient(q.redis)
	for _, lane := range lanes {
		nudges := make(chan operation.ID, buffer)
		q.nudges[lane], q.crews[lane] = nudges, new(atomic.Pointer[crew])
		for range senders {
			q.senders.Go(func() { q.send(ctx, lane, nudges) })
		}
	}
	return q
}

// send enqueues nudges. A paused queue gets only busyQueue of them, as a sample for the dashboard, and the sweeper
// finds the rest once it is resumed. A queue that runs is looked at only now and then, to spare a round trip for each nudge.
func (q *Queue) send(ctx context.Context, lane ports.Lane, nudges <-chan operation.ID) {
	var seenRunning time.Time
	for {
		select {
		case id := <-nudges:
			if time.Since(seenRunning) >= sweepInterval {
				waiting, paused, _ := q.look(ctx, lane) // A Redis that fails this fails the enqueue too.
				if paused && waiting >= busyQueue {
					continue
				}
				if !paused {
					seenRunning = time.Now()
				}
			}
			_ = q.enqueue(ctx, lane, taskAdvance, id) // The sweeper makes up for it, and reports the outage.
		case <-ctx.Done():
			return
		}
	}
}

// Nudge implements ports.Queue.
func (q *Queue) Nudge(lane ports.Lane, id operation.ID) {
	select {
	case q.nudges[lane] <- id:
	default:
	}
}

func (q *Queue) enqueue(ctx context.Context, lane ports.Lane, task string, id operation.ID) error {
	return q.put(ctx, lane, asynq.NewTask(task, []byte(id)))
}

func (q *Queue) put(ctx context.Context, lane ports.Lane, task *asynq.Task) error {
	ctx, cancel := context.WithTimeout(ctx, redisTimeout)
	defer cancel()
	_, err := q.client.EnqueueContext(ctx, task, asynq.Queue(string(lane)), asynq.MaxRetry(maxRetries))
	return err
}

// enqueueFailed gives a step that failed with no task a place among Asynq's retries. Only a task that has run can be there.
func (q *Queue) enqueueFailed(ctx context.Context, lane ports.Lane, id operation.ID, ticket operation.Ticket, failure *application.StepFailure) error {
	headers := map[string]string{"step": string(failure.Step), "cause": failure.Cause, "retryIn": failure.RetryIn.String()}
	return q.put(ctx, lane, asynq.NewTaskWithHeaders(taskAdvance, []byte(id), headers, asynq.TaskID(string(ticket))))
}

// failureOf is what the first run of such a task ends with, and nil for any other.
func failureOf(ctx context.Context, task *asynq.Task) error {
	headers := task.Headers()
	if retried, _ := asynq.GetRetryCount(ctx); retried > 0 || headers["step"] == "" {
		return nil
	}
	retryIn, _ := time.ParseDuration(headers["retryIn"]) // We wrote it.
	return &application.StepFailure{Failure: operation.Failure{Step: operation.Step(headers["step"]), Cause: headers["cause"]}, RetryIn: retryIn}
}

// look counts the lane's pending tasks. It uses Asynq's keys, because its inspector's count also
// samples memory, and because its client lists a queue only once, which an emptied Redis forgets.
func (q *Queue) look(ctx context.Context, lane ports.Lane) (waiting int64, paused bool, _ error) {
	ctx, cancel := context.WithTimeout(ctx, redisTimeout)
	defer cancel()
	asking := q.redis.Pipeline()
	asking.SAdd(ctx, "asynq:queues", string(lane))
	pending, pause := asking.LLen(ctx, asynqKey(lane, "pending")), asking.Exists(ctx, asynqKey(lane, "paused"))
	_, err := asking.Exec(ctx)
	return pending.Val(), pause.Val() > 0, err
}

func asynqKey(lane ports.Lane, name string) string { return "asynq:{" + string(lane) + "}:" + name }

// Paused says of each lane whether someone has paused its queue in the dashboard.
func (q *Queue) Paused(ctx context.Context) (map[ports.Lane]bool, error) {
	ctx, cancel := context.WithTimeout(ctx, redisTimeout)
	defer cancel()
	paused := map[ports.Lane]bool{}
	for _, lane := range lanes {
		found, err := q.redis.Exists(ctx, asynqKey(lane, "paused")).Result()
		if err != nil {
			return nil, err
		}
		paused[lane] = found > 0
	}
	return paused, nil
}

// Ping checks that Redis takes a write, which one that is full or read-only does not.
func (q *Queue) Ping(ctx context.Context) error {
	return q.redis.Set(ctx, "devolve:probe", "", time.Minute).Err()
}

// IsCluster reports whether Redis says that it is a node of a cluster. One that does not answer is taken for none.
func (q *Queue) IsCluster(ctx context.Context) bool {
	return strings.Contains(q.redis.Info(ctx, "cluster").Val(), "cluster_enabled:1")
}

// Close drops the nudges that have not been sent.
func (q *Queue) Close() error {
	q.stop()
	q.senders.Wait()
	return q.redis.Close()
}
