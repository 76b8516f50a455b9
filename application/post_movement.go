package application

import (
	"context"
	"time"

	"devolve/domain/call"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
)

func (a *App) postMovement(ctx context.Context, op operation.Poster) effect {
	result := a.post(ctx, op)
	return note(func(op operation.Poster, now time.Time) { op.Posted(result, now) })
}

// post looks before it resends, because Midaz can lose the key that makes a resend harmless.
func (a *App) post(ctx context.Context, op operation.Poster) call.Result[ledger.Transaction] {
	movement := op.Posting()
	if movement.Doubt.Earlier() || len(movement.Keys()) > 1 {
		found, err := a.search(ctx, movement)
		switch {
		case err != nil:
			return call.Result[ledger.Transaction]{Outcome: call.NotSent, Detail: err.Error()}
		case len(found) > 0:
			return call.Result[ledger.Transaction]{Outcome: call.Done, Value: found[0]}
		case movement.Stage == ledger.Lost:
			return call.Result[ledger.Transaction]{Outcome: call.NotSent, Detail: "Midaz shows no record of a movement that it may have made"}
		}
	}
	// After an attempt that may have moved the money, only Midaz's own answer can say that it did not.
	if !movement.Doubt.Earlier() && ledger.CheckIsStale(op.Head().CreatedAt, a.Now()) {
		if err := a.checkAccountsAgain(ctx, op); fault.From(err) != nil {
			return call.Result[ledger.Transaction]{Outcome: call.Refused, Code: fault.From(err).Code, Detail: err.Error()}
		} else if err != nil {
			return call.Result[ledger.Transaction]{Outcome: call.NotSent, Detail: err.Error()}
		}
	}
	return a.ports.Ledger.Post(ctx, movement)
}

// search finds the transactions under any key that the movement has had.
func (a *App) search(ctx context.Context, movement ledger.Movement) (all []ledger.Transaction, _ error) {
	for _, key := range movement.Keys() {
		found, err := a.ports.Ledger.Search(ctx, key)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	return all, nil
}

// checkAccountsAgain leaves out what goes ahead whatever the account's standing: a debit that is put back, and a MED block.
func (a *App) checkAccountsAgain(ctx context.Context, op operation.Poster) error {
	switch op := op.(type) {
	case *cashin.CashIn:
		account, err := a.ports.Directory.Account(ctx, op.State().Recipient.Account)
		if err != nil {
			return orMissing(err, fault.New(fault.RecipientInvalid, "the ledger no longer has the account"))
		}
		return account.CheckReceive()
	case Payer:
		if op.Outgoing().Progress().Revert.Key == "" {
			return a.vetLate(ctx, op)
		}
	}
	return nil
}
