package console

import (
	"cmp"
	"net/url"
	"time"

	"devolve/application"
	"devolve/domain/access"
	"devolve/domain/cashin"
	"devolve/domain/ledger"
	"devolve/domain/med"
	"devolve/domain/operation"
	"devolve/domain/pix"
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
	CanPause, CanResume, CanCredit, CanSendRest                       bool
	Flags                                                             []flagCard
	Trail                                                             *trail
	Refund, SendBack                                                  *refundForm
	// IsRefund says that a cash-in which cannot be credited is itself a refund.
	IsRefund bool
	// Answer has the choices of a MED case that waits for us.
	Answer *choices
}

type movement struct {
	ledger.Movement
	State string
}

type choices struct {
	Results     []button
	DetailLabel string
	Details     []string
	TakesAmount bool
}

func (c *console) operation(r visit) (page, error) {
	id, err := operation.ParseID(r.PathValue("id"))
	if err != nil {
		return page{}, errNoPage
	}
	dossier, err := c.App.Investigate(r.Context(), id)
	if err != nil {
		return page{}, err
	}
	op, now := dossier.Operation, c.App.Now()
	p := operationPage{Dossier: dossier, description: describe(r.voice, op), Due: operation.Due(op, now), Movements: movementsOf(op), Flags: flagCards(op.Head().Flags)}
	if _, p.CanCompare = op.(operation.Poster); op.Head().Kind == operation.Report {
		p.CanCompare = true
	}
	_ = r.ParseForm() // What cannot be read is not shown again.
	if !c.isViewer(r.Request) {
		p.offerActions(r.Form, now)
	}
	if recovery, ok := op.(*med.Recovery); ok {
		hops, err := c.App.Hops(r.Context(), access.Institution, id)
		if err != nil {
			return page{}, err
		}
		p.Trail = new(trailOf(r.voice, recovery.State(), hops))
	}
	if p.CanCompare && r.FormValue("compare") != "" {
		p.Finding = new(c.App.Compare(r.Context(), op))
	}
	return page{Template: "operation", Title: r.kind(op.Head().Kind), Section: sectionOf(op), Data: p, Notice: actions[r.FormValue("done")].done}, nil
}

func sectionOf(op operation.Operation) string {
	switch op.(type) {
	case *med.Infraction, *med.Request, *med.Block, *med.Recovery, *med.Marker:
		return "cases"
	}
	return "operations"
}

func (p *operationPage) offerActions(typed url.Values, now time.Time) {
	op := p.Operation
	plan, head := op.Next(now), op.Head()
	p.CanRetry = plan.Step != "" && !plan.Deadline || head.Flagged(operation.RevertRefused)
	p.CanResend = head.Kind == operation.Delivery
	switch op := op.(type) {
	case application.Payer:
		p.CanUnblock = op.Outgoing().CheckUnblock(now) == nil
	case *report.Report:
		p.CanRefile = op.State().Status == report.Refused
	case *cashin.CashIn:
		p.offerCashIn(op.State(), typed)
	default:
		p.offerMED()
	}
}

func (p *operationPage) offerCashIn(s cashin.State, typed url.Values) {
	if s.Refundable() > 0 {
		p.Refund = offerRefund(s, typed)
	}
	if !s.Uncreditable() || s.SentBack() {
		return
	}
	p.CanPause, p.CanResume, p.CanCredit = !s.Paused() && !s.Rejected, s.Paused(), (s.Rejected || s.MayBeCounted()) && !s.Paused()
	p.IsRefund = s.Payment.IsReturn()
	if !s.Rejected {
		p.SendBack = offerRefund(s, typed)
		p.SendBack.Reason = cmp.Or(p.SendBack.Reason, pix.BankError)
	}
}

var (
	findingButtons = []button{{string(med.Agreed), "Agree, and mark the customer"}, {string(med.Disagreed), "Disagree"}}
	resultButtons  = []button{
		{string(med.TotallyAccepted), "Accept, and refund it all"},
		{string(med.PartiallyAccepted), "Accept, and refund that amount"},
		{string(med.Rejected), "Reject, and refund nothing"},
	}
)

func (p *operationPage) offerMED() {
	cancellable := func(c med.Case) bool { return !c.Finished() && c.Role != med.Incoming && !c.IsLater() }
	switch op := p.Operation.(type) {
	case *med.Infraction:
		if p.CanCancel = cancellable(op.Common()); op.CheckAcknowledge() == nil {
			p.Answer = &choices{Results: findingButtons, DetailLabel: "Fraud type, if agreed", Details: words(med.FraudTypes)}
		}
	case *med.Request:
		if p.CanCancel = cancellable(op.Common()); op.CheckAnswer() == nil {
			p.Answer = &choices{Results: resultButtons, DetailLabel: "Reason, if rejected", Details: words(med.RejectReasons), TakesAmount: true}
		}
	case *med.Recovery:
		s := op.State()
		p.CanSendRest = s.Flagged(operation.SendBackShort)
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
