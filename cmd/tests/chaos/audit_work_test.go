package chaos

import (
	"maps"
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"devolve/application"
	"devolve/domain/cashin"
	"devolve/domain/cashout"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/ports"
)

// requestsMakeOnlyWhatTheySay knows each request by a description of its own, however often it is repeated.
func (a *audit) requestsMakeOnlyWhatTheySay() {
	made := map[string]operation.ID{}
	for _, s := range a.payouts() {
		intent := s.Payment.Description
		if intent == "" || s.Status == payout.Refused && len(a.entries[ledger.Key(s.ID)]) == 0 {
			continue
		}
		if made[intent] != "" {
			a.broken(8, "%q became both %s and %s", intent, made[intent], s.ID)
		}
		if told, answered := a.answers[intent]; answered && told != s.ID {
			a.broken(8, "%q made %s, and its answer named %q", intent, s.ID, told)
		}
		made[intent] = s.ID
	}
}

// nothingIsForgotten goes by what the sweeper can find, and not by what the aggregates say that they would do.
func (a *audit) nothingIsForgotten() {
	active, err := a.testbed.App.Search(a.t.Context(), ports.Query{Active: true})
	require.NoError(a.t, err)
	scheduled := map[operation.ID]bool{}
	for _, op := range active {
		scheduled[op.Head().ID] = true
	}
	var attended func(operation.ID) bool
	attended = func(id operation.ID) bool {
		op := a.byID[id]
		return op != nil && (scheduled[id] || flagged(op) || slices.ContainsFunc(a.progressOf(op).waitsFor, attended))
	}
	now := a.testbed.App.Now()
	for _, op := range a.ops {
		head, progress := op.Head(), a.progressOf(op)
		if !progress.unfinished {
			continue
		}
		if !attended(head.ID) && !a.hasMovedOn(op) {
			a.broken(10, "%s %s is %s, with no next step and no flag", head.Kind, head.ID, op.Summary().Status)
		}
		if !progress.deadline.IsZero() && now.After(progress.deadline) && !head.Flagged(progress.overdue) {
			a.broken(10, "%s %s is past its deadline, and its flags are %v", head.Kind, head.ID, head.Flags)
		}
	}
}

// hasMovedOn is for real servers, whose checks of the ledger go on while the audit reads.
func (a *audit) hasMovedOn(op operation.Operation) bool {
	now, err := a.testbed.App.Investigate(a.t.Context(), op.Head().ID)
	require.NoError(a.t, err)
	return now.Operation.Head().Version > op.Head().Version
}

type progress struct {
	unfinished bool
	// waitsFor has the operations whose steps move this one on.
	waitsFor []operation.ID
	deadline time.Time
	overdue  operation.Reason
}

func (a *audit) progressOf(op operation.Operation) (p progress) {
	switch op := op.(type) {
	case application.Payer:
		s := op.Outgoing().Progress()
		if p.unfinished = !s.Balanced; s.Internal {
			p.waitsFor = append(p.waitsFor, a.cashIns[s.Payment.ID].ID)
		}
	case *med.Infraction:
		return progressOfCase(op.State().Case)
	case *med.Request:
		return progressOfCase(op.State().Case)
	case *med.Block:
		s := op.State()
		p = progress{unfinished: op.Summary().Status == med.Holding, overdue: operation.BlockOverdue}
		p.waitsFor = slices.AppendSeq(slices.Collect(maps.Keys(s.Reserved)), maps.Keys(s.Expected))
		for _, claim := range s.Claims {
			if p.deadline.IsZero() || claim.ExpiresAt.Before(p.deadline) {
				p.deadline = claim.ExpiresAt
			}
		}
	case *med.Recovery:
		s := op.State()
		p.unfinished, p.waitsFor = !s.Reached(med.Completed) || len(s.Untold) > 0, []operation.ID{s.Report}
	case *med.Marker:
		p.unfinished = len(op.State().Untold) > 0
	case *cashout.Initiation: // It moves nothing, and simply expires.
	default:
		p.unfinished = slices.Contains([]operation.Status{operation.Pending, operation.Processing, cashin.Approved}, op.Summary().Status)
	}
	return p
}

func progressOfCase(c med.Case) progress {
	return progress{unfinished: !c.Finished() || len(c.Untold) > 0, deadline: c.DueAt, overdue: operation.CaseOverdue}
}
