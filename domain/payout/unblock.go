package payout

import (
	"time"

	"devolve/domain/fault"
	"devolve/domain/operation"
)

// CheckUnblock says whether BTG may be asked about this payout on a person's behalf.
func (p *Payout) CheckUnblock(now time.Time) error {
	s := &p.s
	switch {
	case s.Internal:
		return fault.New(fault.IntraPSPNotUnblockable, "BTG knows nothing of an intra-PSP operation; it finishes by itself")
	case !s.FinishedAt.IsZero(), s.Status == operation.Pending && s.Payment.IsReturn():
		return fault.New(fault.NotUnblockable, "a %s that is %s cannot be unblocked", s.Kind, s.Status)
	case s.Leased(now) && (s.Lease.Step == Send || s.Lease.Step == operation.Post):
		return operation.ErrBusy
	}
	return nil
}

// ForceRelease fails a payout that BTG says it does not have, and stops all resends.
// sendsSeen is the number of sends when BTG was asked: its answer says nothing of a later one.
func (p *Payout) ForceRelease(sendsSeen int, now time.Time) error {
	s := &p.s
	if s.Verdict != "" {
		return nil
	}
	if err := p.CheckUnblock(now); err != nil {
		return err
	}
	if s.Dispatch.Sends != sendsSeen {
		return operation.ErrBusy
	}
	s.Tentative = false
	p.decide(Unpaid, ForcedRelease, now)
	if s.Debit.Unsettled() && !s.Debit.Doubt.Exists() {
		p.refuse("", now)
		return nil
	}
	p.finish(now)
	s.Raise(now, operation.ReleasePending, "the hold has yet to be released in Midaz")
	return nil
}
