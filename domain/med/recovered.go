package med

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/domain/pix"
)

// SendBack is the step that pays back one recovered amount of a recovery that was undone.
const SendBack operation.Step = "send recovered money back"

// moneyPatience is how long money may lag behind the word that it was paid.
const moneyPatience = time.Hour

// Recovered is a credit that a recovery brought.
type Recovered struct {
	CashIn  operation.ID   `json:"cashIn"`
	Payment pix.EndToEndID `json:"payment"`
	Amount  pix.Amount     `json:"amount"`
	Returns []Return       `json:"returns,omitempty"`
	// Tried says that it has had its turn to go back, and Short how much that left undone.
	Tried bool       `json:"tried,omitzero"`
	Short pix.Amount `json:"short,omitzero"`
}

// Return is a payout that sends recovered money back.
type Return struct {
	Payout  operation.ID   `json:"payout"`
	Amount  pix.Amount     `json:"amount"`
	Verdict payout.Verdict `json:"verdict,omitzero"`
}

// Returned adds up the returns that have that verdict.
func (r Recovered) Returned(verdict payout.Verdict) (total pix.Amount) {
	for _, back := range r.Returns {
		if back.Verdict == verdict {
			total += back.Amount
		}
	}
	return total
}

// owed is what has neither gone back nor is on its way. What the customer has refunded of the credit counts too.
func (r Recovered) owed(credit cashin.State) pix.Amount {
	return max(0, min(r.Amount-r.Returned(payout.Paid)-r.Returned(""), credit.Unrefunded()))
}

// Totals adds up what has come, and what of it has gone back.
func (s RecoveryState) Totals() (recovered, sentBack pix.Amount) {
	for _, item := range s.Recovered {
		recovered, sentBack = recovered+item.Amount, sentBack+item.Returned(payout.Paid)
	}
	return recovered, sentBack
}

// Expects reports whether money that settled then, and that no request names, could be this recovery's.
func (s RecoveryState) Expects(settledAt time.Time) bool {
	return s.RefundAsked && (!s.Reached(Completed) || settledAt.Sub(s.EndedAt) < moneyPatience)
}

// Doubt notes a payment that more than one recovery expects.
func (r *Recovery) Doubt(payment pix.EndToEndID, now time.Time) {
	r.s.Unsure = append(slices.Clip(r.s.Unsure), payment)
	r.s.Touch()
	r.askWhose(now)
}

// Clear undoes Doubt, once a request has named the payment.
func (r *Recovery) Clear(payment pix.EndToEndID, now time.Time) {
	s := &r.s
	if !slices.Contains(s.Unsure, payment) {
		return
	}
	s.Unsure = slices.DeleteFunc(slices.Clone(s.Unsure), func(id pix.EndToEndID) bool { return id == payment })
	if s.Touch(); slices.ContainsFunc(s.Flags, func(f operation.Flag) bool { return strings.HasPrefix(f.Detail, unnamed) }) {
		s.Lower(now, operation.ProviderContradicts)
		r.askWhose(now)
	}
}

const unnamed = "no request names"

// askWhose is for a recovery that was undone while the payment's request was open, so that none will ever name it.
func (r *Recovery) askWhose(now time.Time) {
	if s := &r.s; s.SendsBack && !s.Concluding && len(s.Unsure) > 0 {
		s.Raise(now, operation.ProviderContradicts, fmt.Sprintf("%s %s, which may be this recovery's, and has not been sent back", unnamed, s.Unsure))
	}
}

// Receive notes that much of a credit to the victim, once.
func (r *Recovery) Receive(credit cashin.State, amount pix.Amount, now time.Time) {
	s := &r.s
	if credit.CreatedAt.Before(s.CreatedAt) || credit.Payment.Reason == pix.BankError {
		return // A request counts such a refund, but the recovery did not bring it, and so must never take it back.
	}
	if credit.Recipient.Account == s.Account && !slices.ContainsFunc(s.Recovered, func(known Recovered) bool { return known.CashIn == credit.ID }) {
		s.Recovered = append(slices.Clip(s.Recovered), Recovered{CashIn: credit.ID, Payment: credit.Payment.ID, Amount: amount})
		s.Record(now, "money recovered", amount.String()+" by "+string(credit.Payment.ID))
	}
}

// NextToSendBack gives one amount at a time, so that each finds the balance that those before it have left.
func (s RecoveryState) NextToSendBack() (Recovered, bool) {
	i := slices.IndexFunc(s.Recovered, func(r Recovered) bool { return !r.Tried })
	if !s.SendsBack || i < 0 || s.isSending() {
		return Recovered{}, false
	}
	return s.Recovered[i], true
}

func (s RecoveryState) isSending() bool {
	return slices.ContainsFunc(s.Recovered, func(r Recovered) bool { return r.Returned("") > 0 })
}

// SendBack pays back as much of the credit as is available.
func (r *Recovery) SendBack(credit cashin.State, available pix.Amount, pay func(pix.Amount) (operation.ID, error), now time.Time) error {
	i := slices.IndexFunc(r.s.Recovered, func(r Recovered) bool { return r.CashIn == credit.ID })
	item := r.s.Recovered[i]
	item.Tried, item.Short = true, item.owed(credit)
	if amount := min(item.Short, available); amount > 0 {
		switch made, err := pay(amount); {
		case fault.IsFinal(err):
			r.s.Record(now, "could not send back", err.Error())
		case err != nil:
			return err
		default:
			item.Returns, item.Short = append(slices.Clip(item.Returns), Return{Payout: made, Amount: amount}), item.Short-amount
			r.s.Record(now, "sending back", amount.String()+" of "+string(item.Payment))
		}
	}
	r.update(i, item, now)
	return nil
}

// ReturnEnded takes the news of a payout that SendBack made, even if the provider paid it after it had failed.
func (r *Recovery) ReturnEnded(p payout.State, now time.Time) {
	verdict := payout.Unpaid
	if p.Arrived() {
		verdict = payout.Paid
	}
	for i, item := range r.s.Recovered {
		j := slices.IndexFunc(item.Returns, func(back Return) bool { return back.Payout == p.ID && back.Verdict != verdict })
		if j < 0 {
			continue
		}
		if verdict == payout.Unpaid {
			item.Short += p.Payment.Amount
		} else if item.Returns[j].Verdict == payout.Unpaid {
			item.Short = max(0, item.Short-p.Payment.Amount)
		}
		item.Returns = slices.Clone(item.Returns)
		item.Returns[j].Verdict = verdict
		r.s.Record(now, "sent back", p.Payment.Amount.String()+", "+string(verdict))
		r.update(i, item, now)
	}
}

// RefundFailed takes a credit that a refund of someone else's making has failed to return. SendBack may have counted on it.
func (r *Recovery) RefundFailed(credit cashin.State, now time.Time) {
	for i, item := range r.s.Recovered {
		if more := item.owed(credit) - item.Short; item.CashIn == credit.ID && item.Tried && more > 0 {
			item.Short += more
			r.s.Record(now, "could not send back", more.String()+" of "+string(item.Payment))
			r.update(i, item, now)
		}
	}
}

// update asks for attention if every amount has had its turn, and some is left.
func (r *Recovery) update(i int, item Recovered, now time.Time) {
	s := &r.s
	s.Recovered = slices.Clone(s.Recovered)
	s.Recovered[i] = item
	if _, more := s.NextToSendBack(); more || s.isSending() {
		return
	}
	var short pix.Amount
	for _, item := range s.Recovered {
		short += item.Short
	}
	if s.Lower(now, operation.SendBackShort); short > 0 {
		s.Raise(now, operation.SendBackShort, short.String()+" of the recovered money could not be sent back")
	}
}

// Renew lets an operator's retry send back what was left.
func (r *Recovery) Renew(time.Time) {
	r.s.Recovered = slices.Clone(r.s.Recovered)
	for i, item := range r.s.Recovered {
		r.s.Recovered[i].Tried = item.Tried && item.Short == 0
	}
}
