package cashins

import (
	"context"
	"time"

	"devolve/application/internal/engine"
	"devolve/application/internal/posting"
	"devolve/application/internal/refuse"
	"devolve/application/internal/restraints"
	"devolve/domain/call"
	"devolve/domain/cashin"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
)

// planCredit decides who gets what of a settled Pix. One with no fresh approval, such as any intra-PSP one, is checked first.
func (s *Service) planCredit(ctx context.Context, c *cashin.CashIn) (engine.Result[*cashin.CashIn], error) {
	state := c.State()
	recipient := state.Recipient
	var checkErr error
	if state.NeedsCheck(s.engine.Now()) {
		if recipient, checkErr = s.findRecipient(ctx, state.Payment, state.Internal()); checkErr != nil && fault.From(checkErr) == nil {
			return nil, checkErr
		}
	}
	return func(u *engine.UnitOfWork, c *cashin.CashIn) error {
		if c.State().HeldBack() {
			return nil
		}
		err := checkErr
		if err == nil {
			err = s.splitCredit(u, c, recipient)
		}
		if refusal := fault.From(err); refusal != nil {
			c.Refuse(refusal, u.Now)
			return nil
		}
		return err
	}, nil
}

// splitCredit divides the Pix among the customer, the fee account, and the account's MED blocks that are short.
func (s *Service) splitCredit(u *engine.UnitOfWork, c *cashin.CashIn, recipient cashin.Recipient) error {
	if err := reserve(u, c, &recipient); err != nil {
		return err
	}
	fee, err := s.Fee(u.Ctx, recipient.Account)
	if err != nil {
		return err
	}
	c.Plan(recipient, fee.Fee)
	if err := restraints.FollowRefundOf(u, recipient.Cashout); err != nil {
		return err
	}
	blocks, err := restraints.Blocks(u, recipient.Account)
	for _, block := range blocks {
		if !block.State().TopUpsPaused(u.Now) {
			block.Expect(c)
		}
	}
	return err
}

// postCredit looks at the account again once a credit that was in doubt is known to be there. It may have been closed meanwhile.
func (s *Service) postCredit(ctx context.Context, c *cashin.CashIn) (engine.Result[*cashin.CashIn], error) {
	result := posting.Post(ctx, s.Posting, c, s.checkIfHeldUp)
	var barred *fault.Error
	if result.Outcome == call.Done && c.Posting().Doubt.Earlier() {
		err := s.checkMayReceive(ctx, c)
		if err != nil && !fault.IsFinal(err) {
			return nil, err
		}
		barred = fault.From(err)
	}
	return engine.Apply(func(c *cashin.CashIn, now time.Time) {
		c.Posted(result, now)
		if barred != nil {
			c.FoundBarred(barred, now)
		}
	}), nil
}

// checkIfHeldUp trusts the approval's check for a first attempt that follows it closely.
func (s *Service) checkIfHeldUp(ctx context.Context, c *cashin.CashIn) error {
	if c.Head().Failure.Count == 0 && !ledger.CheckIsStale(c.Head().CreatedAt, s.engine.Now()) {
		return nil
	}
	return s.checkMayReceive(ctx, c)
}

func (s *Service) checkMayReceive(ctx context.Context, c *cashin.CashIn) error {
	account, err := s.Directory.Account(ctx, c.State().Recipient.Account)
	if err != nil {
		return refuse.IfNotFound(err, fault.New(fault.RecipientInvalid, "the ledger no longer has the account"))
	}
	return account.CheckReceive()
}

// PauseCredit stops the attempts to credit a Pix that cannot be credited.
func (s *Service) PauseCredit(ctx context.Context, id operation.ID) error {
	return s.change(ctx, id, (*cashin.CashIn).Pause)
}

// ResumeCredit undoes PauseCredit.
func (s *Service) ResumeCredit(ctx context.Context, id operation.ID) error {
	return s.change(ctx, id, (*cashin.CashIn).Resume)
}

func (s *Service) change(ctx context.Context, id operation.ID, move func(*cashin.CashIn, time.Time) error) error {
	_, err := engine.Update(ctx, s.engine, id, func(u *engine.UnitOfWork, c *cashin.CashIn) error { return move(c, u.Now) })
	return refuse.IfNotFound(err, refuse.NoTransfer)
}
