package payout

import (
	"time"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
)

// Posting implements operation.Poster.
func (p *Payout) Posting() ledger.Movement { return *p.posting() }

func (p *Payout) posting() *ledger.Movement {
	if p.s.Revert.Key != "" {
		return &p.s.Revert
	}
	return &p.s.Debit
}

// Movements implements operation.Poster.
func (p *Payout) Movements() []ledger.Movement {
	switch {
	case p.s.Imported, p.s.Unbooked:
		return nil
	case p.s.Revert.Key != "":
		return []ledger.Movement{p.s.Debit, p.s.Revert}
	}
	return []ledger.Movement{p.s.Debit}
}

// Posted implements operation.Poster.
func (p *Payout) Posted(result call.Result[ledger.Transaction], now time.Time) {
	if !p.s.Leased(now.Add(time.Second)) { // From the lease's end, a repeat of the request is told PENDING.
		p.StopWaiting()
	}
	p.s.Track(p.posting(), result, now)
	p.afterPosting(now)
	p.StopWaiting()
}

func (p *Payout) afterPosting(now time.Time) {
	s := &p.s
	if s.Verdict == Unpaid && s.Debit.Unsettled() && !s.Debit.Doubt.Exists() { // It was released meanwhile, so it is not posted after all.
		s.Debit.Stage = ledger.Refused
	}
	switch {
	case p.posting().Unsettled():
	case s.Revert.Stage == ledger.Made:
		p.balance(now)
	case s.Revert.Stage == ledger.Refused:
		s.Cause = RevertFailed
		p.finish(now)
		s.Raise(now, operation.RevertRefused, "Midaz refused to put the debit back: "+s.Revert.Why())
	case s.Debit.Stage == ledger.Refused:
		s.Record(now, "debit refused", s.Debit.Why())
		p.refuse(s.Debit.Refusal, now)
	case s.Verdict == "":
		s.Status = operation.Processing
		s.Record(now, Debited, "Midaz transaction "+string(s.Debit.Transaction))
	}
}

// refuse ends a payout of which nothing reached the ledger.
func (p *Payout) refuse(code fault.Code, now time.Time) {
	if p.s.Verdict == "" {
		p.s.Verdict, p.s.Cause = Unpaid, Cause(code)
	}
	p.s.Debit.Stage = ledger.Refused
	p.balance(now)
}

// Refusal is the error that answers a discarded payout's request, or nil for any other payout.
func (p *Payout) Refusal() error {
	if p.s.Status != Refused {
		return nil
	}
	switch code := fault.Code(p.s.Cause); code {
	case fault.InsufficientFunds:
		return p.lackOfFunds()
	case fault.AccountCannotSend:
		return fault.New(code, "the ledger does not let an account take part in this payment")
	default:
		return fault.New(code, "the ledger refused the transaction")
	}
}

// CheckFunds refuses a new payout that those balances cannot cover. Asking the ledger would leave a row behind for each refusal.
// It only spares work: for a payout that passes, the ledger still decides.
func (p *Payout) CheckFunds(payers []ledger.Account) error {
	for _, account := range payers {
		if account.CannotCover(p.s.Debit.From) {
			return p.lackOfFunds()
		}
	}
	return nil
}

func (p *Payout) lackOfFunds() error {
	return fault.New(fault.InsufficientFunds, "an account cannot cover its part of %s", p.s.Payment.Amount)
}

// Credited ends an intra-PSP payout whose cash-in has reached the recipient.
func (p *Payout) Credited(now time.Time) {
	p.decide(Paid, "", now)
	p.balance(now)
}

// NotCredited puts back each debited leg of an intra-PSP payout. The ledger's own revert can pay twice, so it is not used.
func (p *Payout) NotCredited(code fault.Code, now time.Time) {
	p.decide(Unpaid, Cause(code), now)
	p.s.Revert = ledger.Movement{Key: ledger.Key(p.s.ID) + "-revert", From: p.s.Debit.To, To: p.s.Debit.From}
}

// Renew lets an operator's retry try a refused revert again.
func (p *Payout) Renew(time.Time) {
	if p.s.Revert.Stage == ledger.Refused {
		p.s.Revert.Renew()
	}
}
