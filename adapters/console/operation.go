package console

import (
	"net/http"
	"slices"
	"time"

	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/report"
)

type operationPage struct {
	application.Dossier
	description
	Movements []movement
	Due       time.Time
	// Finding is set when the operator has asked for a comparison with Midaz and BTG.
	Finding *application.Finding

	CanCompare, CanRetry, CanUnblock, CanRefile, CanResend, CanCancel bool
	CanRecover, CanUndo, CanLift                                      bool
	Trail                                                             *trail
	// Answer has the choices of a MED case that waits for us.
	Answer *choices
}

type movement struct {
	ledger.Movement
	State string
}

type choices struct {
	Results     []string
	DetailLabel string
	Details     []string
	TakesAmount bool
}

func (c *console) operation(r *http.Request) (page, error) {
	id, err := operation.ParseID(r.PathValue("id"))
	if err != nil {
		return page{}, errNoPage
	}
	dossier, err := c.App.Investigate(r.Context(), id)
	if err != nil {
		return page{}, err
	}
	op, now := dossier.Operation, c.App.Now()
	p := operationPage{Dossier: dossier, description: describe(op), Due: operation.Due(op, now), Movements: movementsOf(op)}
	p.offerActions(now)
	if recovery, ok := op.(*med.Recovery); ok {
		hops, err := c.App.Hops(r.Context(), access.Institution, id)
		if err != nil {
			return page{}, err
		}
		p.Trail = new(trailOf(recovery.State(), hops))
	}
	if p.CanCompare && r.FormValue("compare") != "" {
		p.Finding = new(c.App.Compare(r.Context(), op))
	}
	return page{Template: "operation", Title: kindName(op.Head().Kind), Section: sectionOf(op), Data: p, Notice: actions[r.FormValue("done")].done}, nil
}

func sectionOf(op operation.Operation) string {
	switch op.(type) {
	case *med.Infraction, *med.Request, *med.Block, *med.Recovery, *med.Marker:
		return "cases"
	}
	return "operations"
}

func (p *operationPage) offerActions(now time.Time) {
	op := p.Operation
	plan, head := op.Next(now), op.Head()
	_, p.CanCompare = op.(operation.Poster)
	p.CanRetry = plan.Step != "" && !plan.Deadline || slices.ContainsFunc([]operation.Reason{operation.RevertRefused, operation.CannotCredit, operation.SendBackShort}, head.Flagged)
	p.CanResend = head.Kind == operation.Delivery
	switch op := op.(type) {
	case application.Payer:
		p.CanUnblock = op.Outgoing().CheckUnblock(now) == nil
	case *report.Report:
		p.CanCompare, p.CanRefile = true, op.State().Status == report.Refused
	default:
		p.offerMED()
	}
}

func (p *operationPage) offerMED() {
	cancellable := func(c med.Case) bool { return !c.Finished() && c.Role != med.Incoming && !c.IsLater() }
	switch op := p.Operation.(type) {
	case *med.Infraction:
		if p.CanCancel = cancellable(op.Common()); op.CheckAcknowledge() == nil {
			p.Answer = &choices{Results: words(med.Findings), DetailLabel: "Fraud type, if agreed", Details: words(med.FraudTypes)}
		}
	case *med.Request:
		if p.CanCancel = cancellable(op.Common()); op.CheckAnswer() == nil {
			p.Answer = &choices{Results: words(med.Results), DetailLabel: "Reason, if rejected", Details: words(med.RejectReasons), TakesAmount: true}
		}
	case *med.Recovery:
		s := op.State()
		p.CanRecover, p.CanUndo = s.Status == med.Analysed && s.Finding != med.Disagreed, !s.SendsBack && (s.Status != med.Cancelled || len(s.Recovered) > 0)
	case *med.Marker:
		p.CanLift = op.State().Status == med.Registered
	}
}

func words[T ~string](values []T) []string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = string(value)
	}
	return texts
}

func movementsOf(op operation.Operation) (movements []movement) {
	poster, ok := op.(operation.Poster)
	if !ok {
		return nil
	}
	states := map[ledger.Stage]string{ledger.Wanted: "Not confirmed yet", ledger.Made: "Posted", ledger.Refused: "Refused", ledger.Lost: "Unknown"}
	for _, m := range poster.Movements() {
		state := states[m.Stage]
		if payer, ok := op.(application.Payer); ok && m.Hold && m.Stage == ledger.Made {
			if s := payer.Outgoing().Progress(); !s.Balanced {
				state = "On hold"
			} else if state = "Hold committed"; s.HoldTarget() == ledger.Cancelled {
				state = "Hold released"
			}
		}
		movements = append(movements, movement{m, state})
	}
	return movements
}
