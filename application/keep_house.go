package application

import (
	"context"
	"errors"

	"devolve/domain/pix"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// KeepHouse purges what has expired, folds the statistics, and starts the daily reconciliation.
// Any instance may call it at any time.
func (a *App) KeepHouse(ctx context.Context) error {
	now := a.Now()
	return errors.Join(
		a.ports.Store.Purge(ctx, now, now.Add(-a.policy.Retention)),
		a.ports.Statistics.Consolidate(ctx),
		a.transact(ctx, func(u *unit) error {
			yesterday := pix.StartOfDay(now, -1)
			_, err := named[*reconcile.Run](u, reconcile.RunName(yesterday))
			if errors.Is(err, ports.ErrNotFound) {
				u.add(reconcile.NewRun(a.ports.NewID(), yesterday, now))
				return nil
			}
			return err
		}),
	)
}
