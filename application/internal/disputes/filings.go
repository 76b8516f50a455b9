package disputes

import (
	"cmp"
	"errors"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/domain/cashin"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/ports"
)

// filingOf is for a case that the provider is the first to tell of: one against a Pix that we received, or a hop of our own recovery.
func (s *Service) filingOf(u *engine.UnitOfWork, n med.Notice) (med.Filing, error) {
	if n.OpenedAt.IsZero() || n.OpenedAt.After(u.Now) {
		n.OpenedAt = u.Now
	}
	f := med.Filing{
		ID: u.NewID(), ProviderID: n.ProviderID, Amount: n.Amount, Details: n.Details, OpenedAt: n.OpenedAt,
		Hop: med.Hop{RecoveryProviderID: n.Recovery, Depth: n.Depth},
	}
	ours, err := engine.LoadByExternalID[*med.Recovery](u, n.Recovery)
	if err == nil {
		f.Hop.Recovery = ours.Head().ID
	} else if !errors.Is(err, ports.ErrNotFound) {
		return f, err
	}
	received, err := engine.LoadByExternalID[*cashin.CashIn](u, n.EndToEnd)
	switch {
	case err == nil:
		return s.filingAgainstUs(f, n, received)
	case !errors.Is(err, ports.ErrNotFound):
		return f, err
	case ours == nil:
		return f, refuse.Unmatched("a MED case contests " + string(n.EndToEnd) + ", which we did not receive")
	}
	ours.Head().Touch() // So that if a report and its request arrive at once, one starts again and sees the other.
	root := ours.State()
	if f.Subject, f.Amount, f.Hop.Depth = root.Subject, cmp.Or(f.Amount, root.Amount), 1; n.EndToEnd != root.EndToEnd {
		f.Subject.EndToEnd, f.Subject.Payer, f.Subject.Payee, f.Hop.Depth = n.EndToEnd, n.Contesting, n.Contested, max(2, n.Depth)
	}
	return f, nil
}

func (s *Service) filingAgainstUs(f med.Filing, n med.Notice, received *cashin.CashIn) (med.Filing, error) {
	state := received.State()
	if state.Status == operation.Failed && !state.SentBack() {
		return f, refuse.Unmatched("a MED case contests " + string(n.EndToEnd) + ", which we did not credit")
	}
	received.Head().Touch() // So that if a report and its request arrive at once, one starts again and sees the other.
	f.Amount = min(cmp.Or(f.Amount, state.Payment.Amount), state.Payment.Amount)
	f.Subject = med.Subject{
		Role: med.Incoming, Transfer: state.ID, CashIn: state.ID, Account: state.Recipient.Account, EndToEnd: state.Payment.ID,
		Payer: cmp.Or(n.RefundAccount.ISPB, state.Payment.Payer.ISPB), Payee: s.ISPB,
	}
	return f, nil
}
