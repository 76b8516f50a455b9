// Package metrics is what Prometheus scrapes.
package metrics

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"devolve/domain/call"
	"devolve/domain/operation"
	"devolve/domain/payout"
	"devolve/ports"
)

// Metrics counts what this process does.
type Metrics struct {
	registry                        *prometheus.Registry
	requests, calls, failedLogins   *prometheus.CounterVec
	requestTime, callTime, settling *prometheus.HistogramVec
}

// New gives metrics with a registry of their own.
func New() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return promauto.With(registry).NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	histogram := func(name, help string, buckets []float64, labels ...string) *prometheus.HistogramVec {
		return promauto.With(registry).NewHistogramVec(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets}, labels)
	}
	return &Metrics{
		registry:     registry,
		requests:     counter("devolve_http_requests_total", "Requests answered.", "method", "route", "status"),
		failedLogins: counter("devolve_failed_logins_total", "Wrong secrets, passwords and signatures.", "route"),
		requestTime:  histogram("devolve_http_request_duration_seconds", "Time to answer a request.", prometheus.DefBuckets, "method", "route"),
		calls:        counter("devolve_remote_calls_total", "Calls to Midaz, BTG and webhook endpoints.", "service", "call", "outcome"),
		callTime:     histogram("devolve_remote_call_duration_seconds", "Time of a remote call.", prometheus.DefBuckets, "service", "call"),
		settling: histogram("devolve_settlement_duration_seconds", "Time from accepting a refund or cashout to its final status.",
			[]float64{.05, .1, .25, .5, 1, 2.5, 5, 10, 40, 120, 600}, "kind", "status"),
	}
}

// Request counts an answer. route is the pattern, never the path.
func (m *Metrics) Request(method, route string, status int, took time.Duration) {
	m.requests.WithLabelValues(method, route, strconv.Itoa(status)).Inc()
	m.requestTime.WithLabelValues(method, route).Observe(took.Seconds())
}

// FailedLogin counts a wrong secret, password or signature.
func (m *Metrics) FailedLogin(route string) { m.failedLogins.WithLabelValues(route).Inc() }

// RemoteCall is a remote.Observer.
func (m *Metrics) RemoteCall(service, name string, outcome call.Outcome, took time.Duration) {
	m.calls.WithLabelValues(service, name, string(outcome)).Inc()
	m.callTime.WithLabelValues(service, name).Observe(took.Seconds())
}

// Recorded takes one entry of an operation's history.
func (m *Metrics) Recorded(head *operation.Head, entry operation.Entry) {
	if head.Kind != operation.Recovery && (entry.Event == payout.Completed || entry.Event == payout.Failed) {
		m.settling.WithLabelValues(string(head.Kind), string(entry.Event)).Observe(entry.At.Sub(head.CreatedAt).Seconds())
	}
}

// Watch has each scrape ask whether that store takes a write.
func (m *Metrics) Watch(store string, probe func(context.Context) error) {
	const patience = 2 * time.Second
	promauto.With(m.registry).NewGaugeFunc(prometheus.GaugeOpts{
		Name: "devolve_store_up", Help: "1 if the store takes a write from this copy.", ConstLabels: prometheus.Labels{"store": store},
	}, func() float64 {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		if probe(ctx) != nil {
			return 0
		}
		return 1
	})
}

// Source knows the backlog, which is the same from every instance.
type Source interface {
	Backlog(ctx context.Context) (ports.Backlog, error)
	Now() time.Time
}

// Handler serves the metrics, with the backlog read at each scrape.
func (m *Metrics) Handler(source Source) http.Handler {
	shared := prometheus.NewRegistry()
	shared.MustRegister(backlogCollector{source})
	// With PostgreSQL down, the process's own metrics matter all the more.
	return promhttp.HandlerFor(prometheus.Gatherers{m.registry, shared}, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
}
