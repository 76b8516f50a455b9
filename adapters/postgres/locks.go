package postgres

import (
	"context"
	"errors"
	"sync"
	"time"
)

// whileLocked repeats a write that met a locked row, and so wrote nothing. It waits here, where it holds no connection.
func whileLocked(ctx context.Context, write func() error) error {
	const patience, interval = 2 * time.Second, 25 * time.Millisecond
	for end := time.Now().Add(patience); ; time.Sleep(interval) {
		if err := write(); !errors.Is(err, errLocked) || ctx.Err() != nil || time.Now().After(end) {
			return err
		}
	}
}

// lockedRows keeps changes to a row that was just found locked out of other changes' commits, each of which they would fail.
type lockedRows struct{ ids sync.Map }

func (l *lockedRows) remember(set *rowSet) {
	const memory = 250 * time.Millisecond
	for id := range set.versions {
		l.ids.Store(id, true)
		time.AfterFunc(memory, func() { l.ids.Delete(id) })
	}
}

func (l *lockedRows) stop(set *rowSet) bool {
	for id := range set.versions {
		if _, locked := l.ids.Load(id); locked {
			return true
		}
	}
	return false
}
