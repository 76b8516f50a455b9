package backoffice

import (
	"context"
	"errors"
)

// KeepHouse moves cleared money on, purges what has expired, folds the statistics, and starts the daily reconciliation.
// Any instance may call it at any time.
func (s *Service) KeepHouse(ctx context.Context) error {
	now := s.engine.Now()
	return errors.Join(s.Books.Clear(ctx), s.Store.Purge(ctx, now, now.Add(-s.Retention)), s.Statistics.Consolidate(ctx), s.Books.StartDailyRun(ctx))
}
