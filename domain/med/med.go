// Package med is the central bank's procedure for getting money back after a
// fraud or an operational flaw: infraction reports, refund requests, and the
// block that keeps disputed money safe meanwhile.
package med

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/ledger"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

// Deadlines are the regulator's time limits, and the margins that we keep from them.
type Deadlines struct {
	// FraudDays and FlawDays are the calendar days in which a payment can be contested.
	FraudDays, FlawDays int
	// Analysis is the time to answer a report, and AnalysisMargin how long before its end we do so ourselves.
	Analysis, AnalysisMargin time.Duration
	// RefundStep is the time from an agreed report to its refund request.
	RefundStep time.Duration
	// Answer is the time to close a refund request, and AnswerMargin how long before its end we do so ourselves.
	Answer, AnswerMargin time.Duration
	// Poll is how often the provider is asked about a case, in case an event was lost. Zero is never.
	Poll time.Duration
}

// BlockLife is the longest that a case can lawfully keep money blocked.
func (d Deadlines) BlockLife() time.Duration { return d.Analysis + d.RefundStep + d.Answer }

// The statuses of a case. Each change to one is recorded as an event of the same name.
const (
	Open         operation.Status = "open"
	Acknowledged operation.Status = "acknowledged"
	Closed       operation.Status = "closed"
	Cancelled    operation.Status = "cancelled"
)

// The steps of a case.
const (
	Tell     operation.Step = "tell BTG"
	Deadline operation.Step = "act on deadline"
	Poll     operation.Step = "ask BTG for news"
)

// Role is our side of a case.
type Role string

// We contest another participant, are contested by one, or have both customers.
const (
	Outgoing Role = "outgoing"
	Incoming Role = "incoming"
	InHouse  Role = "in_house"
)

// ProviderID is the provider's name for a case. One that we open goes by our own id.
type ProviderID string

// Subject is the Pix that a case is about.
type Subject struct {
	Role Role `json:"role"`
	// Transfer is our cashout, or our cash-in when the case is incoming.
	Transfer operation.ID `json:"transfer"`
	// CashIn is set when the money reached one of our accounts.
	CashIn   operation.ID     `json:"cashIn,omitzero"`
	Account  ledger.AccountID `json:"account"`
	EndToEnd pix.EndToEndID   `json:"endToEnd"`
	Payer    pix.ISPB         `json:"payer"`
	Payee    pix.ISPB         `json:"payee"`
}

// Contested reports whether we hold the money, and so are the ones to answer.
func (s Subject) Contested() bool { return s.Role != Outgoing }

// Hop is a case's place in its funds recovery.
type Hop struct {
	// Recovery is set if the recovery is ours, and RecoveryProviderID whoever's it is.
	Recovery           operation.ID `json:"recovery,omitzero"`
	RecoveryProviderID ProviderID   `json:"recoveryProviderId,omitzero"`
	// Depth is 1 for the contested payment, more for a Pix that carried its money on, and zero if the provider did not say.
	Depth int `json:"depth,omitzero"`
}

func (h Hop) or(other Hop) Hop {
	return Hop{cmp.Or(h.Recovery, other.Recovery), cmp.Or(h.RecoveryProviderID, other.RecoveryProviderID), cmp.Or(h.Depth, other.Depth)}
}

// IsLater reports whether the Pix is known to have carried a fraud's money on.
func (h Hop) IsLater() bool { return h.Depth > 1 }

// Change is one entry of a case's public history.
type Change struct {
	Status  operation.Status `json:"status"`
	Details string           `json:"details,omitzero"`
	At      time.Time        `json:"at"`
}

// Case is what reports and refund requests share.
type Case struct {
	operation.Head
	Subject
	Hop
	ProviderID ProviderID       `json:"providerId"`
	ControlKey operation.ID     `json:"controlKey,omitzero"`
	Amount     pix.Amount       `json:"amount"`
	Details    string           `json:"details,omitzero"`
	Status     operation.Status `json:"status"`
	Changes    []Change         `json:"changes"`
	// Untold lists, oldest first, the changes that the provider has yet to hear of.
	Untold []operation.Status `json:"untold,omitempty"`
	// OpenedAt is when the DICT opened it, and is zero in stored format 1.
	OpenedAt time.Time `json:"openedAt,omitzero"`
	DueAt    time.Time `json:"dueAt"`
	// ActAt is when we answer by ourselves, or note that the other side has not. It is zero once that is done.
	ActAt  time.Time `json:"actAt,omitzero"`
	PollAt time.Time `json:"pollAt,omitzero"`
	// Contradicted says that the provider's word differs from ours. Attention is asked for once, and nothing is paid by default.
	Contradicted bool `json:"contradicted,omitzero"`
}

// Filing is what any new case is made of.
type Filing struct {
	ID      operation.ID
	Subject Subject
	Hop     Hop
	// ProviderID is empty for a case that we must tell the provider of.
	ProviderID ProviderID
	ControlKey operation.ID
	Amount     pix.Amount
	Details    string
	OpenedAt   time.Time
}

func newCase(kind operation.Kind, f Filing, limit, margin, poll time.Duration, now time.Time) Case {
	c := Case{
		Head: operation.NewHead(f.ID, kind, now), Subject: f.Subject, Hop: f.Hop, ProviderID: f.ProviderID,
		ControlKey: f.ControlKey, Amount: f.Amount, Details: f.Details, OpenedAt: f.OpenedAt, DueAt: f.OpenedAt.Add(limit),
	}
	if c.ActAt = c.DueAt; poll > 0 {
		c.PollAt = now.Add(poll)
	}
	if c.Contested() {
		c.ActAt = c.DueAt.Add(-margin)
	}
	if c.Role == Incoming || f.ProviderID != "" {
		c.move(Open, f.Details, now)
	} else {
		c.ProviderID = ProviderID(f.ID)
		c.announce(Open, f.Details, now)
	}
	return c
}

// Finished reports whether the case is closed or cancelled.
func (c *Case) Finished() bool { return c.Status == Closed || c.Status == Cancelled }

func (c *Case) move(status operation.Status, details string, now time.Time) {
	c.Status = status
	c.Changes = append(slices.Clip(c.Changes), Change{status, details, now})
	c.Record(now, operation.Event(status), details)
	if c.Finished() {
		c.ActAt = time.Time{}
		c.Lower(now, operation.CaseOverdue, operation.CaseRefundFailed, operation.CaseNeedsTransfer)
	}
}

// announce is a move of ours, which the provider must hear of unless both customers are ours. A recovery speaks for its root's report.
func (c *Case) announce(status operation.Status, details string, now time.Time) {
	c.move(status, details, now)
	if speaks := c.Role == Incoming || c.Role == Outgoing && (c.Recovery == "" || c.Kind != operation.Infraction); speaks {
		c.Untold = append(slices.Clip(c.Untold), status)
	}
}

func (c *Case) cancel(now time.Time) error {
	switch {
	case c.Role == Incoming:
		return fault.New(fault.IllegalMove, "only the participant that opened a case can cancel it")
	case c.Finished():
		return c.errFinished()
	case c.IsLater():
		return fault.New(fault.IllegalMove, "a later hop's case cannot be cancelled alone: cancel its funds recovery")
	}
	c.announce(Cancelled, "", now)
	return nil
}

func (c *Case) checkClose() error {
	switch {
	case !c.Contested():
		return fault.New(fault.IllegalMove, "only the contested participant can close a case")
	case c.Finished():
		return c.errFinished()
	}
	return nil
}

func (c *Case) errFinished() error {
	return fault.New(fault.IllegalMove, "this case is already %s", c.Status)
}

func (c *Case) overdue(why string, now time.Time) {
	c.ActAt = time.Time{}
	c.Raise(now, operation.CaseOverdue, why)
}

// learnRecovery is for a case of stored format 1, which did not keep it.
func (c *Case) learnRecovery(n Notice) {
	if c.RecoveryProviderID == "" && n.Recovery != "" {
		c.RecoveryProviderID = n.Recovery
		c.Touch()
	}
}

func (c *Case) contradict(why string, now time.Time) {
	if !c.Contradicted {
		c.Contradicted = true
		c.Raise(now, operation.ProviderContradicts, why)
	}
}

func (c *Case) validate() error {
	return errors.Join(
		operation.Known("status", c.Status, Open, Acknowledged, Closed, Cancelled),
		operation.Known("role", c.Role, Outgoing, Incoming, InHouse),
	)
}

func (c *Case) next() operation.Plan {
	switch {
	case len(c.Untold) > 0:
		return operation.Plan{Step: Tell}
	case c.outlastsItsDeadline() && !c.Flagged(operation.CaseOverdue):
		return operation.Plan{Step: Deadline, At: c.DueAt, Deadline: true}
	case !c.ActAt.IsZero():
		return operation.Plan{Step: Deadline, At: c.ActAt, Deadline: true}
	}
	return operation.Plan{}
}

// polling adds the next poll to the plan. A case of stored format 1 has had none, and has no time for it.
func (c *Case) polling(plan operation.Plan, now time.Time) operation.Plan {
	if c.Role == InHouse || c.PollAt.IsZero() && !c.OpenedAt.IsZero() {
		return plan
	}
	return orPoll(plan, c.PollAt, now)
}

// PollFailed asks for attention after several in a row, since a lost event would then go unnoticed.
func PollFailed(h *operation.Head, cause string, now time.Time) {
	const several = 5
	updatedAt := h.UpdatedAt
	h.Fail(now, cause)
	h.UpdatedAt = updatedAt // Clients see this time, and nothing has changed for them.
	if h.Failure.Count >= several {
		h.Raise(now, operation.StepFailing, cause)
	}
}

// orPoll never lets a poll come before a step that is due.
func orPoll(plan operation.Plan, pollAt, now time.Time) operation.Plan {
	if plan.Step == "" || plan.At.After(now) && plan.At.After(pollAt) {
		return operation.Plan{Step: Poll, At: pollAt}
	}
	return plan
}

// outlastsItsDeadline reports whether the case is open, and nothing is planned that could end it in time.
func (c *Case) outlastsItsDeadline() bool {
	return !c.Finished() && (c.ActAt.IsZero() || c.ActAt.After(c.DueAt))
}

// begin flags a case that is past its deadline, unless the step that begins can be expected to end it.
func (c *Case) begin(step operation.Step, now time.Time) {
	switch {
	case now.Before(c.DueAt), step != Tell && c.Finished():
	case c.Failure.Count > 0:
		c.Raise(now, operation.CaseOverdue, "the case is due, and a step keeps failing: "+c.Failure.Cause)
	case c.outlastsItsDeadline():
		c.Raise(now, operation.CaseOverdue, "the case is due, and has not ended")
	}
}

func (c *Case) told(result call.Result[ProviderID], now time.Time) {
	change, answered := told(&c.Head, &c.Untold, result, now)
	if answered && c.Finished() && len(c.Untold) == 0 {
		c.Lower(now, operation.CaseOverdue)
	}
	if result.Outcome == call.Refused {
		c.Raise(now, operation.CaseRefused, "BTG refused to make the case "+string(change)+": "+result.Detail)
	}
}

// told takes the first change off the list once the provider has answered, whether it took it or refused it.
func told[Change ~string](h *operation.Head, untold *[]Change, result call.Result[ProviderID], now time.Time) (change Change, answered bool) {
	if result.Outcome != call.Done && result.Outcome != call.Refused {
		h.Fail(now, result.Detail)
		return "", false
	}
	if change, *untold = (*untold)[0], (*untold)[1:]; result.Outcome == call.Done {
		h.Record(now, "BTG told", string(change))
	}
	return change, true
}

func (c *Case) summary() operation.Summary {
	return operation.Summary{
		Account: c.Account, Parent: c.Transfer, EndToEnd: c.EndToEnd, ExternalID: string(c.ProviderID),
		Reference: string(c.ControlKey), Status: c.Status, Amount: c.Amount, Listed: true,
	}
}
