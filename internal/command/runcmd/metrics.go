package runcmd

import (
	"fmt"
	"net"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/command/checkpoint"
)

// serveMetrics serves /metrics until stop is called.
func serveMetrics(address string, monitor *dxex.Monitor, others ...prometheus.Collector) (stop func(), err error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot serve metrics: %w", err)
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(newCollector(monitor), collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	registry.MustRegister(others...)
	routes := http.NewServeMux()
	routes.Handle("/metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	server := &http.Server{Handler: routes, ReadHeaderTimeout: 10 * time.Second}
	var serving sync.WaitGroup
	serving.Go(func() { _ = server.Serve(listener) }) // it returns when closed
	return func() {
		_ = server.Close()
		serving.Wait()
	}, nil
}

// A metric is read from a T at scrape time. Dashboards rely on its name.
type metric[T any] struct {
	desc *prometheus.Desc
	kind prometheus.ValueType
	read func(T) float64
}

type collector struct {
	monitor  *dxex.Monitor
	run      []metric[dxex.Progress]
	node     []metric[dxex.Stats]
	protocol *prometheus.Desc
}

func newCollector(monitor *dxex.Monitor) *collector {
	const counter, gauge = prometheus.CounterValue, prometheus.GaugeValue
	run := func(name, help string) *prometheus.Desc { return prometheus.NewDesc("dxex_"+name, help, nil, nil) }
	node := func(name, help string) *prometheus.Desc {
		return prometheus.NewDesc("dxex_"+name, help, []string{"node"}, nil)
	}
	return &collector{
		monitor:  monitor,
		protocol: prometheus.NewDesc("dxex_protocol", "1 for the protocol in use, and 0 for the others.", []string{"protocol"}, nil),
		run: []metric[dxex.Progress]{
			{run("gvt", "Simulated time before which everything is committed."), gauge, func(p dxex.Progress) float64 { return p.Time }},
			{run("gvt_rounds_total", "Rounds of the GVT algorithm."), counter, func(p dxex.Progress) float64 { return float64(p.GVTRounds) }},
			{run("protocol_switches_total", "Changes of protocol during the run."), counter, func(p dxex.Progress) float64 { return float64(p.Switches) }},
			{run("migrated_atomics_total", "Moves of an atomic between nodes made by auto."), counter, func(p dxex.Progress) float64 { return float64(p.Migrated) }},
		},
		node: []metric[dxex.Stats]{
			{node("transitions_total", "Committed transitions."), counter, func(s dxex.Stats) float64 { return float64(s.Transitions()) }},
			{node("messages_total", "Committed arrivals at atomics."), counter, func(s dxex.Stats) float64 { return float64(s.Messages) }},
			{node("rollbacks_total", "Rollbacks of an atomic."), counter, func(s dxex.Stats) float64 { return float64(s.Rollbacks) }},
			{node("rolled_back_transitions_total", "Transitions undone."), counter, func(s dxex.Stats) float64 { return float64(s.RolledBack) }},
			{node("anti_messages_total", "Messages to other nodes cancelled."), counter, func(s dxex.Stats) float64 { return float64(s.AntiMessages) }},
			{node("busy_seconds_total", "Time spent making steps."), counter, func(s dxex.Stats) float64 { return s.Busy.Seconds() }},
			{node("blocked_seconds_total", "Time spent waiting for other nodes."), counter, func(s dxex.Stats) float64 { return s.Blocked.Seconds() }},
			{node("saved_state_bytes", "Memory held for rollback."), gauge, func(s dxex.Stats) float64 { return float64(s.SavedBytes) }},
		},
	}
}

func (c *collector) Describe(descs chan<- *prometheus.Desc) {
	descs <- c.protocol
	for _, m := range c.run {
		descs <- m.desc
	}
	for _, m := range c.node {
		descs <- m.desc
	}
}

func (c *collector) Collect(metrics chan<- prometheus.Metric) {
	progress := c.monitor.Progress()
	for _, m := range c.run {
		metrics <- prometheus.MustNewConstMetric(m.desc, m.kind, m.read(progress))
	}
	for _, protocol := range dxex.Protocols() {
		inUse := map[dxex.Protocol]float64{progress.Protocol: 1}[protocol]
		if protocol != dxex.Auto {
			metrics <- prometheus.MustNewConstMetric(c.protocol, prometheus.GaugeValue, inUse, string(protocol))
		}
	}
	for node, stats := range progress.Nodes {
		for _, m := range c.node {
			metrics <- prometheus.MustNewConstMetric(m.desc, m.kind, m.read(stats), strconv.Itoa(node))
		}
	}
}

// collectors returns those that only some runs have.
func (j *job) collectors() (all []prometheus.Collector) {
	if j.kept != nil {
		all = append(all, newCheckpointCollector(j.kept.Latest))
	}
	if j.options.RealTime > 0 {
		all = append(all, newLatenessCollector(j.options.Monitor))
	}
	if j.source != nil && j.source.Path != "" {
		counter := func(name, help string, count func() int64) prometheus.Collector {
			return prometheus.NewCounterFunc(prometheus.CounterOpts{Name: name, Help: help}, func() float64 { return float64(count()) })
		}
		all = append(all,
			counter("dxex_inputs_total", "Lines of input that have entered the run.", j.source.Entered.Load),
			counter("dxex_late_inputs_total", "Lines of input whose time had been simulated.", j.source.Late.Load),
			counter("dxex_bad_inputs_total", "Lines of input that were left out.", j.source.Bad.Load))
	}
	return all
}

func newLatenessCollector(monitor *dxex.Monitor) prometheus.Collector {
	desc := prometheus.NewDesc("dxex_lateness_seconds", "How long after their time on the clock events were committed, since the run began.", nil, nil)
	return prometheus.CollectorFunc(func(metrics chan<- prometheus.Metric) {
		late := monitor.Progress().Lateness
		quantiles := map[float64]float64{0.5: late.Median.Seconds(), 0.99: late.P99.Seconds(), 1: late.Max.Seconds()}
		metrics <- prometheus.MustNewConstSummary(desc, uint64(late.Events), late.Mean.Seconds()*float64(late.Events), quantiles)
	})
}

// newCheckpointCollector gives no metrics while there is no checkpoint.
func newCheckpointCollector(latest func() *checkpoint.Latest) prometheus.Collector {
	return prometheus.CollectorFunc(func(metrics chan<- prometheus.Metric) {
		gauge := func(name, help string, value float64) {
			metrics <- prometheus.MustNewConstMetric(prometheus.NewDesc("dxex_checkpoint_"+name, help, nil, nil), prometheus.GaugeValue, value)
		}
		if c := latest(); c != nil {
			gauge("time", "Simulated time of the last checkpoint.", c.Time)
			gauge("timestamp_seconds", "When the last checkpoint was written, in Unix time.", float64(c.Written.UnixMilli())/1000)
			gauge("duration_seconds", "How long the last checkpoint took to write.", c.Took.Seconds())
			gauge("size_bytes", "Size of the last checkpoint.", float64(c.Size))
		}
	})
}
