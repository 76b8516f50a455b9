package metrics

import (
	"context"

	"github.com/prometheus/client_golang/prometheus"

	"devolve/ports"
)

var queuePaused = prometheus.NewDesc("devolve_queue_paused", "1 if the queue is paused in the dashboard.", []string{"queue"}, nil)

// WatchQueues has each scrape ask which queues are paused. paused must have a timeout of its own.
func (m *Metrics) WatchQueues(paused func(context.Context) (map[ports.Lane]bool, error)) {
	m.registry.MustRegister(queueCollector{paused})
}

type queueCollector struct {
	paused func(context.Context) (map[ports.Lane]bool, error)
}

func (queueCollector) Describe(descriptions chan<- *prometheus.Desc) { descriptions <- queuePaused }

func (c queueCollector) Collect(metrics chan<- prometheus.Metric) {
	lanes, err := c.paused(context.Background())
	if err != nil {
		return // devolve_store_up reports a Redis that is down.
	}
	for lane, paused := range lanes {
		value := 0.0
		if paused {
			value = 1
		}
		metrics <- prometheus.MustNewConstMetric(queuePaused, prometheus.GaugeValue, value, string(lane))
	}
}
