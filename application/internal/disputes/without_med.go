package disputes

import (
	"context"

	"devolve/domain/call"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/ports"
)

// withoutMED makes do with a Provider that is no ports.MED. It can open and cancel a recovery as its root's report, and no more.
type withoutMED struct{ ports.Provider }

var errWithoutMED = call.Result[med.ProviderID]{Outcome: call.Refused, Detail: "this provider has no call for that"}

func (withoutMED) QueryCase(context.Context, operation.Kind, med.ProviderID) ([]med.Notice, error) {
	return nil, ports.ErrNotFound
}

func (withoutMED) TrackingGraph(context.Context, med.ProviderID, med.Tracking) (med.Graph, error) {
	return med.Graph{}, ports.ErrNotFound
}

func (withoutMED) TellMarker(context.Context, med.MarkerState, operation.Status) call.Result[med.ProviderID] {
	return errWithoutMED
}

func (p withoutMED) TellRecovery(ctx context.Context, s med.RecoveryState, move med.RecoveryMove) call.Result[med.ProviderID] {
	change, known := map[med.RecoveryMove]operation.Status{med.OpenRecovery: med.Open, med.CancelRecovery: med.Cancelled, med.UndoRecovery: med.Cancelled}[move]
	if !known {
		return errWithoutMED
	}
	root := med.InfractionState{Situation: s.Situation}
	root.ID, root.Subject, root.ProviderID, root.Amount, root.Details = s.Report, s.Subject, s.ProviderID(), s.Amount, s.Details
	return p.TellInfraction(ctx, root, change)
}
