package imports

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"devolve/application/internal/engine"
	"devolve/application/internal/parallel"
	"devolve/application/internal/restraints"
	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/legacy"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// Transfers checks transfers, and with save keeps those that are not refused, in one commit.
func (i *Import) Transfers(ctx context.Context, transfers []legacy.Transfer, save bool) (outcomes []Outcome, _ error) {
	work := func(u *engine.UnitOfWork) error {
		found, err := parallel.Map(transfers, len(transfers), func(t legacy.Transfer) (stored, error) { return i.lookUp(ctx, t) })
		if err == nil {
			err = i.learnAccounts(ctx, transfers, found)
		}
		outcomes = make([]Outcome, len(transfers))
		for n := 0; n < len(transfers) && err == nil; n++ {
			outcomes[n], err = i.transfer(u, transfers[n], found[n].Value)
		}
		return err
	}
	if save {
		err := i.engine.Transact(ctx, work)
		return outcomes, err
	}
	err := work(i.engine.Read(ctx))
	return outcomes, err
}

// stored is what we have of a transfer: itself, the other side of an intra-PSP one, and whether its id is in use.
type stored struct {
	same, otherSide operation.Operation
	idTaken         bool
}

func (i *Import) lookUp(ctx context.Context, t legacy.Transfer) (found stored, _ error) {
	named, err := i.Store.Named(ctx, string(t.EndToEnd))
	for _, op := range named {
		kind := op.Head().Kind
		if kind != operation.CashIn && kind != operation.Cashout {
			continue
		}
		if kind == t.Kind {
			found.same = op
		} else {
			found.otherSide = op
		}
	}
	if found.same == nil && t.Other.ISPB != i.ISPB { // Only an intra-PSP transfer has two sides, so this row has the wrong type.
		found.same, found.otherSide = found.otherSide, nil
	}
	if err == nil && found.same == nil && t.ID != "" {
		if _, err = i.Store.Load(ctx, t.ID); errors.Is(err, ports.ErrNotFound) {
			return found, nil
		}
		found.idTaken = true
	}
	return found, err
}

func (i *Import) learnAccounts(ctx context.Context, transfers []legacy.Transfer, found []parallel.Outcome[stored]) error {
	var accounts, inHouse []ledger.AccountID
	var feeTakers []ledger.Alias
	for n, t := range transfers {
		if found[n].Value.same != nil {
			continue
		}
		if accounts = append(accounts, t.Account); t.Other.ISPB == i.ISPB {
			inHouse = append(inHouse, t.Account)
		}
		if t.Fee.Amount > 0 && t.Fee.Alias != "" {
			feeTakers = append(feeTakers, t.Fee.Alias)
		}
	}
	return errors.Join(i.aliases.learn(ctx, accounts), i.holders.learn(ctx, inHouse), i.feeTakers.learn(ctx, feeTakers))
}

func (i *Import) transfer(u *engine.UnitOfWork, t legacy.Transfer, found stored) (Outcome, error) {
	refusal := t.Check(i.ISPB, u.Now)
	if refusal == nil && found.otherSide != nil {
		refusal = t.Pairs(found.otherSide)
	}
	if refusal == nil && found.otherSide != nil && found.same == nil {
		refusal = t.Joins(found.otherSide)
	}
	switch {
	case refusal != nil:
		return refused(refusal)
	case found.same != nil:
		return raise(u, t, found)
	case found.idTaken:
		return refused(fault.Invalid("is already another operation's").On("id"))
	}
	alias, noAccount := i.aliases.of(t.Account, "account_id")
	own, noHolder, noFeeTaker := pix.Party{ISPB: i.ISPB}, refusal, refusal
	if t.Other.ISPB == i.ISPB {
		own, noHolder = i.holders.of(t.Account, "account_id")
	}
	if t.Fee.Amount > 0 {
		_, noFeeTaker = i.feeTakers.of(t.Fee.Alias, "fee_alias")
	}
	if refusal = cmp.Or(noAccount, noHolder, noFeeTaker, i.CashIns.CheckNotPooled(alias, "account_id"), i.CashIns.CheckNotPooled(t.Fee.Alias, "fee_alias")); refusal != nil {
		return refused(refusal)
	}
	t.ID = cmp.Or(t.ID, u.NewID())
	if u.Add(t.Operation(alias, own, u.Now)); t.Other.ISPB == i.ISPB {
		pair(u, t.EndToEnd, found.otherSide)
	}
	return Outcome{Effect: Added}, nil
}

// raise takes a higher refunded. The two sides of an intra-PSP transfer rise together, so that they always agree.
func raise(u *engine.UnitOfWork, t legacy.Transfer, found stored) (Outcome, error) {
	sides := []operation.Operation{u.Add(found.same)}
	refusal := t.Contradicts(sides[0])
	if refusal == nil && found.otherSide != nil {
		sides = append(sides, u.Add(found.otherSide))
		refusal = t.CheckRaise(sides[1])
	}
	if refusal != nil {
		return refused(refusal)
	}
	outcome := Outcome{Effect: Unchanged}
	for _, op := range sides {
		raised := t.Raise(op, u.Now)
		if !raised {
			continue
		}
		outcome.Effect = Raised
		if received, ok := op.(*cashin.CashIn); ok && received.State().Block != "" {
			if _, err := restraints.LoadDispute(u, op.Head().ID); err != nil { // Its block may now keep less.
				return outcome, err
			}
		}
	}
	return outcome, nil
}

// pair joins the two sides of an intra-PSP transfer, once both are there.
func pair(u *engine.UnitOfWork, id pix.EndToEndID, otherSide operation.Operation) {
	sides := engine.Unsaved(u, func(op operation.Operation) bool { return op.Summary().EndToEnd == id })
	if otherSide != nil {
		sides = append(sides, u.Add(otherSide))
	}
	slices.SortFunc(sides, func(a, b operation.Operation) int { return cmp.Compare(a.Head().Kind, b.Head().Kind) })
	received, hasIn := sides[0].(*cashin.CashIn)
	if paid, hasOut := sides[len(sides)-1].(*cashout.Cashout); hasIn && hasOut && received.State().Imported {
		received.Pair(paid.Head().ID, paid.State().Payment.Payer)
	}
}
