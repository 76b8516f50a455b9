package btgsim

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"time"

	"devolve/domain/pix"
)

// Hop is what another bank makes of one Pix of our recovery. All but the first carried the root's money on.
type Hop struct {
	Amount pix.Amount
	Agreed bool
	Pays   pix.Amount
}

type hop struct {
	report, request *Case
	// script is nil for a root that is answered by hand, and played is set once its payment was handed out.
	script *Hop
	played bool
}

// Analyse has the other banks analyse our recovery, and gives the webhooks that tell of it, in order.
func (s *Simulator) Analyse(id string, hops []Hop) (events []Event, _ error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.recoveryOf(id)
	switch {
	case r == nil || len(r.hops) == 0:
		return nil, ErrUnknown
	case r.Status != created:
		return nil, fmt.Errorf("the recovery is %s, so it cannot be analysed", r.Status)
	}
	for _, r.Status = range []string{"TRACKED", awaitingAnalysis} {
		events = append(events, s.recoveryEvent(r))
	}
	for i, script := range hops {
		if i > 0 {
			r.hops = append(r.hops, &hop{report: &Case{
				Entity: entityInfraction, TransactionID: string(pix.NewPaymentID(OtherBank, s.config.Now(), rand.Text())), SituationType: r.SituationType,
				RecoveryID: r.ID, Depth: 2, Contesting: string(OtherBank), Contested: string(OtherBank), Amount: number(script.Amount),
			}})
			s.file(r.hops[i].report)
		}
		h, finding := r.hops[i], "DISAGREED"
		if h.script = &script; script.Agreed {
			finding = "AGREED"
		}
		if h.report.close(Verdict{Result: finding}); i > 0 && !hops[0].Agreed { // It is cut off from the root.
			h.report.Status = cancelled
		}
		events = append(events, s.caseEvent(h.report))
	}
	r.concludeAnalysis(s.config.Now())
	return append(events, s.recoveryEvent(r)), nil
}

func (r *recovery) concludeAnalysis(now time.Time) {
	if r.Status != created && r.Status != awaitingAnalysis {
		return
	}
	if r.Status, r.AnalysedAt = analysed, now; r.hops[0].report.AnalysisResult != "AGREED" {
		r.Status = completed
	}
}

// Demand is a request of our recovery, with the payment that its bank has agreed to make. That may be of nothing.
type Demand struct {
	Request string
	Asked   pix.Amount
	Payment Incoming
}

// Verdict closes the request with that payment, or with none.
func (d Demand) Verdict(payment string) Verdict {
	switch {
	case payment == "":
		return Verdict{Result: "REJECTED"}
	case d.Payment.Amount < d.Asked:
		return Verdict{"PARTIALLY_ACCEPTED", payment, d.Payment.Amount}
	}
	return Verdict{"TOTALLY_ACCEPTED", payment, d.Payment.Amount}
}

// Proceed makes the DICT's next move in a refund step: it opens the next request, or completes the recovery.
// The Demand is zero unless there is a payment to play. With moved false, there is nothing to do until a request closes.
func (s *Simulator) Proceed(id string) (demand Demand, event Event, moved bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.recoveryOf(id)
	if r == nil || r.Status != refunding {
		return demand, event, false
	}
	left := amountOf(s.messages[r.TransactionID].Amount)
	for _, h := range r.hops {
		if h.request == nil && h.report.AnalysisResult == "AGREED" && h.asks(s, left) > 0 {
			request := *h.report
			request.ID, request.Entity, request.Amount = "", entityRequest, number(h.asks(s, left))
			request.RefundReason, request.InfractionReportID, request.AnalysisResult, request.FraudType = "FRAUD", h.report.ID, "", ""
			h.request = &request
			s.file(h.request)
		}
		switch {
		case h.request == nil:
		case !h.request.isPending():
			left -= amountOf(h.request.RefundedAmount)
		case h.played:
			return demand, event, false
		default:
			h.played = true
			return h.demand(s, r), s.caseEvent(h.request), true
		}
	}
	r.Status = completed
	return demand, s.recoveryEvent(r), true
}

// asks is at most the hop's report, what is left of the root, and what the hop's bank could still refund.
func (h *hop) asks(s *Simulator, left pix.Amount) pix.Amount {
	unrefunded := amountOf(h.report.Amount)
	for _, m := range s.byPix[h.report.TransactionID] {
		if m.Entity == entityReversal && m.Status == confirmed {
			unrefunded -= amountOf(m.Amount)
		}
	}
	if h.script != nil {
		left = min(left, h.script.Amount)
	}
	return min(left, unrefunded)
}

func (h *hop) demand(s *Simulator, r *recovery) Demand {
	if h.script == nil {
		return Demand{}
	}
	asked := amountOf(h.request.Amount)
	return Demand{h.request.ID, asked, s.repayment(h.request, r.TransactionID, min(asked, h.script.Pays))}
}

// Repayment is how the other bank would pay that much of our request.
func (s *Simulator) Repayment(request Case, amount pix.Amount) Incoming {
	s.mu.Lock()
	defer s.mu.Unlock()
	root := request.TransactionID
	if r := s.recoveries[request.RecoveryID]; r != nil && len(r.hops) > 0 {
		root = r.TransactionID
	}
	return s.repayment(&request, root, amount)
}

// repayment is a refund of the root, an IPRT payment from a later hop, or an ordinary Pix where the root is itself a refund.
func (s *Simulator) repayment(request *Case, rootID string, amount pix.Amount) Incoming {
	root := s.messages[rootID]
	victim := root.DebitParty
	if refunded := s.paid(root.OriginalEndToEndID); refunded != nil {
		victim = refunded.CreditParty
	}
	in := Incoming{Amount: amount, Payee: pix.Party{Branch: victim.Branch, Number: victim.Account, Document: pix.TaxID(victim.TaxID)}}
	switch {
	case request.Depth > 1:
		in.Purpose = laterHopPayment
	case root.Entity == entityReversal:
	case request.RefundReason == "FRAUD":
		in.Original, in.Reason = pix.EndToEndID(rootID), pix.Fraud
	default:
		in.Original, in.Reason = pix.EndToEndID(rootID), pix.BankError
	}
	return in
}

// amountOf gives zero for none.
func amountOf(given json.Number) pix.Amount {
	amount, _ := pix.ParseAmount(string(given))
	return amount
}
