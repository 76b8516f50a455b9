package books

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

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
		return order.Report(s.withStatement(ctx, order, f))
	})
	if err != nil {
		return err
	}
	if err := s.createdInOtherPeriods(ctx, order); err != nil {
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
func (s *Service) withStatement(ctx context.Context, order AuditOrder, f Finding) Finding {
	payment, throughProvider := reconcile.PaymentOf(f.Operation)
	if order.Statement == nil || !throughProvider {
		return f
	}
	line, listed := order.Statement[payment.ID]
	if !listed {
		return f.with(s.unlisted(ctx, f.Operation, payment, order.Created))
	}
	delete(order.Statement, payment.ID)
	return f.with(Finding{f.Operation, reconcile.Differs, payment.Against(line)})
}

// with adds another finding on the same operation. One with no detail has nothing to add.
func (f Finding) with(other Finding) Finding {
	if other.Detail == "" {
		return f
	}
	if f.Verdict == reconcile.Differs {
		return Finding{f.Operation, reconcile.Differs, f.Detail + "; " + other.Detail}
	}
	return other
}

// unlisted judges a payment that the period's statement does not have. The finding has no detail if it belongs to another statement.
//
// Of a payout we keep only when we heard that it had settled. One that was sent at 23:59:58 and confirmed at 00:00:01 may be
// on either day's statement, so the provider is asked which.
func (s *Service) unlisted(ctx context.Context, op operation.Operation, payment reconcile.Payment, period ports.Period) Finding {
	sent := reconcile.Expect(op).Payment
	if sent.ID != "" && payment.Straddles(op.Head().CreatedAt, period.From, period.To) {
		record, err := s.Provider.Query(ctx, sent)
		if err != nil {
			return Finding{op, reconcile.Unchecked, err.Error()}
		}
		if !record.SettledAt.IsZero() {
			payment.SettledAt = record.SettledAt
		}
	}
	return Finding{op, reconcile.Differs, payment.Missing(period.From, period.To)}
}

// createdInOtherPeriods reports the payments that settled in the period, were created outside it, and are not in its statement.
// Settling changes an operation, so they are among those that have changed since the period began.
func (s *Service) createdInOtherPeriods(ctx context.Context, order AuditOrder) error {
	period := order.Created
	since := cmp.Or(period.From, period.To)
	if order.Statement == nil || since.IsZero() {
		return nil
	}
	query := ports.Query{Kinds: countedKinds, Updated: ports.Period{From: since}, Order: ports.ByUpdate, Limit: 500}
	for {
		ops, err := s.Store.Find(ctx, query)
		if err != nil {
			return err
		}
		for _, op := range ops {
			payment, throughProvider := reconcile.PaymentOf(op)
			_, listed := order.Statement[payment.ID]
			if !throughProvider || listed || isWithin(period, op.Head().CreatedAt) {
				continue
			}
			if f := s.unlisted(ctx, op, payment, period); f.Detail != "" {
				if err := order.Report(f); err != nil {
					return err
				}
			}
		}
		if len(ops) < query.Limit {
			return nil
		}
		last := ops[len(ops)-1].Head()
		query.After = reconcile.Cursor{At: last.UpdatedAt, ID: last.ID}
	}
}

func isWithin(period ports.Period, t time.Time) bool {
	return !t.Before(period.From) && (period.To.IsZero() || t.Before(period.To))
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
