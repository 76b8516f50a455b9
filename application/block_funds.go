package application

import (
	"context"
	"errors"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/med"
	"devolve/domain/operation"
)

// claim has the case's amount blocked, in the one block that its Pix has.
func (u *unit) claim(c med.Case) error {
	original, err := load[*cashin.CashIn](u, c.CashIn)
	if err != nil {
		return err
	}
	if original.State().Status != operation.Completed {
		original.AwaitClaims(u.now)
		return nil
	}
	if original.State().Block == "" {
		u.add(med.NewBlock(u.ports.NewID(), original, u.policy.BlockAlias, u.now))
	}
	claim := med.Claim{Case: c.ID, Amount: c.Amount, ExpiresAt: u.now.Add(u.policy.Deadlines.BlockLife())}
	return with(u, original.State().Block, func(b *med.Block) { b.Claim(claim, u.now) })
}

// claimLate makes the claims of cases that came before the Pix was credited.
func (u *unit) claimLate(credited cashin.State) error {
	if !credited.ClaimsWait {
		return nil
	}
	reports, err := childStates[med.InfractionState, *med.Infraction](u, credited.ID, operation.Infraction)
	for _, report := range reports {
		if report.Claiming {
			err = errors.Join(err, u.claim(report.Case))
		}
	}
	requests, requestsErr := childStates[med.RequestState, *med.Request](u, credited.ID, operation.RefundRequest)
	for _, request := range requests {
		if request.Traced && !request.Finished() {
			err = errors.Join(err, u.claim(request.Case))
		}
	}
	return errors.Join(err, requestsErr)
}

func (u *unit) dropClaim(c med.Case) error {
	original, err := load[*cashin.CashIn](u, c.CashIn)
	if err != nil {
		return err
	}
	if original.State().Block == "" {
		original.Head().Touch() // Its credit must not make this claim after all.
	}
	return with(u, original.State().Block, func(b *med.Block) { b.Drop(c.ID, u.now) })
}

func (a *App) keepBlock(ctx context.Context, block *med.Block, step operation.Step) effect {
	switch step {
	case med.GiveBack:
		return note(func(b *med.Block, _ time.Time) { b.GiveBack() })
	case med.Sweep:
		customer, err := a.ports.Directory.AccountByAlias(ctx, block.State().Customer)
		if err != nil {
			return failure(err)
		}
		return note(func(b *med.Block, now time.Time) { b.Swept(customer.Available, a.policy.SweepInterval, now) })
	default:
		return note((*med.Block).Expire)
	}
}

// afterBlock shows each report its share.
func (u *unit) afterBlock(block *med.Block, event operation.Event) (err error) {
	if event != med.BlockChanged {
		return nil
	}
	for id, share := range block.State().Shares() {
		err = errors.Join(err, with(u, id, func(op operation.Operation) {
			if report, ok := op.(*med.Infraction); ok {
				report.ShowBlocked(share, u.now)
			}
		}))
	}
	return err
}
