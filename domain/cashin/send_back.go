package cashin

import (
	"time"

	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
)

// A Pix that has settled and cannot be credited may be paused, and sent back to its payer.

// Paused reports whether no new attempt to credit the Pix is made. One that is in doubt is still seen through.
func (s State) Paused() bool { return !s.PausedAt.IsZero() && !s.Resumed }

// HeldBack reports whether only an operator can have the Pix credited.
func (s State) HeldBack() bool { return s.Paused() || s.Rejected }

// Uncreditable reports whether the Pix is at the institution, and waits for an operator.
func (s State) Uncreditable() bool {
	return s.Status == operation.Processing && s.Flagged(operation.CannotCredit)
}

// SentBack reports whether a Pix that was never credited is with its payer again, or may be on its way there.
func (s State) SentBack() bool {
	return s.Status != operation.Completed && (s.Unrefunded() < s.Payment.Amount || len(s.FrozenBy) > 0)
}

func (s State) checkNotSentBack() error {
	if s.SentBack() {
		return fault.New(fault.IllegalMove, "this Pix has been sent back to its payer, or is on its way there")
	}
	return nil
}

// Pause stops the attempts to credit the Pix.
func (c *CashIn) Pause(now time.Time) error {
	if !c.s.Uncreditable() {
		return fault.New(fault.IllegalMove, "only a Pix that cannot be credited can be paused or sent back")
	}
	c.pause(now)
	return nil
}

func (c *CashIn) pause(now time.Time) {
	if !c.s.Paused() {
		c.s.PausedAt, c.s.Resumed = now, false
		c.s.Record(now, "credit paused", "")
	}
	c.stopIfHeldBack(now)
}

// stopIfHeldBack gives up a credit of which nothing can have reached the ledger, and ends a Pix that its payer has again.
func (c *CashIn) stopIfHeldBack(now time.Time) {
	s := &c.s
	if s.Status != operation.Processing || !s.HeldBack() || s.Credit.Stage == ledger.Lost || s.Credit.Doubt.Exists() {
		return
	}
	if s.Credit.Unsettled() {
		s.Credit.Stage, s.Credit.Refusal = ledger.Refused, fault.CreditFailed
		s.Record(now, PlanUndone, "it was paused before it was sent")
	}
	if s.Returned {
		s.Lower(now, operation.CannotCredit)
		c.bounce("sent back to its payer", now)
	}
}

// Resume undoes Pause.
func (c *CashIn) Resume(now time.Time) error {
	if err := c.s.checkNotSentBack(); err != nil {
		return err
	}
	if !c.s.Uncreditable() || !c.s.Paused() {
		return fault.New(fault.NothingToDo, "this Pix is not paused")
	}
	c.s.Resumed = true
	c.s.Recover(now)
	c.s.Record(now, "credit resumed", "")
	return nil
}

// PauseToSendBack is Pause for a Pix that is about to be sent back. It refuses unless the money is surely at the institution, and nowhere else.
func (c *CashIn) PauseToSendBack(now time.Time) error {
	if err := c.s.checkNotSentBack(); err != nil {
		return err
	}
	switch err := c.Pause(now); {
	case err != nil:
		return err
	case c.s.Credit.Unsettled():
		return fault.New(fault.IllegalMove, "Midaz may have credited this Pix: that attempt is seen through first, and it can be sent back only if Midaz refuses it")
	case c.s.Rejected, c.s.Flagged(operation.ProviderContradicts):
		return fault.New(fault.IllegalMove, "BTG contradicts itself on this Pix, so its money may never have arrived: settle that first")
	}
	return nil
}

// BackWithPayer notes that the payer has the Pix again, even if its return had been failed.
func (c *CashIn) BackWithPayer(now time.Time) {
	if c.s.Status == operation.Processing {
		c.s.Returned = true
		c.pause(now)
	}
}
