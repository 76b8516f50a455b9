package disputes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"devolve/application/internal/engine"
	"devolve/application/internal/refuse"
	"devolve/application/internal/restraints"
	"devolve/domain/access"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

var errNoRecovery = fault.New(fault.CaseNotFound, "no such funds recovery")

// RecoveryOrder contests one of our cashouts or refunds, and all that its money went on to.
type RecoveryOrder struct {
	Root pix.EndToEndID
	med.Complaint
	Tracking med.Tracking
}

// OpenRecovery also opens the root's report. Against another bank, its refund step starts by itself.
func (s *Service) OpenRecovery(ctx context.Context, caller access.Caller, order RecoveryOrder, idem engine.Idempotency) (engine.Answer[med.RecoveryState], error) {
	return changeCase(ctx, s.engine, idem, order, func(u *engine.UnitOfWork) (*med.Recovery, error) {
		if err := order.Check(); err != nil {
			return nil, err
		}
		root, err := engine.LoadByExternalID[restraints.Repayer](u, order.Root)
		if errors.Is(err, ports.ErrNotFound) {
			if _, err = engine.LoadByExternalID[*cashin.CashIn](u, order.Root); err == nil {
				return nil, fault.New(fault.NotContestable, "only a payment of ours can be contested, and we received this one")
			}
		} else if err == nil && !caller.Sees(root.Summary().Account) {
			err = ports.ErrNotFound
		}
		if err != nil {
			return nil, refuse.IfNotFound(err, refuse.NoTransfer)
		}
		recovery, _, err := s.openRecovery(u, root, "", med.Opening{Complaint: order.Complaint, Tracking: order.Tracking})
		return recovery, err
	})
}

func (s *Service) openRecovery(u *engine.UnitOfWork, root restraints.Repayer, controlKey operation.ID, opening med.Opening) (*med.Recovery, *med.Infraction, error) {
	filing, paid, err := s.outgoingFiling(u, root)
	if err == nil {
		err = paid.CheckReport(s.Deadlines, u.Now)
	}
	if err != nil {
		return nil, nil, err
	}
	filing.ControlKey = controlKey
	recovery, report := med.NewRecovery(u.NewID(), filing, opening, s.Deadlines, u.Now)
	u.Add(recovery)
	u.Add(report)
	return recovery, report, nil
}

// RecoveryChange is one of our moves on a recovery: med.EditRecovery with what changes, med.StartRefundStep, or med.UndoRecovery.
type RecoveryChange struct {
	Recovery operation.ID
	Move     med.RecoveryMove
	Edit     med.Complaint
}

// ChangeRecovery makes that move, if the state and the rules allow it.
func (s *Service) ChangeRecovery(ctx context.Context, caller access.Caller, change RecoveryChange, idem engine.Idempotency) (engine.Answer[med.RecoveryState], error) {
	return changeCase(ctx, s.engine, idem, change, func(u *engine.UnitOfWork) (*med.Recovery, error) {
		recovery, err := engine.LoadOwned[*med.Recovery](u, caller, change.Recovery)
		switch {
		case err != nil:
			return nil, refuse.IfNotFound(err, errNoRecovery)
		case change.Move == med.EditRecovery:
			return recovery, recovery.Edit(change.Edit, u.Now)
		case change.Move == med.StartRefundStep:
			return recovery, s.startRefundStep(u, recovery)
		case change.Move == med.UndoRecovery:
			return cancelRecovery(u, change.Recovery, true)
		}
		return nil, fmt.Errorf("%q is no move on a recovery that is open", change.Move)
	})
}

// startRefundStep does the DICT's part for an in-house recovery.
func (s *Service) startRefundStep(u *engine.UnitOfWork, recovery *med.Recovery) error {
	if err := recovery.StartRefundStep(u.Now); err != nil || recovery.State().Role != med.InHouse {
		return err
	}
	root, err := engine.Load[restraints.Repayer](u, recovery.State().Transfer)
	if err != nil {
		return err
	}
	filing, paid, err := s.outgoingFiling(u, root)
	if err == nil {
		filing.Amount, filing.Details = cmp.Or(paid.Unrecovered(), filing.Amount), recovery.State().Details
		_, err = s.newRequest(u, filing, paid, med.Fraud)
	}
	return err
}

// cancelRecovery leaves our requests to other banks as they are, until the provider says whether they were paid.
func cancelRecovery(u *engine.UnitOfWork, id operation.ID, sendBack bool) (*med.Recovery, error) {
	recovery, err := engine.Load[*med.Recovery](u, id)
	if err != nil {
		return nil, err
	}
	recovery.Cancel(sendBack, u.Now)
	cases, err := casesOf(u, recovery.State().ProviderID())
	for _, c := range cases {
		if c.Common().Contested() || c.Head().Kind == operation.Infraction {
			c.Hear(med.Notice{Status: med.Cancelled, Ended: true}, u.Now)
		}
	}
	return recovery, err
}

// Recovery gives one of ours.
func (s *Service) Recovery(ctx context.Context, caller access.Caller, id operation.ID) (*med.Recovery, error) {
	recovery, err := engine.LoadOwned[*med.Recovery](s.engine.Read(ctx), caller, id)
	return recovery, refuse.IfNotFound(err, errNoRecovery)
}

// Hops is a recovery's reports and requests, oldest first.
type Hops struct {
	Reports  []med.InfractionState
	Requests []med.RequestState
}

// Hops gives those of one of our recoveries.
func (s *Service) Hops(ctx context.Context, caller access.Caller, id operation.ID) (hops Hops, _ error) {
	recovery, err := s.Recovery(ctx, caller, id)
	if err != nil {
		return hops, err
	}
	cases, err := casesOf(s.engine.Read(ctx), recovery.State().ProviderID())
	for _, c := range cases {
		switch c := c.(type) {
		case *med.Infraction:
			hops.Reports = append(hops.Reports, c.State())
		case *med.Request:
			hops.Requests = append(hops.Requests, c.State())
		}
	}
	return hops, err
}

// TrackingGraph asks the provider, once it has heard of the recovery. What tracking leaves out is as the recovery was opened with.
func (s *Service) TrackingGraph(ctx context.Context, caller access.Caller, id operation.ID, tracking med.Tracking) (graph med.Graph, _ error) {
	var state med.RecoveryState
	err := s.engine.RetryWhileBusy(ctx, func() error {
		recovery, err := s.Recovery(ctx, caller, id)
		if err != nil {
			return err
		}
		if state = recovery.State(); slices.Contains(state.Untold, med.OpenRecovery) && state.Failure.Count == 0 {
			return operation.ErrBusy
		}
		return nil
	})
	if tracking = tracking.Or(state.Tracking); err != nil {
		return graph, err
	}
	if state.Role != med.InHouse {
		graph, err = s.dict.TrackingGraph(ctx, state.ProviderID(), tracking)
		return graph, refuse.IfNotFound(refuse.IfProviderSilent(err), fault.New(fault.ProviderRefused, "BTG has no tracking graph of this recovery"))
	}
	u := s.engine.Read(ctx)
	root, err := engine.Load[restraints.Repayer](u, state.Transfer)
	if err != nil {
		return graph, err
	}
	paid, err := casesOnPayout(u, root)
	return state.RootAlone(paid, tracking), err
}
