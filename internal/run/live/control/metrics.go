package control

import (
	"cmp"
	"maps"
	"math"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/remplictl/rempli/internal/result"
)

func (s *Server) metrics() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{s}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

// collector reads one snapshot for each scrape. No label is a device, as there can be millions.
type collector struct{ *Server }

// Describe says nothing, which is how a collector declares that its metrics vary.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	taken, err := c.snapshot()
	if err != nil {
		return
	}
	status, all := c.statusOf(taken), sample{out: out}
	all.gauge("simulated_seconds", "Simulated time.", status.SimulatedS)
	all.gauge("speed", "Simulated seconds per second, as asked for.", status.Speed)
	all.gauge("actual_speed", "Simulated seconds per second, as measured.", status.ActualSpeed)
	all.flag("paused", "Whether simulated time is paused.", status.Paused)
	all.flag("keeping_up", "Whether the run holds its speed.", status.KeepingUp)
	all.gauge("devices_reachable", "Nodes and bridges that are on, logged in and routed to.", float64(status.Reachable))
	all.gauge("devices_not_running", "Devices with an actor down or hung.", float64(len(status.NotRunning)))
	all.gauge("rci_channels", "Open RCI channels.", float64(status.RCI.Channels))
	all.gauge("commands_open", "Commands from outside without a reply yet.", float64(status.Commands.Open))
	all.counter("violations_total", "Broken invariants.", int64(len(status.Violations)))
	var restarts, active int64
	for _, device := range taken.result.Devices {
		restarts += int64(device.Restarts)
	}
	for _, fault := range taken.injected {
		if fault.active {
			active++
		}
	}
	all.counter("actor_restarts_total", "Restarts of the actors of all devices.", restarts)
	all.gauge("faults_active", "Injected faults that hold or may strike again.", float64(active))
	for outcome, count := range taken.outcomes {
		all.with("service", serviceNames[outcome.Service]).with("outcome", cmp.Or(string(outcome.Failure), "ok")).
			counter("commands_total", "Commands from outside that have ended.", count)
	}
	for name, segment := range status.Segments {
		all.with("segment", name).segment(segment)
	}
	for name, traffic := range status.Traffic {
		all.with("traffic", name).traffic(traffic)
	}
	for _, tunnel := range status.Tunnels {
		one := all.with("tunnel", tunnel.Name)
		one.gauge("tunnel_connections", "Open connections.", float64(tunnel.Open))
		one.counter("tunnel_failures_total", "Connections that were reset.", tunnel.Failed)
		one.with("direction", "down").counter("tunnel_bytes_total", "Bytes carried.", tunnel.DownBytes)
		one.with("direction", "up").counter("tunnel_bytes_total", "Bytes carried.", tunnel.UpBytes)
	}
}

// sample writes metrics with a set of labels.
type sample struct {
	out    chan<- prometheus.Metric
	labels prometheus.Labels
}

func (s sample) with(name, value string) sample {
	labels := prometheus.Labels{name: value}
	maps.Copy(labels, s.labels)
	return sample{s.out, labels}
}

func (s sample) describe(name, help string) *prometheus.Desc {
	return prometheus.NewDesc("rempli_"+name, help, nil, s.labels)
}

func (s sample) gauge(name, help string, value float64) {
	s.out <- prometheus.MustNewConstMetric(s.describe(name, help), prometheus.GaugeValue, value)
}

func (s sample) flag(name, help string, set bool) {
	s.gauge(name, help, map[bool]float64{true: 1}[set])
}

func (s sample) counter(name, help string, value int64) {
	s.out <- prometheus.MustNewConstMetric(s.describe(name, help), prometheus.CounterValue, float64(value))
}

func (s sample) segment(of *result.Segment) {
	s.gauge("segment_slaves", "Stations that are no masters.", float64(of.Slaves))
	s.gauge("segment_logged_in", "Slaves that are logged in.", float64(of.LoggedIn))
	s.counter("segment_frames_total", "Frames sent.", of.Frames)
	s.counter("segment_retries_total", "Retries of the link layer.", of.Retries)
	s.counter("segment_collisions_total", "Collisions.", of.Collisions)
}

func (s sample) traffic(of *result.Traffic) {
	s.counter("traffic_offered_total", "Operations of a traffic block that have begun.", of.Offered)
	s.counter("traffic_delivered_total", "Operations that were delivered.", of.Delivered)
	s.counter("traffic_failed_total", "Operations that failed.", of.Failed)
	latency := of.LatencyS
	if latency.Count == 0 { // as Prometheus has it, since 0 would be a very good latency
		latency.P50, latency.P95, latency.P99 = math.NaN(), math.NaN(), math.NaN()
	}
	s.out <- prometheus.MustNewConstSummary(s.describe("traffic_latency_seconds", "Simulated time to delivery, over the whole run."),
		uint64(latency.Count), latency.Mean*float64(latency.Count), map[float64]float64{0.5: latency.P50, 0.95: latency.P95, 0.99: latency.P99})
}
