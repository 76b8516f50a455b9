// Package jobs runs operations' steps through Asynq. A task says only "look at
// this operation now", so losing one, or all of Redis, costs one sweep.
//
// Tasks have no TaskID: a repeated one does nothing, and so none that is archived can block another.
package jobs

import (
	"context"
	"strings"
	"sync"
	"time"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"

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

// Queue implements ports.Queue.
type Queue struct {
	redis   *redis.Client
	client  *asynq.Client
	nudges  map[ports.Lane]chan operation.ID
	stop    context.CancelFunc
	senders sync.WaitGroup
}

// NewQueue enqueues in the background, so that a slow Redis never slows a request.
func NewQueue(r Redis) *Queue {
	const buffer, senders = 4096, 2 // For each lane.
	ctx, stop := context.WithCancel(context.Background())
	q := &Queue{redis: r.connect(), nudges: map[ports.Lane]chan operation.ID{}, stop: stop}
	q.client = asynq.NewClientFromRedisClient(q.redis)
	for _, lane := range lanes {
		nudges := make(chan operation.ID, buffer)
		q.nudges[lane] = nudges
		for range senders {
			q.senders.Go(func() { q.send(ctx, lane, nudges) })
		}
	}
	return q
}

func (q *Queue) send(ctx context.Context, lane ports.Lane, nudges <-chan operation.ID) {
	for {
		select {
		case id := <-nudges:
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
	ctx, cancel := context.WithTimeout(ctx, redisTimeout)
	defer cancel()
	_, err := q.client.EnqueueContext(ctx, asynq.NewTask(task, []byte(id)), asynq.Queue(string(lane)), asynq.MaxRetry(maxRetries))
	return err
}

// waiting counts the lane's pending tasks. It uses Asynq's keys, because its inspector's count also
// samples memory, and because its client lists a queue only once, which an emptied Redis forgets.
func (q *Queue) waiting(ctx context.Context, lane ports.Lane) (int64, error) {
	ctx, cancel := context.WithTimeout(ctx, redisTimeout)
	defer cancel()
	if err := q.redis.SAdd(ctx, "asynq:queues", string(lane)).Err(); err != nil {
		return 0, err
	}
	return q.redis.LLen(ctx, "asynq:{"+string(lane)+"}:pending").Result()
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
