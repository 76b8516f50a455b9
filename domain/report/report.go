// Package report tells the central bank, in a TRCK002, of a payment that it never saw.
// Nothing that happens to a report moves money.
package report

import (
	"slices"
	"time"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
)

const (
	// Target is the time within which 99% of reports must reach the central bank.
	Target = 300 * time.Second

	firstResend     = time.Second
	receiptPatience = time.Minute
	slowestTry      = 5 * time.Minute
	// silencePatience is how long a report may go without a receipt before a person is asked.
	silencePatience = time.Hour
)

// The final statuses, beside operation.Pending and operation.Processing.
const (
	Confirmed operation.Status = "CONFIRMED"
	Refused   operation.Status = "ERROR"
)

// The steps of a report.
const (
	Submit operation.Step = "submit report"
	Query  operation.Step = "ask for receipt"
)

// State is all that is stored of a report.
type State struct {
	operation.Head
	// Subject is the cashout or refund that is reported.
	Subject operation.ID     `json:"subject"`
	Payment pix.Payment      `json:"payment"`
	Status  operation.Status `json:"status"`

	ProviderID string `json:"providerId,omitzero"`
	// Refusals has the provider's id of each earlier filing, whose late receipts mean nothing now.
	Refusals    []string  `json:"refusals,omitempty"`
	Attempts    int       `json:"attempts,omitzero"`
	Queries     int       `json:"queries,omitzero"`
	NextAt      time.Time `json:"nextAt,omitzero"`
	SubmittedAt time.Time `json:"submittedAt,omitzero"`
	ConfirmedAt time.Time `json:"confirmedAt,omitzero"`
}

// Report is the aggregate.
type Report struct{ s State }

// New reports a payment that completed just now.
func New(id, subject operation.ID, payment pix.Payment, now time.Time) *Report {
	r := &Report{State{Head: operation.NewHead(id, operation.Report, now), Subject: subject, Payment: payment, Status: operation.Pending}}
	r.s.Record(now, "created", "")
	return r
}

// Restore rebuilds a stored report.
func Restore(s State) *Report { return &Report{s} }

// State is a copy of the state.
func (r *Report) State() State { return r.s }

// Head implements operation.Operation.
func (r *Report) Head() *operation.Head { return &r.s.Head }

// Summary implements operation.Operation.
func (r *Report) Summary() operation.Summary {
	return operation.Summary{
		Parent: r.s.Subject, EndToEnd: r.s.Payment.Root(), ExternalID: string(r.s.Payment.ID),
		Status: r.s.Status, Amount: r.s.Payment.Amount, Listed: true,
	}
}

// Validate implements operation.Validator.
func (r *Report) Validate() error {
	return operation.Known("status", r.s.Status, operation.Pending, operation.Processing, Confirmed, Refused)
}

// Next implements operation.Operation.
func (r *Report) Next(time.Time) operation.Plan {
	if r.s.Status == operation.Pending {
		return operation.Plan{Step: Submit, At: r.s.NextAt}
	}
	if r.s.Status == operation.Processing {
		return operation.Plan{Step: Query, At: r.s.NextAt}
	}
	return operation.Plan{}
}

// Begin implements operation.Intender.
func (r *Report) Begin(step operation.Step, _ time.Time) {
	if step == Submit {
		r.s.Attempts++
	}
}

// Submitted takes the result of the Submit step. A report moves no money, so any failure is simply retried.
func (r *Report) Submitted(result call.Result[pix.Record], now time.Time) {
	if result.Outcome == call.Done {
		r.Hear(result.Value, now)
	}
	if r.s.Status == operation.Pending {
		r.s.NextAt = now.Add(call.Backoff(r.s.Attempts, firstResend, slowestTry))
		r.s.Fail(now, result.Detail)
	}
}

// Queried takes the result of the Query step.
func (r *Report) Queried(record pix.Record, now time.Time) {
	s := &r.s
	if record.Status != pix.NotFound {
		r.Hear(record, now)
	} else if s.Status == operation.Processing {
		s.Status = operation.Pending
		s.Record(now, "BTG has lost the report", "")
	}
	if s.Status != operation.Processing {
		return
	}
	s.Queries++
	s.NextAt = now.Add(call.Backoff(s.Queries, receiptPatience, slowestTry))
	if now.Sub(s.SubmittedAt) >= silencePatience {
		s.Raise(now, operation.ProviderSilent, "the central bank's receipt has not come")
	}
}

// Hear takes the provider's word on the report, by webhook, query or answer.
func (r *Report) Hear(record pix.Record, now time.Time) {
	s := &r.s
	if s.Status == Confirmed || s.Status == Refused || slices.Contains(s.Refusals, record.ProviderID) {
		return
	}
	if s.Status == operation.Pending {
		s.Status, s.ProviderID, s.SubmittedAt, s.NextAt = operation.Processing, record.ProviderID, now, now.Add(receiptPatience)
		s.Record(now, "taken by BTG", "pactualId "+record.ProviderID)
		s.Recover(now)
	}
	switch record.Status {
	case pix.Initiated, pix.Processing:
		return
	case pix.Confirmed:
		s.Status, s.ConfirmedAt = Confirmed, now
		s.Record(now, "accepted by the central bank", "")
	case pix.Rejected:
		s.Status = Refused
		s.Raise(now, operation.ReportRefused, "the central bank refused the report: "+record.Rejection)
	case pix.NotFound:
		fallthrough
	default:
		s.Raise(now, operation.ProviderContradicts, "BTG reports an unknown status: "+record.String())
	}
	s.Lower(now, operation.ProviderSilent)
}

// Refile sends a refused report again, as a new filing.
func (r *Report) Refile(now time.Time) error {
	s := &r.s
	if s.Status != Refused {
		return fault.New(fault.IllegalMove, "only a report in ERROR can be filed anew, and this one is %s", s.Status)
	}
	s.Refusals = append(slices.Clip(s.Refusals), s.ProviderID)
	s.Status, s.ProviderID, s.Queries, s.NextAt = operation.Pending, "", 0, time.Time{}
	s.Record(now, "filed anew", "")
	s.Lower(now, operation.ReportRefused)
	return nil
}
