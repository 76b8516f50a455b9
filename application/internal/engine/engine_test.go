package engine_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/application/internal/engine"
	"devolve/domain/operation"
	"devolve/ports"
)

// errand is a kind of operation that the engine has never heard of. It has steps to do, in order.
type errand struct {
	head  operation.Head
	steps []operation.Step
}

func (e *errand) Head() *operation.Head      { return &e.head }
func (e *errand) Summary() operation.Summary { return operation.Summary{} }

func (e *errand) Next(time.Time) operation.Plan {
	if len(e.steps) == 0 {
		return operation.Plan{}
	}
	return operation.Plan{Step: e.steps[0]}
}

// oneErrand keeps it in memory, since PostgreSQL's adapter stores only the kinds that it has a codec for.
type oneErrand struct {
	ports.Store
	errand *errand
}

func (s oneErrand) Load(context.Context, operation.ID) (operation.Operation, error) {
	return s.errand, nil
}
func (oneErrand) Commit(context.Context, ports.Change) error { return nil }
func (oneErrand) Nudge(ports.Lane, operation.ID)             {}

func TestANewKindRunsTheStepsThatItRegistersAndNoOthers(t *testing.T) {
	now := time.Unix(1e9, 0)
	store := oneErrand{errand: &errand{operation.NewHead("id", "errand", now), []operation.Step{"fetch", "fetch", "juggle"}}}
	e := engine.New(
		engine.Ports{Store: store, Queue: store, Now: func() time.Time { return now }, Observe: func(operation.Operation, []operation.Entry) {}},
		engine.Timeouts{Step: time.Minute, Lease: 2 * time.Minute},
	)
	var seen []string
	engine.OnStep(e, "fetch", engine.WaitsOn("shop"), func(context.Context, *errand) (engine.Result[*errand], error) {
		seen = append(seen, "call")
		return engine.Apply(func(op *errand, now time.Time) {
			op.steps = op.steps[1:]
			op.head.Record(now, "fetched", "")
		}), nil
	})
	engine.OnEvent(e, func(_ *engine.UnitOfWork, _ *errand, event operation.Event) error {
		seen = append(seen, string(event))
		return nil
	})

	var failure *engine.StepFailure
	require.ErrorAs(t, e.Advance(t.Context(), "id", ""), &failure)
	assert.Equal(t, `the kind errand has no step "juggle"`, failure.Cause)
	assert.Equal(t, []string{"call", "fetched", "call", "fetched", string(operation.StepFailed)}, seen)
}
