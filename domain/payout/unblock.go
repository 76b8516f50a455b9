package payout

import (
	"time"

	"devolve/domain/fault"
	"devolve/domain/operation"
)

// CheckUnblock says whether the provider may be asked about this payout on a person's behalf.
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

// ForceRelease fails a payout that the provider says it does not have, and stops all resends.
// asked is the dispatch as it was when the provider was asked: its answer says nothing of a later send, or a later webhook.
func (p *Payout) ForceRelease(asked Dispatch, now time.Time) error {
	s := &p.s
	if s.Verdict != "" {
		return nil
	}
	if err := p.CheckUnblock(now); err != nil {
		return err
	}
	if d := s.Dispatch; d.Sends != asked.Sends || d.Final != asked.Final || d.Status != asked.Status {
		return operation.ErrBusy
	}
	p.StopWaiting()
	p.decide(Unpaid, ForcedRelease, now)
	if s.Debit.Unsettled() && !s.Debit.Doubt.Exists() {
		p.refuse("", now)
		return nil
	}
	s.Dispatch.Watching, s.Dispatch.PollAt = s.Dispatch.Sends > 0, now.Add(2*webhookPatience)
	if p.finish(now); !s.Balanced {
		s.Raise(now, operation.ReleasePending, "the hold has yet to be released in Midaz")
	}
	return nil
}

// CallOff fails a payout of which nothing can have reached the other side. It reports whether the payout is now unpaid.
func (p *Payout) CallOff(now time.Time) bool {
	s := &p.s
	neverDebited := s.Debit.Unsettled() && !s.Debit.Doubt.Exists()
	switch {
	case s.Verdict != "":
		return !s.Arrived()
	case s.Dispatch.Doubt.Exists(), s.Dispatch.Final, s.Internal && !neverDebited:
		return false
	}
	p.StopWaiting()
	if p.decide(Unpaid, CalledOff, now); neverDebited {
		p.refuse("", now)
	}
	return true
}
