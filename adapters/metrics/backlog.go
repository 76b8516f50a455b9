package metrics

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"devolve/domain/operation"
)

var (
	attention      = prometheus.NewDesc("devolve_attention_operations", "Operations that ask for attention.", []string{"reason"}, nil)
	unfinished     = prometheus.NewDesc("devolve_unfinished_operations", "Operations that have a next step.", []string{"kind"}, nil)
	oldest         = prometheus.NewDesc("devolve_oldest_unfinished_seconds", "Age of the oldest operation that has a next step.", []string{"kind"}, nil)
	webhookBacklog = prometheus.NewDesc("devolve_webhook_backlog", "Webhooks not yet delivered.", nil, nil)
	reportLag      = prometheus.NewDesc("devolve_trck002_lag_p99_seconds", "99th percentile of the time from payment to receipt, over a day.", nil, nil)
	openCases      = prometheus.NewDesc("devolve_med_open_cases", "MED cases that wait for our answer.", []string{"kind"}, nil)
	nextDeadline   = prometheus.NewDesc("devolve_med_next_deadline_seconds", "Time to the earliest deadline; negative once it has passed.", []string{"kind"}, nil)
	paymentLag     = prometheus.NewDesc("devolve_med_payment_p99_seconds", "99th percentile of the time to close a fraud request against us, over 30 days.", nil, nil)
	unanalysed     = prometheus.NewDesc("devolve_med_automatic_markers", "Standing fraud markers whose report nobody analysed.", nil, nil)
	openRecoveries = prometheus.NewDesc("devolve_med_open_recoveries", "Our funds recoveries against other banks that have a next step.", nil, nil)
)

type backlogCollector struct{ source Source }

func (backlogCollector) Describe(descriptions chan<- *prometheus.Desc) {
	for _, d := range []*prometheus.Desc{attention, unfinished, oldest, webhookBacklog, reportLag, openCases, nextDeadline, paymentLag, unanalysed, openRecoveries} {
		descriptions <- d
	}
}

func (c backlogCollector) Collect(metrics chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	backlog, err := c.source.Backlog(ctx)
	if err != nil {
		metrics <- prometheus.NewInvalidMetric(attention, err)
		return
	}
	now := c.source.Now()
	gauge := func(d *prometheus.Desc, value float64, labels ...string) {
		metrics <- prometheus.MustNewConstMetric(d, prometheus.GaugeValue, value, labels...)
	}
	for _, reason := range operation.Reasons {
		gauge(attention, float64(backlog.Attention[reason]), string(reason))
	}
	for _, kind := range []operation.Kind{operation.CashIn, operation.Cashout, operation.Refund, operation.Report, operation.Delivery} {
		pile, age := backlog.Unfinished[kind], 0.0
		if pile.Count > 0 {
			age = now.Sub(pile.Oldest).Seconds()
		}
		gauge(unfinished, float64(pile.Count), string(kind))
		gauge(oldest, age, string(kind))
	}
	for _, kind := range []operation.Kind{operation.Infraction, operation.RefundRequest} {
		pile := backlog.Cases[kind]
		if gauge(openCases, float64(pile.Count), string(kind)); pile.Count > 0 {
			gauge(nextDeadline, pile.Oldest.Sub(now).Seconds(), string(kind))
		}
	}
	gauge(webhookBacklog, float64(backlog.Unfinished[operation.Delivery].Count))
	gauge(paymentLag, backlog.PaymentP99.Seconds())
	gauge(unanalysed, float64(backlog.AutomaticMarkers))
	gauge(openRecoveries, float64(backlog.Unfinished[operation.Recovery].Count))
	gauge(reportLag, backlog.ReportP99.Seconds())
}
