package books

import (
	"context"
	"sync"
	"time"

	"devolve/application/internal/parallel"
	"devolve/domain/reconcile"
)

// checkNow runs the checks that the daily run would order, without storing them. One that fails is reported, and the others go on.
func (s *Service) checkNow(ctx context.Context, scopes []reconcile.Scope, order AuditOrder) error {
	const mostDeferrals = 3
	var mu sync.Mutex
	done := 0
	told := map[reconcile.Difference]bool{} // A part of a list may be read twice.
	tell := func(found []reconcile.Difference, over bool) error {
		mu.Lock()
		defer mu.Unlock()
		if over {
			done++
		}
		order.Progress(done, len(scopes))
		for _, d := range found {
			if told[d] {
				continue
			}
			told[d] = true
			accepted, err := s.isAccepted(ctx, d)
			if err == nil && !accepted {
				err = order.Report(s.findingOf(d))
			}
			if err != nil {
				return err
			}
		}
		return ctx.Err()
	}
	_, err := parallel.Map(scopes, atOnce, func(scope reconcile.Scope) (none struct{}, err error) {
		var p reconcile.Progress
		for err = ctx.Err(); err == nil && !p.Done; {
			found, failure := s.examine(ctx, scope, &p)
			if failure != nil {
				found = []reconcile.Difference{{Verdict: reconcile.Unchecked, Alias: scope.Alias, Detail: scope.String() + ": " + failure.Error()}}
			}
			wait := p.WaitUntil.Sub(s.engine.Now())
			// A person waits here, so the look that would withdraw a finding half an hour later is left out, and so is a batch that is stuck.
			p.Done = p.Done || failure != nil || p.Round > 1 && scope.Of == reconcile.AccountChain || p.Deferrals > mostDeferrals
			if err = tell(found, p.Done); !p.Done {
				time.Sleep(wait)
			}
		}
		return none, err
	})
	return err
}
