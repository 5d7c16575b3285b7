// Package telemetry holds the daemon's metrics and sets up its tracing.
package telemetry

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/state"
	"github.com/reblock/reblock/timetable"
)

// Metrics are those that /metrics serves.
type Metrics struct {
	registry        *prometheus.Registry
	Edits, Failures prometheus.Counter
	Rejects         *prometheus.CounterVec
	EditToPublish   prometheus.Histogram
	solves          *prometheus.HistogramVec
	Lag             *prometheus.GaugeVec
	gap, vehicles   *prometheus.GaugeVec
	Outbox, Memory  prometheus.Gauge
}

func NewMetrics() *Metrics {
	m := &Metrics{registry: prometheus.NewRegistry()}
	m.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(m.registry)
	seconds := prometheus.ExponentialBuckets(0.005, 2, 16) // from 5 ms to nearly 3 minutes
	gauges := func(name, help, label string) *prometheus.GaugeVec {
		return with.NewGaugeVec(prometheus.GaugeOpts{Name: name, Help: help}, []string{label})
	}
	m.Edits = with.NewCounter(prometheus.CounterOpts{Name: "reblock_edits_total", Help: "Edits accepted."})
	m.Failures = with.NewCounter(prometheus.CounterOpts{Name: "reblock_solve_failures_total", Help: "Solves that failed or could not be stored."})
	m.Rejects = with.NewCounterVec(prometheus.CounterOpts{Name: "reblock_rejects_total", Help: "Edits refused."}, []string{"code"})
	for _, code := range []string{message.Invalid, message.Stale, message.NotFound, message.Limit} {
		m.Rejects.WithLabelValues(code)
	}
	m.EditToPublish = with.NewHistogram(prometheus.HistogramOpts{
		Name: "reblock_edit_to_publish_seconds", Help: "Time from taking up an edit to the first publication that covers it.", Buckets: seconds})
	m.solves = with.NewHistogramVec(prometheus.HistogramOpts{
		Name: "reblock_solve_seconds", Help: "Solver time of published schedules.", Buckets: seconds}, []string{"start"})
	m.Lag = gauges("reblock_consumer_lag", "Records on the edits topic that are not yet applied.", "partition")
	m.gap = gauges("reblock_gap", "Share of the latest schedule's objective that is not proven.", "timetable")
	m.vehicles = gauges("reblock_vehicles", "Vehicles in the latest schedule.", "timetable")
	m.Outbox = with.NewGauge(prometheus.GaugeOpts{Name: "reblock_outbox_depth", Help: "Publications and rejects that wait for Kafka."})
	m.Memory = with.NewGauge(prometheus.GaugeOpts{Name: "reblock_timetable_memory_bytes", Help: "Estimated memory of the loaded timetables."})
	return m
}

func (m *Metrics) Solved(e *timetable.Effect) {
	start := "cold"
	if e.Warm {
		start = "warm"
	}
	m.solves.WithLabelValues(start).Observe(e.Seconds)
}

func (m *Metrics) Show(id string, p *state.Publication) {
	if p.Deleted {
		m.Forget(id)
		return
	}
	m.gap.WithLabelValues(id).Set(p.Gap)
	m.vehicles.WithLabelValues(id).Set(float64(p.Vehicles))
}

func (m *Metrics) Forget(id string) {
	m.gap.DeleteLabelValues(id)
	m.vehicles.DeleteLabelValues(id)
}

func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}
