package operation

import "time"

// Rank says whose change goes first when several keep changing one operation.
type Rank int

// The ranks, lowest first.
const (
	// RankClient is a request, which its sender may repeat at any rate.
	RankClient Rank = iota
	// RankWorker is a step.
	RankWorker
	// RankProvider is an event of the provider's, or the institution's own move in a MED case.
	RankProvider
)

// Priority keeps an operation for changes of some rank, for a moment. The zero Priority keeps it for nobody.
type Priority struct {
	Rank  Rank
	Until time.Time
}

// Outranks reports whether a change of that rank must wait.
func (p Priority) Outranks(rank Rank, now time.Time) bool {
	return p.Rank > rank && now.Before(p.Until)
}
