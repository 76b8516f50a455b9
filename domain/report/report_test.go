package report_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"devolve/domain/call"
	"devolve/domain/fault"
	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/report"
)

var paid = time.Unix(1e9, 0)

func says(status pix.RecordStatus, filing string) pix.Record {
	return pix.Record{Status: status, ProviderID: filing}
}

func submit(r *report.Report, outcome call.Outcome, filing string) {
	r.Begin(report.Submit, paid)
	r.Submitted(call.Result[pix.Record]{Outcome: outcome, Value: says(pix.Processing, filing)}, paid)
}

func taken() *report.Report {
	r := report.New("id", "cashout", pix.Payment{ID: "E1"}, paid)
	submit(r, call.Done, "first")
	return r
}

func TestWhatFollowsEachAnswerAboutAReport(t *testing.T) {
	for name, rule := range map[string]struct {
		answer pix.RecordStatus
		after  time.Duration
		status operation.Status
		next   operation.Step
		flag   operation.Reason
	}{
		"a receipt ends it":                  {answer: pix.Confirmed, status: report.Confirmed},
		"a refusal waits for an operator":    {answer: pix.Rejected, status: report.Refused, flag: operation.ReportRefused},
		"no receipt yet is asked for again":  {answer: pix.Processing, status: operation.Processing, next: report.Query},
		"none in an hour asks for attention": {pix.Processing, time.Hour, operation.Processing, report.Query, operation.ProviderSilent},
		"a lost report is submitted again":   {answer: pix.NotFound, status: operation.Pending, next: report.Submit},
		"an unknown status settles nothing":  {"PARKED", 0, operation.Processing, report.Query, operation.ProviderContradicts},
	} {
		r := taken()
		r.Queried(says(rule.answer, "first"), paid.Add(rule.after))
		assert.Equal(t, rule.status, r.State().Status, name)
		assert.Equal(t, rule.next, r.Next(paid).Step, name)
		assert.Equal(t, rule.flag != "", len(r.Head().Flags) == 1 && r.Head().Flagged(rule.flag), name)
	}
}

func TestAFailedSubmissionIsRepeatedEverMoreSlowly(t *testing.T) {
	r := report.New("id", "cashout", pix.Payment{ID: "E1"}, paid)
	for i, outcome := range []call.Outcome{call.Unknown, call.Refused, call.NotSent} {
		submit(r, outcome, "")
		assert.Equal(t, operation.Plan{Step: report.Submit, At: paid.Add(time.Second << i)}, r.Next(paid))
	}
}

func TestOnlyARefusedReportIsFiledAnewAndItsOldReceiptsNoLongerCount(t *testing.T) {
	r := taken()
	assert.True(t, fault.Is(r.Refile(paid), fault.IllegalMove))
	r.Hear(says(pix.Rejected, "first"), paid)
	require.NoError(t, r.Refile(paid))
	submit(r, call.Done, "second")

	r.Hear(says(pix.Rejected, "first"), paid)
	assert.Equal(t, operation.Processing, r.State().Status)
	r.Hear(says(pix.Confirmed, "second"), paid)
	r.Hear(says(pix.Rejected, "second"), paid)
	assert.Equal(t, report.Confirmed, r.State().Status)
	assert.Empty(t, r.Head().Flags)
}
