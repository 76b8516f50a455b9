package jobs

import (
	"context"
	"testing"
	"time"

	"github.com/alicebob/miniredis/v2"
	"github.com/hibiken/asynq"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/application"
	"devolve/domain/operation"
	"devolve/ports"
)

func pausedQueue(t *testing.T) *Queue {
	r, err := ParseRedisURL("redis://"+miniredis.RunT(t).Addr(), nil)
	require.NoError(t, err)
	q := NewQueue(r)
	t.Cleanup(func() { _ = q.Close() })
	require.NoError(t, asynq.NewInspectorFromRedisClient(q.redis).PauseQueue(string(ports.Operations)))
	return q
}

func pending(t *testing.T, q *Queue, lane ports.Lane) int {
	waiting, _, err := q.look(t.Context(), lane)
	require.NoError(t, err)
	return int(waiting)
}

func TestNudgesDoNotFillAPausedQueue(t *testing.T) {
	const sent = 3 * busyQueue
	q := pausedQueue(t)
	for lane, want := range map[ports.Lane]int{ports.Operations: busyQueue, ports.Webhooks: sent} {
		ctx, stop := context.WithCancel(t.Context())
		nudges := make(chan operation.ID)
		go func() {
			defer stop()
			for range sent + 1 { // Once the last is taken, the others have been dealt with.
				nudges <- "id"
			}
		}()
		q.send(ctx, lane, nudges)
		assert.InDelta(t, want, pending(t, q, lane), 1, lane)
	}
}

// oneOverdue is a schedule in which one operation stays overdue.
type oneOverdue struct{ ports.Schedule }

func (oneOverdue) Due(context.Context, ports.Lane, ports.Turn, time.Time, int) ([]ports.Turn, error) {
	return []ports.Turn{{ID: "id"}}, nil
}

func TestRoundsAddNothingToAQueueUntilItIsResumed(t *testing.T) {
	q := pausedQueue(t)
	workers := Workers{App: application.New(application.Ports{Schedule: oneOverdue{}, Now: time.Now}, application.Policy{}), Queue: q}
	s := &sweeper{Workers: workers, lane: ports.Operations, admission: newAdmission(ports.Operations, 1, q), crew: &crew{}}
	round := func() {
		s.sweep(t.Context())
		workers.enqueueHousekeeping(t.Context())
	}
	for range 10 {
		round()
	}
	assert.Zero(t, pending(t, q, ports.Operations))

	require.NoError(t, asynq.NewInspectorFromRedisClient(q.redis).UnpauseQueue(string(ports.Operations)))
	round()
	assert.Equal(t, 2, pending(t, q, ports.Operations))
}
