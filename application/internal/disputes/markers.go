package disputes

import (
	"cmp"
	"context"
	"errors"
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

var errNoMarker = fault.New(fault.CaseNotFound, "no such fraud marker")

// MarkFraud marks a customer without a report.
func (s *Service) MarkFraud(ctx context.Context, mark med.Mark, idem engine.Idempotency) (engine.Answer[med.MarkerState], error) {
	refusal := s.checkIsCustomer(ctx, mark.Document) // A repeat of the request gets its first answer all the same.
	return changeCase(ctx, s.engine, idem, mark, func(u *engine.UnitOfWork) (*med.Marker, error) {
		if refusal != nil {
			return nil, refusal
		}
		return med.NewMarker(u.NewID(), mark, u.Now), nil
	})
}

// checkIsCustomer keeps to the rule that a participant marks only its own customers. The marker would count against a stranger at every bank.
func (s *Service) checkIsCustomer(ctx context.Context, document pix.TaxID) error {
	if s.Customers == nil {
		return nil
	}
	ours, err := s.Customers.IsCustomer(ctx, document)
	if err == nil && !ours {
		return fault.New(fault.RecipientInvalid, "only one of our own customers can be marked, and the CRM has no account with this tax id")
	}
	return err
}

// CancelMarker lifts a marker, once or any number of times.
func (s *Service) CancelMarker(ctx context.Context, id operation.ID) (*med.Marker, error) {
	marker, err := engine.Update(ctx, s.engine, id, func(u *engine.UnitOfWork, m *med.Marker) error {
		m.Cancel(u.Now)
		return nil
	})
	return marker, refuse.IfNotFound(err, errNoMarker)
}

// Marker gives one of ours.
func (s *Service) Marker(ctx context.Context, id operation.ID) (*med.Marker, error) {
	marker, err := engine.Load[*med.Marker](s.engine.Read(ctx), id)
	return marker, refuse.IfNotFound(err, errNoMarker)
}

// markWithReport has a marker stand for as long as its report stays agreed.
func markWithReport(u *engine.UnitOfWork, report *med.Infraction, event operation.Event) error {
	switch state := report.State(); {
	case event == operation.Event(med.Cancelled):
		return engine.IfLinked(u, state.Marker, func(m *med.Marker) { m.FallWithReport(u.Now) })
	case event == operation.Event(med.Closed):
		return markIfAgreed(u, report)
	}
	return nil
}

func markIfAgreed(u *engine.UnitOfWork, report *med.Infraction) error {
	state := report.State()
	if state.Status != med.Closed || !state.Contested() || state.Analysis.Finding != med.Agreed || state.Marker != "" {
		return nil
	}
	return engine.IfLinked(u, state.CashIn, func(c *cashin.CashIn) {
		received := c.State()
		marker := report.Mark(u.NewID(), received.Payment, u.Now)
		marker.Identify(received.Recipient.Account, received.PayeeDocument())
		u.Add(marker)
	})
}

func (s *Service) identifyMarked(ctx context.Context, marker *med.Marker) (engine.Result[*med.Marker], error) {
	account := marker.State().Account
	holder, err := s.Directory.Holder(ctx, account)
	if err == nil && holder.Document == "" {
		err = errors.New("the CRM has no tax id for the account")
	}
	return engine.Apply(func(m *med.Marker, _ time.Time) { m.Identify(account, holder.Document) }), err
}

// tellMarker waits for the provider to hear that the report was agreed, since that is what makes its marker.
func (s *Service) tellMarker(ctx context.Context, marker *med.Marker) (engine.Result[*med.Marker], error) {
	state, reportUntold := marker.State(), false
	err := engine.IfLinked(s.engine.Read(ctx), state.Report, func(report *med.Infraction) { reportUntold = len(report.State().Untold) > 0 })
	if err != nil || reportUntold {
		return nil, cmp.Or(err, errors.New("BTG has yet to hear that its report was agreed"))
	}
	result := s.dict.TellMarker(ctx, state, state.Untold[0])
	return engine.Apply(func(m *med.Marker, now time.Time) { m.Told(result, now) }), nil
}
