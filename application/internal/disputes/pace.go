package disputes

import (
	"sync"
	"time"

	"devolve/application/internal/engine"
	"devolve/domain/operation"
	"devolve/ports"
)

// roundSpacing bounds what one copy spends on looking for news that seldom comes: ten sweeps a second, and ten polls.
const roundSpacing = 100 * time.Millisecond

// pace books the turns of a routine step. A few operations each get their interval, and very many share a steady rate.
type pace struct {
	interval time.Duration

	mu     sync.Mutex
	booked time.Time
}

// wait books the next free turn, and gives the time until then.
func (p *pace) wait(now time.Time) time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	wait := max(p.interval, roundSpacing, p.booked.Add(roundSpacing).Sub(now))
	p.booked = now.Add(wait)
	return wait
}

func routine(operation.Operation) ports.Share { return ports.Routine }

// inRounds is the Share of a step that is routine whenever it was booked ahead. After an outage those all fall due at once.
func inRounds[T operation.Operation](isRoutine func(T) bool, otherwise engine.Share) engine.Share {
	return func(op operation.Operation) ports.Share {
		if isRoutine(op.(T)) {
			return ports.Routine
		}
		return otherwise(op)
	}
}
