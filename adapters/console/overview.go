package console

import (
	"context"
	"errors"
	"time"

	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/domain/report"
	"devolve/ports"
)

const (
	// stuckAfter is when a payment would normally have long settled.
	stuckAfter   = time.Minute
	overviewRows = 6
)

var moneyKinds = []operation.Kind{operation.CashIn, operation.Cashout, operation.Refund}

type overview struct {
	Week      bool
	Totals    []total
	Chart     chart
	Backlog   ports.Backlog
	Attention int
	Flagged   []operation.Operation
	Stuck     []operation.Operation
	Cases     []openCase
	Webhooks  int

	ReportTarget time.Duration

	OperationsPaused, WebhooksPaused bool
}

type total struct {
	Name              string
	Amount            pix.Amount
	Completed, Failed int
}

func (c *console) overview(r visit) (page, error) {
	ctx, now := r.Context(), c.App.Now()
	o := overview{Week: r.FormValue("period") == "week", ReportTarget: report.Target}
	bars, width := 24, time.Hour
	if o.Week {
		bars, width = 28, 6*time.Hour
	}
	start := now.Truncate(time.Hour).Add(time.Hour - time.Duration(bars)*width)
	volumes, volumesErr := c.App.Volumes(ctx, start)
	o.Chart, o.Totals = drawChart(r.voice, volumes, start, width, bars), totals(volumes)

	var backlogErr, flaggedErr, stuckErr, casesErr error
	o.Backlog, backlogErr = c.App.Backlog(ctx)
	o.Flagged, flaggedErr = c.App.Search(ctx, ports.Query{Flagged: true, Limit: overviewRows})
	o.Stuck, stuckErr = c.App.Search(ctx, stuck(now, overviewRows))
	o.Cases, casesErr = c.openCases(r)
	o.Cases = o.Cases[:min(len(o.Cases), overviewRows)]
	o.Webhooks = o.Backlog.Unfinished[operation.Delivery].Count
	for _, count := range o.Backlog.Attention {
		o.Attention += count
	}
	paused := c.pausedQueues(ctx)
	o.OperationsPaused, o.WebhooksPaused = paused[ports.Operations], paused[ports.Webhooks]
	return page{Template: "overview", Title: "Overview", Section: "overview", Data: o},
		errors.Join(volumesErr, backlogErr, flaggedErr, stuckErr, casesErr)
}

// pausedQueues gives none if Redis does not answer promptly: the overview is needed most when something is down.
func (c *console) pausedQueues(ctx context.Context) map[ports.Lane]bool {
	const patience = 500 * time.Millisecond
	if c.PausedQueues == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	paused, _ := c.PausedQueues(ctx)
	return paused
}

func stuck(now time.Time, limit int) ports.Query {
	return ports.Query{
		Kinds: moneyKinds, Statuses: []operation.Status{operation.Pending, operation.Processing}, Active: true, Listed: true,
		Created: ports.Period{To: now.Add(-stuckAfter)}, Limit: limit,
	}
}

func totals(volumes []ports.Volume) []total {
	sums := make([]total, len(moneyKinds))
	for i, kind := range moneyKinds {
		sums[i].Name = seriesNames[i]
		for _, v := range volumes {
			switch {
			case v.Kind == kind && v.Status == operation.Completed:
				sums[i].Amount, sums[i].Completed = sums[i].Amount+v.Amount, sums[i].Completed+v.Count
			case v.Kind == kind && v.Status == operation.Failed:
				sums[i].Failed += v.Count
			}
		}
	}
	return sums
}
