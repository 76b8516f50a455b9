package books

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"devolve/application/internal/parallel"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/reconcile"
	"devolve/ports"
)

// AuditOrder asks for a reconciliation from both sides.
type AuditOrder struct {
	Created ports.Period
	// Statement is the provider's for the period, or nil. It is used up.
	Statement reconcile.Statement
	// Report gets a finding for each operation, and then for each other thing that does not agree, as a reconcile.Discrepancy with no id.
	Report func(Finding) error
	// Progress hears of each page that is read from the ledger's own lists.
	Progress func(checksDone, checks int)
}

// Audit is Reconcile with the checks that start from the ledger and from the statement. It changes nothing.
func (s *Service) Audit(ctx context.Context, order AuditOrder) error {
	accounts, first := map[ledger.Alias]bool{}, pix.StartOfDay(s.engine.Now(), -90)
	err := s.Reconcile(ctx, order.Created, func(f Finding) error {
		for _, alias := range touched(f.Operation) {
			accounts[alias] = true
		}
		if created := f.Operation.Head().CreatedAt; created.Before(first) {
			first = created
		}
		return order.Report(order.withStatement(f))
	})
	if err != nil {
		return err
	}
	if err := s.restOfStatement(ctx, order); err != nil || s.Books == nil {
		return err
	}
	to := s.engine.Now()
	if end := order.Created.To; !end.IsZero() && end.Before(to) {
		to = end
	}
	var scopes []reconcile.Scope
	if from := cmp.Or(order.Created.From, first); from.Before(to) {
		scopes = s.ofPeriod(from, to)
	}
	if accounts[s.ClearingAlias] {
		accounts[ledger.External] = true
	}
	for _, alias := range slices.Sorted(maps.Keys(accounts)) {
		scopes = append(scopes, reconcile.Scope{Of: reconcile.AccountChain, Alias: alias, From: order.Created.From})
	}
	return s.checkNow(ctx, scopes, order)
}

// withStatement adds to an operation's finding what the statement has of it.
func (o AuditOrder) withStatement(f Finding) Finding {
	payment, throughProvider := reconcile.PaymentOf(f.Operation)
	if o.Statement == nil || !throughProvider {
		return f
	}
	difference := payment.Missing(o.Created.From, o.Created.To)
	if line, listed := o.Statement[payment.ID]; listed {
		difference = payment.Against(line)
		delete(o.Statement, payment.ID)
	}
	switch {
	case difference == "":
		return f
	case f.Verdict == reconcile.Differs:
		difference = f.Detail + "; " + difference
	}
	return Finding{f.Operation, reconcile.Differs, difference}
}

// restOfStatement looks up the lines that no operation of the period has taken.
func (s *Service) restOfStatement(ctx context.Context, order AuditOrder) error {
	for ids := range slices.Chunk(slices.Sorted(maps.Keys(order.Statement)), 100) {
		named, err := parallel.Map(ids, len(ids), func(id pix.EndToEndID) ([]operation.Operation, error) { return s.Store.Named(ctx, string(id)) })
		for i := 0; i < len(ids) && err == nil; i++ {
			line := order.Statement[ids[i]]
			f := s.findingOf(reconcile.Unknown(ids[i], line))
			for _, op := range named[i].Value {
				if payment, throughProvider := reconcile.PaymentOf(op); throughProvider {
					f = Finding{op, reconcile.Differs, payment.Against(line)}
				}
			}
			if f.Detail != "" {
				err = order.Report(f)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) findingOf(d reconcile.Difference) Finding {
	return Finding{reconcile.NewDiscrepancy("", d, s.engine.Now()), d.Verdict, d.Detail}
}
