package backoffice

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"devolve/application/internal/refuse"
	"devolve/application/internal/webhooks"
	"devolve/domain/access"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/ports"
)

// Dossier is all that we know about one operation.
type Dossier struct {
	Operation operation.Operation
	History   []operation.Entry
	// Related has the other operations about the same Pix, up to MaxRelated.
	Related    []operation.Operation
	Deliveries []webhooks.DeliveryLog
}

// MaxRelated bounds a dossier.
const MaxRelated = 200

// Investigate gathers an operation's dossier for an operator.
func (s *Service) Investigate(ctx context.Context, id operation.ID) (d Dossier, err error) {
	if d.Operation, err = s.loadOrStandIn(ctx, id); err != nil {
		return d, refuse.IfNotFound(err, errNoOperation)
	}
	if d.History, err = s.Store.History(ctx, id); err != nil {
		return d, err
	}
	switch summary := d.Operation.Summary(); {
	case summary.EndToEnd != "":
		d.Related, err = s.Search(ctx, ports.Query{EndToEnd: summary.EndToEnd, Limit: MaxRelated})
	case summary.Parent != "":
		d.Related, err = s.Search(ctx, ports.Query{Identifier: string(summary.Parent), Limit: MaxRelated})
	}
	if err != nil {
		return d, err
	}
	if d.Operation.Head().Kind == operation.CashIn { // A cashout that passes its money on has an end-to-end id of its own.
		passedOn, err := s.Search(ctx, ports.Query{Kinds: []operation.Kind{operation.Cashout}, Parents: []operation.ID{id}, Limit: MaxRelated - len(d.Related) + 1})
		if err != nil {
			return d, err
		}
		d.Related = append(d.Related, passedOn...)
	}
	d.Related = slices.DeleteFunc(d.Related, func(op operation.Operation) bool { return op.Head().ID == id })
	d.Deliveries, err = s.Webhooks.Deliveries(ctx, access.Institution, id)
	return d, err
}

func (s *Service) loadOrStandIn(ctx context.Context, id operation.ID) (operation.Operation, error) {
	op, err := s.Store.Load(ctx, id)
	if !errors.Is(err, ports.ErrUnreadable) {
		return op, err
	}
	found, findErr := s.Search(ctx, ports.Query{Identifier: string(id)})
	if i := slices.IndexFunc(found, func(op operation.Operation) bool { return op.Head().ID == id }); i >= 0 {
		return found[i], nil
	}
	return nil, cmp.Or(findErr, err)
}

// Identify finds what an id of any sort names: an operation, a Pix, a webhook, an account or a ledger transaction.
func (s *Service) Identify(ctx context.Context, text string, limit int) ([]operation.Operation, error) {
	found, err := s.Search(ctx, ports.Query{Identifier: text, Limit: limit})
	id, notUUID := operation.ParseID(text)
	if err != nil || len(found) > 0 || notUUID != nil {
		return found, err
	}
	found, err = s.Search(ctx, ports.Query{
		Account: ledger.AccountID(id), Listed: true, Descending: true, Limit: limit,
		Kinds: []operation.Kind{operation.CashIn, operation.Cashout, operation.Refund, operation.Infraction, operation.RefundRequest, operation.Recovery, operation.FraudMarker},
	})
	if err != nil || len(found) > 0 {
		return found, err
	}
	transaction, err := s.Ledger.Transaction(ctx, ledger.TransactionID(id))
	if errors.Is(err, ports.ErrNotFound) || err == nil && len(transaction.Key) < len(id) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	// A movement's key starts with its operation's id.
	return s.Search(ctx, ports.Query{Identifier: string(transaction.Key[:len(id)]), Limit: limit})
}

// Search finds operations for an operator, including those that clients are not shown.
func (s *Service) Search(ctx context.Context, query ports.Query) ([]operation.Operation, error) {
	return s.Store.Find(ctx, query)
}

// Backlog sums up the work that has not ended.
func (s *Service) Backlog(ctx context.Context) (ports.Backlog, error) {
	return s.Statistics.Backlog(ctx, s.engine.Now())
}

// Volumes totals operations by the hour.
func (s *Service) Volumes(ctx context.Context, since time.Time) ([]ports.Volume, error) {
	return s.Statistics.Volumes(ctx, since)
}
