package books

import (
	"context"
	"errors"
	"slices"
	"strings"

	"devolve/application/internal/parallel"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// Compare asks the ledger and the provider about one operation.
func (s *Service) Compare(ctx context.Context, op operation.Operation) Finding {
	if operation.IsUnreadable(op) {
		return Finding{op, reconcile.Unchecked, op.Head().Flags[0].Detail}
	}
	expected := reconcile.Expect(op)
	difference, err := s.difference(ctx, expected)
	if err == nil && difference != "" {
		// An operation that moved on while we were asking has not been shown to differ.
		var again operation.Operation
		if again, err = s.Store.Load(ctx, op.Head().ID); err == nil && again.Head().Version != op.Head().Version {
			difference, expected.Finished = "", false
		}
	}
	accepted := false
	if err == nil && difference != "" {
		accepted, err = s.isAccepted(ctx, reconcile.OfOperation(op.Head().ID, difference))
	}
	switch {
	case err != nil:
		return Finding{op, reconcile.Unchecked, err.Error()}
	case accepted:
		return Finding{op, reconcile.Agrees, "but for what an operator has accepted: " + difference}
	case difference != "":
		return Finding{op, reconcile.Differs, difference}
	case expected.Finished:
		return Finding{op, reconcile.Agrees, ""}
	case len(op.Head().Flags) > 0:
		return Finding{op, reconcile.OnItsWay, "asks for attention: " + string(op.Head().Flags[0].Reason)}
	}
	return Finding{op, reconcile.OnItsWay, string(op.Next(s.engine.Now()).Step)}
}

// difference names all that differs, so that one that was accepted hides no other.
func (s *Service) difference(ctx context.Context, expected reconcile.Expectation) (string, error) {
	booked, err := parallel.Map(expected.Movements, atOnce, func(m ledger.Movement) ([]ledger.Transaction, error) { return s.booked(ctx, m) })
	if err != nil {
		return "", err
	}
	differences := make([]string, len(booked), len(booked)+1)
	for i, movement := range expected.Movements {
		differences[i] = expected.InLedger(movement, booked[i].Value)
	}
	atProvider, err := s.atProvider(ctx, expected)
	return strings.Join(slices.DeleteFunc(append(differences, atProvider), func(d string) bool { return d == "" }), "; "), err
}

func (s *Service) atProvider(ctx context.Context, expected reconcile.Expectation) (string, error) {
	if expected.Payment.ID == "" {
		return "", nil
	}
	query := s.Provider.Query
	if expected.IsReport {
		query = s.Provider.QueryReport
	}
	record, err := query(ctx, expected.Payment)
	if err != nil {
		return "", err
	}
	return expected.AtProvider(record), nil
}

// booked searches, which finds duplicates and reversals, and then reads by id, which alone is complete and reaches old transactions.
func (s *Service) booked(ctx context.Context, movement ledger.Movement) ([]ledger.Transaction, error) {
	found, err := s.Posting.Search(ctx, movement)
	if err != nil || len(found) > 1 || movement.Transaction == "" {
		return found, err
	}
	transaction, err := s.Ledger.Transaction(ctx, movement.Transaction)
	if errors.Is(err, ports.ErrNotFound) {
		return nil, nil
	}
	if len(found) == 1 && found[0].ID != transaction.ID && !transaction.IsEmpty() {
		return append(found, transaction), err
	}
	if len(found) == 1 {
		transaction.ReversedBy = found[0].ReversedBy
	}
	return []ledger.Transaction{transaction}, err
}
