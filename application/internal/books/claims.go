package books

import (
	"context"
	"errors"

	"devolve/application/internal/engine"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// A change of a balance that has no record, or a record that has lost its key, may fit several operations in doubt, and is only one's.
// So when an operator gives it to one, that is stored as an accepted discrepancy. Reconciliation then passes over it too.

// ClaimTrace gives the operation the first trace in the evidence that no other has. It refuses if all of them are taken.
func ClaimTrace(u *engine.UnitOfWork, id operation.ID, evidence ledger.Evidence) error {
	var traces []reconcile.Difference
	for _, transaction := range evidence.Keyless {
		traces = append(traces, reconcile.Keyless(transaction))
	}
	for _, gap := range evidence.Gaps {
		traces = append(traces, reconcile.Gap{From: gap.Before, To: gap.After}.Changes(evidence.Alias)...)
	}
	var claimant operation.ID
	for _, trace := range traces {
		known, err := engine.LoadByExternalID[*reconcile.Discrepancy](u, trace.Name())
		if errors.Is(err, ports.ErrNotFound) {
			known = reconcile.NewDiscrepancy(u.NewID(), trace, u.Now)
			u.Add(known)
		} else if err != nil {
			return err
		}
		claimant = known.State().Operation
		if claimant == "" {
			known.ExplainBy(id, u.Now)
			return nil
		}
	}
	if claimant != "" {
		return fault.New(fault.IllegalMove, "that change of the balance was already taken for operation %s, and cannot be both", claimant)
	}
	return nil
}

// WithoutClaimed has the evidence name a transaction that no other operation has been given, if there is one.
func (s *Service) WithoutClaimed(ctx context.Context, evidence ledger.Evidence) (ledger.Evidence, error) {
	for _, id := range evidence.Keyless {
		claimed, err := s.isAccepted(ctx, reconcile.Keyless(id))
		if err != nil || !claimed {
			named := ledger.Lookalike(ledger.Transaction{ID: id})
			evidence.Transaction, evidence.Detail = named.Transaction, named.Detail
			return evidence, err
		}
	}
	if len(evidence.Keyless) > 0 {
		evidence.Transaction, evidence.Detail = ledger.Transaction{}, "each transaction that looks like it was taken for another operation"
	}
	return evidence, nil
}
