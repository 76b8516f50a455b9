package payout

import (
	"cmp"
	"time"

	"devolve/domain/call"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

const (
	// webhookPatience is how long the provider's webhook gets before we ask.
	webhookPatience = time.Minute
	// firstQuery is how soon we ask after a send with no answer.
	firstQuery  = 5 * time.Second
	slowestPoll = 5 * time.Minute
	// resendWindow bounds resends, since nothing public says how long the provider remembers an id.
	resendWindow = 10 * time.Minute
	// idLife is how old an id may be at its first send. The central bank refuses one over 12 hours old, and resends follow the first.
	idLife = 12*time.Hour - resendWindow - 5*time.Minute
	// verdictPatience is far beyond the central bank's own 40 s.
	verdictPatience = 30 * time.Minute
)

// Dispatch is the conversation with the provider about one payment, always under one id.
type Dispatch struct {
	Sends int        `json:"sends,omitzero"`
	Doubt call.Doubt `json:"doubt,omitzero"`
	// Missing says that the provider's latest word is that it has no such payment.
	Missing bool `json:"missing,omitzero"`
	// Final says that no resend may follow: the provider has shown a record, or refused a resend.
	Final bool `json:"final,omitzero"`

	Polls      int              `json:"polls,omitzero"`
	PollAt     time.Time        `json:"pollAt,omitzero"`
	Status     pix.RecordStatus `json:"status,omitzero"`
	ProviderID string           `json:"providerId,omitzero"`
	// Watching says that we ask again after a forced release, in case a send was still on its way.
	Watching bool `json:"watching,omitzero"`
	// Contradicted keeps duplicates of a contrary verdict from raising attention anew.
	Contradicted bool `json:"contradicted,omitzero"`
}

func (p *Payout) nextToSend(now time.Time) operation.Plan {
	d := &p.s.Dispatch
	if !d.maySend(now) {
		return operation.Plan{Step: Poll, At: d.PollAt}
	}
	if p.isTooLateToSend(now) {
		return operation.Plan{Step: GiveUp}
	}
	return operation.Plan{Step: Send}
}

func (p *Payout) isTooLateToSend(now time.Time) bool {
	made := cmp.Or(p.s.Payment.ID.Stamp(), p.s.CreatedAt)
	neverLeft := !p.s.Dispatch.Doubt.Exists() && !p.s.Dispatch.Final
	return neverLeft && now.Sub(made) >= idLife
}

// GiveUp is the step of that name. The client has been shown the id, so the payment cannot leave under a new one.
func (p *Payout) GiveUp(now time.Time) {
	if p.s.Verdict == "" && p.isTooLateToSend(now) {
		p.decide(Unpaid, IDExpired, now)
	}
}

func (d *Dispatch) maySend(now time.Time) bool {
	return !d.Final && (!d.Doubt.Exists() || d.Missing && !d.Doubt.OlderThan(resendWindow, now))
}

func (d *Dispatch) begin(now time.Time) {
	d.Doubt.Begin(now)
	d.Sends++
	d.Missing = false
}

func (d *Dispatch) pollAfter(first time.Duration, now time.Time) {
	d.Polls++
	d.PollAt = now.Add(call.Backoff(d.Polls, first, slowestPoll))
}

// Sent takes the result of the Send step.
func (p *Payout) Sent(result call.Result[pix.Record], now time.Time) {
	d := &p.s.Dispatch
	d.Doubt.End(result.Outcome)
	switch {
	case result.Outcome == call.Done:
		p.Hear(result.Value, now)
	case p.s.Verdict != "" || d.Final:
		// The provider's webhook overtook its answer.
	case result.Outcome == call.Refused && !d.Doubt.Exists():
		p.decide(Unpaid, cmp.Or(Cause(result.Code), ProviderRejected), now)
	default:
		// A refused resend says nothing about the first send, so it too ends in a query.
		d.Final = result.Outcome == call.Refused
		if d.Doubt.Exists() {
			d.pollAfter(firstQuery, now)
		}
		p.s.Fail(now, result.Detail)
	}
}

// Polled takes the result of the Poll step.
func (p *Payout) Polled(record pix.Record, now time.Time) {
	d := &p.s.Dispatch
	if record.Status != pix.NotFound {
		p.Hear(record, now)
	} else if p.s.Verdict == "" {
		d.Missing, d.Status = true, pix.NotFound
		if d.maySend(now) {
			return
		}
		p.s.Raise(now, operation.ProviderHasNoRecord, "BTG does not know "+string(p.s.Payment.ID)+", and it will not be sent again")
	}

	if !d.PollAt.After(now) { // An operator may have asked early.
		d.pollAfter(webhookPatience/2, now)
		d.Watching = d.Watching && (record.Status == pix.Initiated || record.Status == pix.Processing)
	}
	if p.s.Verdict == "" && !d.Missing && now.Sub(p.s.CreatedAt) >= verdictPatience {
		p.s.Raise(now, operation.ProviderSilent, "BTG still says "+string(d.Status))
	}
}

// Hear is the one place where the provider's word settles a payout, whether it came by webhook, poll or unblock.
// It reports whether the record is of this payment.
func (p *Payout) Hear(record pix.Record, now time.Time) (matches bool) {
	s, d := &p.s, &p.s.Dispatch
	if s.Internal || d.Sends == 0 && !s.Imported {
		s.Raise(now, operation.ProviderContradicts, "BTG reports "+record.String()+", which we never sent")
		return false
	}
	if s.Verdict == "" && (!d.Final || d.Missing) {
		d.Final, d.Missing, d.Polls = true, false, 0
		d.pollAfter(webhookPatience, now)
		s.Record(now, Taken, "pactualId "+record.ProviderID)
		s.Lower(now, operation.ProviderHasNoRecord)
	}
	if !record.Describes(s.Payment) {
		s.Raise(now, operation.ProviderContradicts, "BTG reports "+record.String())
		return false
	}
	if s.Verdict == "" && d.Status != record.Status {
		d.Status, d.ProviderID = record.Status, record.ProviderID
		s.Touch()
	}
	switch record.Status {
	case pix.Initiated, pix.Processing:
	case pix.Confirmed:
		p.hearVerdict(Paid, "", now)
	case pix.Rejected:
		p.hearVerdict(Unpaid, cmp.Or(Cause(record.Rejection), ProviderRejected), now)
	case pix.NotFound:
		fallthrough
	default:
		s.Raise(now, operation.ProviderContradicts, "BTG reports an unknown status: "+record.String())
	}
	return true
}

func (p *Payout) hearVerdict(verdict Verdict, cause Cause, now time.Time) {
	s := &p.s
	switch {
	case s.Verdict == "":
		p.decide(verdict, cause, now)
		if verdict == Paid && s.Lease.Step == Send { // Its answer can add nothing, so the hold need not wait for it.
			s.Dispatch.Doubt.End(call.Done)
			s.Lease = operation.Lease{}
		}
	case s.Verdict == verdict || s.Dispatch.Contradicted:
	case verdict == Paid:
		s.Dispatch.Contradicted = true
		s.Record(now, PaidAnyway, "")
		s.Raise(now, operation.PaidAfterRelease, "BTG confirmed "+string(s.Payment.ID)+" after we decided to release its hold")
	default:
		s.Dispatch.Contradicted = true
		s.Raise(now, operation.ProviderContradicts, "BTG rejected "+string(s.Payment.ID)+" after confirming it")
	}
}
