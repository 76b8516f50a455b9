package posting

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"devolve/application/internal/parallel"
	"devolve/domain/call"
	"devolve/domain/ledger"
	"devolve/domain/payout"
	"devolve/ports"
)

// These bound one examination, so that a very busy account's ends as a doubt, and not as a load on a ledger that has just restarted.
const (
	mostPages      = 200
	mostLookalikes = 1000
	readsAtOnce    = 4
)

var unexamined = ledger.Evidence{Finding: ledger.Unexamined, Detail: "Midaz shows no record of a movement that it may have made"}

// Examine finds out whether an earlier attempt at the movement moved the money: first from the records, and then from the balances.
func (s *Service) Examine(ctx context.Context, movement ledger.Movement) (ledger.Evidence, error) {
	found, err := s.Search(ctx, movement)
	if err != nil {
		return ledger.Evidence{}, err
	}
	if movement.Transaction != "" { // An answer had our key, and other operations.
		answered, err := s.Ledger.Transaction(ctx, movement.Transaction)
		if err != nil {
			return ledger.Evidence{}, err
		}
		found = append(found, answered)
	}
	found = slices.DeleteFunc(found, func(t ledger.Transaction) bool { return t.IsEmpty() || t.IsUndone() })
	if i := slices.IndexFunc(found, movement.Is); i >= 0 {
		return ledger.Recorded(found[i]), nil
	}
	if len(found) > 0 {
		return ledger.Misrecorded(found[0]), nil
	}
	if !movement.Doubt.Earlier() {
		return unexamined, nil
	}
	return s.examineAccounts(ctx, movement.Effects(), movement.Doubt, func(ids []ledger.TransactionID) (ledger.Evidence, error) {
		return s.readLookalikes(ctx, movement, ids)
	})
}

// readLookalikes reads each by its id, since a search can miss a record that exists. The evidence is zero if none is the movement.
func (s *Service) readLookalikes(ctx context.Context, movement ledger.Movement, ids []ledger.TransactionID) (evidence ledger.Evidence, _ error) {
	if len(ids) > mostLookalikes {
		return ledger.Evidence{Finding: ledger.MayHaveMoved, Detail: "too many transactions look like it to read them all"}, nil
	}
	read, err := parallel.Map(ids, readsAtOnce, func(id ledger.TransactionID) (ledger.Transaction, error) {
		return s.Ledger.Transaction(ctx, id)
	}, ports.ErrNotFound)
	var keyless []ledger.TransactionID
	for i, outcome := range read {
		t := outcome.Value
		switch {
		case outcome.Err != nil:
			keyless = append(keyless, ids[i])
		case movement.Is(t) && t.Reverses == "":
			return ledger.Recorded(t), nil
		case !t.IsUndone() && movement.HasKey(t.Key):
			return ledger.Lookalike(t), nil
		case !t.IsUndone() && movement.Resembles(t):
			keyless = append(keyless, t.ID)
		}
	}
	if len(keyless) > 0 {
		evidence = ledger.Lookalike(ledger.Transaction{ID: keyless[0]})
		evidence.Keyless = keyless
	}
	return evidence, err
}

// ExamineClosing is Examine for an attempt to commit or cancel a hold. The evidence always has the hold's record.
func (s *Service) ExamineClosing(ctx context.Context, state payout.State) (ledger.Evidence, error) {
	hold, err := s.Ledger.Transaction(ctx, state.Debit.Transaction)
	if err != nil {
		return ledger.Evidence{}, err
	}
	if state.Debit.IsClosedIn(hold) {
		return ledger.Recorded(hold), nil
	}
	effects := state.Debit.ClosingEffects(state.HoldTarget())
	evidence, err := s.examineAccounts(ctx, effects, state.Closing, func(ids []ledger.TransactionID) (none ledger.Evidence, _ error) {
		if slices.Contains(ids, hold.ID) || slices.Contains(ids, "") {
			return ledger.Lookalike(hold), nil
		}
		return none, nil
	})
	return evidence.OfHold(hold), err
}

// identify says whether any of those transactions is ours. Its evidence is zero if none is.
type identify func([]ledger.TransactionID) (ledger.Evidence, error)

// examineAccounts stops at the first account that settles the doubt. If none does, it gives the first one's evidence.
func (s *Service) examineAccounts(ctx context.Context, effects []ledger.Effect, doubt call.Doubt, ours identify) (ledger.Evidence, error) {
	if s.Books == nil || len(effects) == 0 {
		return unexamined, nil
	}
	var doubts []ledger.Evidence
	for _, effect := range effects {
		evidence, err := s.examineAccount(ctx, effect, doubt, ours)
		if err != nil || evidence.Finding != ledger.MayHaveMoved {
			return evidence, err
		}
		doubts = append(doubts, evidence)
	}
	return doubts[0], nil
}

func (s *Service) examineAccount(ctx context.Context, effect ledger.Effect, doubt call.Doubt, ours identify) (ledger.Evidence, error) {
	unreadable := ledger.Evidence{Finding: ledger.MayHaveMoved, Detail: fmt.Sprintf("the history of %s cannot be read that far back", effect.Alias)}
	live, err := s.Books.Standing(ctx, effect.Alias)
	if errors.Is(err, ports.ErrNotFound) {
		return unreadable, nil
	}
	if err != nil {
		return ledger.Evidence{}, err
	}
	var traces ledger.Traces
	for range 2 { // On a busy account, the newest changes are recorded only by the time of a second read.
		history, err := s.readHistory(ctx, live, doubt)
		if err != nil || !history.Covers(doubt) {
			return unreadable, err
		}
		traces = history.TracesOf(effect, doubt)
		if len(traces.Gaps) == 0 {
			break
		}
	}
	evidence, err := ours(traces.Transactions)
	if len(evidence.Keyless) > 0 {
		evidence.Alias, evidence.Gaps = effect.Alias, traces.Gaps
	}
	if err != nil || evidence.Finding != "" {
		return evidence, err
	}
	if len(traces.Gaps) > 0 {
		return ledger.Unrecorded(effect.Alias, traces.Gaps...), nil
	}
	return ledger.Untouched(effect.Alias), nil
}

func (s *Service) readHistory(ctx context.Context, live ledger.Standing, doubt call.Doubt) (*ledger.History, error) {
	history := ledger.NewHistory(live.Position)
	page := ledger.FirstPageOfAll(s.engine.Now().AddDate(0, 0, 1))
	for pages := 0; pages < mostPages && !history.Covers(doubt); pages++ {
		entries, cursor, err := s.Books.Entries(ctx, live.Account, page)
		if err != nil {
			return nil, err
		}
		history.Add(entries, cursor == "")
		page.Cursor = cursor
	}
	return history, nil
}
