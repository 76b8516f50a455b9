package disputes

import (
	"context"
	"errors"
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/restraints"
	"devolve/domain/cashin"
	"devolve/domain/med"
	"devolve/domain/operation"
)

// claim has the case's amount blocked, in the one block that its Pix has.
func (s *Service) claim(u *engine.UnitOfWork, c med.Case) error {
	original, err := engine.Load[*cashin.CashIn](u, c.CashIn)
	if err != nil {
		return err
	}
	if original.State().Status != operation.Completed {
		original.AwaitClaims(u.Now)
		return nil
	}
	if original.State().Block == "" {
		u.Add(med.NewBlock(u.NewID(), original, s.BlockAlias, u.Now))
	}
	d, err := restraints.LoadDispute(u, c.CashIn)
	if err == nil {
		d.Block.Claim(med.Claim{Case: c.ID, Amount: c.Amount, ExpiresAt: u.Now.Add(s.Deadlines.BlockLife()), LaterHop: c.IsLater()}, u.Now)
		d.Block.Follow(d.State())
	}
	return err
}

// claimOnceCredited makes the claims of cases that came before the Pix was credited.
func (s *Service) claimOnceCredited(u *engine.UnitOfWork, credited cashin.State) error {
	if !credited.ClaimsWait {
		return nil
	}
	reports, err := engine.LoadChildStates[med.InfractionState, *med.Infraction](u, credited.ID, operation.Infraction)
	claiming := map[operation.ID]bool{}
	for _, report := range reports {
		if claiming[report.ID] = report.Claiming; report.Claiming {
			err = errors.Join(err, s.claim(u, report.Case))
		}
	}
	requests, requestsErr := engine.LoadChildStates[med.RequestState, *med.Request](u, credited.ID, operation.RefundRequest)
	for _, request := range requests {
		if request.Traced && !request.Finished() && !claiming[request.Report] {
			err = errors.Join(err, s.claim(u, request.Case))
		}
	}
	return errors.Join(err, requestsErr)
}

func dropClaim(u *engine.UnitOfWork, c med.Case) error {
	original, err := engine.Load[*cashin.CashIn](u, c.CashIn)
	if err != nil {
		return err
	}
	if original.State().Block == "" {
		original.Head().Touch() // So that a credit being saved right now starts again, and sees that the case has ended.
	}
	return engine.IfLinked(u, original.State().Block, func(b *med.Block) { b.Drop(c.ID, u.Now) })
}

func (s *Service) topUpBlock(ctx context.Context, block *med.Block) (engine.Result[*med.Block], error) {
	customer, err := s.Directory.AccountByAlias(ctx, block.State().Customer)
	wait := s.SweepInterval
	if customer.Available == 0 {
		wait = s.sweeps.wait(s.engine.Now())
	}
	return engine.Apply(func(b *med.Block, now time.Time) { b.Swept(customer.Available, wait, now) }), err
}

func sweepIsRoutine(b *med.Block) bool { return !b.State().SweepAt.IsZero() }

// passOnRelease has the account's other blocks take what one has given back.
func passOnRelease(u *engine.UnitOfWork, block *med.Block, event operation.Event) error {
	if event != med.BlockChanged || block.State().Released == 0 {
		return nil
	}
	return restraints.WakeBlocks(u, block.State().Account)
}

func planRelease(context.Context, *med.Block) (engine.Result[*med.Block], error) {
	return engine.Apply(func(b *med.Block, _ time.Time) { b.GiveBack() }), nil
}

func expireBlock(context.Context, *med.Block) (engine.Result[*med.Block], error) {
	return engine.Apply((*med.Block).Expire), nil
}

// showBlockedShares copies into each report how much of the block is its own, since clients see that on the report.
func showBlockedShares(u *engine.UnitOfWork, block *med.Block, event operation.Event) (err error) {
	if event != med.BlockChanged {
		return nil
	}
	for id, share := range block.State().Shares() {
		err = errors.Join(err, engine.IfLinked(u, id, func(op operation.Operation) {
			if report, ok := op.(*med.Infraction); ok {
				report.ShowBlocked(share, u.Now)
			}
		}))
	}
	return err
}

// EndReleasedClaims tells the reports whose claims an operator has just released. before is the claims as they were.
func EndReleasedClaims(u *engine.UnitOfWork, block *med.Block, before []med.Claim) (err error) {
	standing := block.State().Shares()
	for _, claim := range before {
		if _, stands := standing[claim.Case]; !stands {
			err = errors.Join(err, engine.IfLinked(u, claim.Case, func(op operation.Operation) {
				if report, ok := op.(*med.Infraction); ok {
					report.EndClaim("an operator released the block", u.Now)
				}
			}))
		}
	}
	return err
}
