package application

import (
	"context"
	"errors"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/refund"
	"devolve/ports"
)

var errNoOperation = fault.New(fault.NotFound, "no such operation")

// RetryNow brings an operation's next step forward, and renews one that was waiting for an operator.
func (a *App) RetryNow(ctx context.Context, id operation.ID) error {
	_, err := update(ctx, a, id, func(u *unit, op operation.Operation) error {
		if waiting, ok := op.(interface{ Renew(time.Time) }); ok {
			waiting.Renew(u.now)
		}
		return operation.Hurry(op, u.now)
	})
	return orMissing(err, errNoOperation)
}

// ResolveAttention takes a flag down on an operator's word, and acts on the decision.
func (a *App) ResolveAttention(ctx context.Context, id operation.ID, resolution operation.Resolution) error {
	return a.patiently(ctx, func() error {
		_, err := update(ctx, a, id, func(u *unit, op operation.Operation) error {
			if err := a.checkFinding(ctx, op, resolution); err != nil {
				return err
			}
			var claims []med.Claim
			if block, ok := op.(*med.Block); ok {
				claims = block.State().Claims
			}
			if err := operation.Resolve(op, resolution, u.now); err != nil {
				return err
			}
			switch op := op.(type) {
			case *med.Block:
				return u.endReleasedClaims(op, claims)
			case *refund.Refund:
				if resolution.Reason == operation.PaidAfterRelease {
					return u.thaw(op.State())
				}
			}
			return nil
		})
		return orMissing(err, errNoOperation)
	})
}

// checkFinding holds an operator's word on a lost movement to what Midaz shows by now.
func (a *App) checkFinding(ctx context.Context, op operation.Operation, r operation.Resolution) error {
	poster, posts := op.(operation.Poster)
	switch {
	case posts && r.Decision == operation.NotApplied && r.Reason == operation.PostingUnknown && op.Head().Flagged(r.Reason):
		return a.checkNotApplied(ctx, poster)
	case posts && r.Transaction != "":
		return a.checkTransaction(ctx, poster, r.Transaction)
	}
	return nil
}

func (a *App) checkNotApplied(ctx context.Context, poster operation.Poster) error {
	found, err := a.search(ctx, poster.Posting())
	if len(found) > 0 {
		return fault.New(fault.IllegalMove, "Midaz now shows this movement as transaction %s, so posting it again would move the money twice", found[0].ID)
	}
	return err
}

// checkTransaction keeps a slip of the hand from making us commit another operation's hold.
func (a *App) checkTransaction(ctx context.Context, poster operation.Poster, id ledger.TransactionID) error {
	found, err := a.ports.Ledger.Transaction(ctx, id)
	if err == nil && !poster.Posting().CouldBe(found) {
		err = ports.ErrNotFound
	}
	return orMissing(err, fault.Invalid("is not in Midaz with this movement's accounts, amounts and status").On("transaction"))
}

// thaw allows refunds again, without the amount that BTG paid although we had failed it.
func (u *unit) thaw(paid refund.State) error {
	return u.recount(paid.CashIn, func(c *cashin.CashIn) {
		c.Thaw(paid.ID, u.now)
		c.SetAside(paid.Payment.Reason, paid.Payers, u.now)
	}, func(b *med.Block) { b.RefundPaid(paid.ID, paid.Answers != "", u.now) })
}

func (u *unit) endReleasedClaims(block *med.Block, before []med.Claim) (err error) {
	standing := block.State().Shares()
	for _, claim := range before {
		if _, stands := standing[claim.Case]; !stands {
			err = errors.Join(err, with(u, claim.Case, func(op operation.Operation) {
				if report, ok := op.(*med.Infraction); ok {
					report.EndClaim("an operator released the block", u.now)
				}
			}))
		}
	}
	return err
}
