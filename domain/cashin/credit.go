package cashin

import (
	"cmp"
	"time"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Plan fixes who gets what. Money that is given back pays no fee.
func (c *CashIn) Plan(recipient Recipient, fee Fee) {
	s := &c.s
	s.Recipient, s.Feeds = recipient, nil
	s.Legs = ledger.One(recipient.Alias, s.Payment.Amount)
	if !s.Payment.GivesBack() {
		s.Legs = s.Legs.Shift(recipient.Alias, fee.Alias, fee.On(s.Payment.Amount))
	}
	s.Credit = ledger.Movement{Key: cmp.Or(s.Credit.Key, ledger.Key(s.ID)), From: ledger.One(ledger.External, s.Payment.Amount), To: s.Legs}
	s.Touch()
	if s.Refusal == fault.CreditFailed {
		s.KeepFailing()
	}
}

// Spendable is what the planned credit leaves in the customer's account.
func (c *CashIn) Spendable() pix.Amount { return c.s.Credit.To.Of(c.s.Recipient.Alias) }

// Feed sends part of the planned credit straight to a MED block, so that it can never be spent.
func (c *CashIn) Feed(block operation.ID, pool ledger.Alias, amount pix.Amount) {
	c.s.Credit.To = c.s.Credit.To.Shift(c.s.Recipient.Alias, pool, amount)
	c.s.Feeds = append(c.s.Feeds, block)
}

// Refuse says that the money cannot be credited. Our own customer gets it back.
// Money from another bank is already ours, so we ask for attention and keep trying.
func (c *CashIn) Refuse(refusal *fault.Error, now time.Time) {
	c.s.Refusal = refusal.Code
	if c.s.Internal() {
		c.bounce(refusal.Error(), now)
		return
	}
	c.s.Raise(now, operation.CannotCredit, refusal.Error())
	c.s.Fail(now, refusal.Error())
}

func (c *CashIn) bounce(why string, now time.Time) {
	c.s.Status = operation.Failed
	c.s.Record(now, Bounced, why)
}

// Posting implements operation.Poster.
func (c *CashIn) Posting() ledger.Movement { return c.s.Credit }

// Movements implements operation.Poster.
func (c *CashIn) Movements() []ledger.Movement {
	if c.s.Credit.Key == "" {
		return nil
	}
	return []ledger.Movement{c.s.Credit}
}

// Posted implements operation.Poster.
func (c *CashIn) Posted(result call.Result[ledger.Transaction], now time.Time) {
	c.s.Track(&c.s.Credit, result, now)
	barred := result.Code == fault.RecipientInvalid || result.Code == fault.RecipientCannotReceive
	if barred && c.s.Credit.Unsettled() && !c.s.Internal() { // It is not refused yet, but somebody can start to mend the cause.
		c.s.Raise(now, operation.CannotCredit, result.Detail)
	}
	c.afterPosting(now)
}

// FoundBarred notes that a credit which was in doubt is in an account that by now may not receive it.
func (c *CashIn) FoundBarred(refusal *fault.Error, now time.Time) {
	if c.s.Status == operation.Completed {
		c.s.Raise(now, operation.CreditedWhileBarred, refusal.Error())
	}
}

func (c *CashIn) afterPosting(now time.Time) {
	s := &c.s
	switch s.Credit.Stage {
	case ledger.Made:
		s.Status, s.Refusal = operation.Completed, ""
		s.Record(now, Credited, "Midaz transaction "+string(s.Credit.Transaction))
		s.Lower(now, operation.CannotCredit)
	case ledger.Refused:
		if s.Refusal != fault.CreditFailed || len(s.Feeds) > 0 { // A repeat is news only to the blocks that expected some of it.
			s.Record(now, PlanUndone, s.Credit.Why())
		}
		c.Refuse(fault.New(fault.CreditFailed, "the credit was refused: %s", s.Credit.Why()), now)
		// A new plan follows at once, so the pause belongs before it.
		s.Failure.Step = Admit
	case ledger.Wanted, ledger.Lost:
	}
	c.stopIfHeldBack(now)
}

// Decide implements operation.Decider.
func (c *CashIn) Decide(r operation.Resolution, now time.Time) error {
	switch r.Reason { //nolint:exhaustive // Resolving any other flag only takes it down.
	case operation.PostingUnknown:
		if err := r.Settle(&c.s.Credit); err != nil {
			return err
		}
		c.afterPosting(now)
	case operation.CannotCredit:
		if c.s.Credit.Unsettled() {
			return operation.ErrBusy
		}
		if err := c.s.checkNotSentBack(); err != nil {
			return err
		}
		c.bounce("handled outside Devolve", now)
	}
	return nil
}
