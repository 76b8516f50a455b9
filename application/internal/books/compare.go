package books

import (
	"context"
	"errors"

	"devolve/application/internal/posting"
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
	switch {
	case err != nil:
		return Finding{op, reconcile.Unchecked, err.Error()}
	case difference != "":
		return Finding{op, reconcile.Differs, difference}
	case expected.Finished:
		return Finding{op, reconcile.Agrees, ""}
	case len(op.Head().Flags) > 0:
		return Finding{op, reconcile.OnItsWay, "asks for attention: " + string(op.Head().Flags[0].Reason)}
	}
	return Finding{op, reconcile.OnItsWay, string(op.Next(s.engine.Now()).Step)}
}

func (s *Service) difference(ctx context.Context, expected reconcile.Expectation) (string, error) {
	for _, movement := range expected.Movements {
		found, err := s.booked(ctx, movement)
		if err != nil {
			return "", err
		}
		if difference := expected.InLedger(movement, found); difference != "" {
			return difference, nil
		}
	}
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

// booked searches, which finds duplicates, and then reads by id, which alone is complete and reaches old transactions.
func (s *Service) booked(ctx context.Context, movement ledger.Movement) ([]ledger.Transaction, error) {
	found, err := posting.Search(ctx, s.Ledger, movement)
	if err != nil || len(found) > 1 || movement.Transaction == "" {
		return found, err
	}
	transaction, err := s.Ledger.Transaction(ctx, movement.Transaction)
	if errors.Is(err, ports.ErrNotFound) {
		return nil, nil
	}
	return []ledger.Transaction{transaction}, err
}
