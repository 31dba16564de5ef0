package engine

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/run/stats"
	"github.com/remplictl/rempli/internal/run/traffic"
	"github.com/remplictl/rempli/internal/run/why"
	"github.com/remplictl/rempli/medium"
)

// Report is all that one shard has measured: plain data, for msgpack to carry.
// Its maps are by index of device.
type Report struct {
	Shard         int
	Reached       kernel.Time
	Fingerprint   uint64
	Messages      uint64
	Use           medium.Use
	Circuit       *CircuitReport   // nil on other media
	Segments      []*SegmentReport // its own first
	Slaves        map[int]*SlaveReport
	Devices       map[int]*DeviceReport // only those with something to say
	Traffic       traffic.Report
	Faults        FaultReport
	Violations    []kernel.Violation
	Events        []Event
	EventsDropped int64
	History       why.History
}

// SegmentReport is what the stations in one shard have counted of a segment.
type SegmentReport struct {
	Segment      int
	Counters     link.Counters
	Counts       map[string]int64
	Samples      map[string]*stats.Histogram
	Explanations map[int]string
	Parents      map[int]int
	BusyOverTime []kernel.Time
}

// SlaveReport is a slave as its masters have seen it.
type SlaveReport struct {
	Logins     int
	FirstLogin kernel.Time
	Hops       int // 0 unless it is logged in
	LastLogout string
}

// DeviceReport is the inside of a device.
type DeviceReport struct {
	Restarts map[string]int
	Gauges   map[string]float64
	Queued   int
	Down     bool
}

func (s *Shard) report() *Report {
	r := &Report{
		Shard: int(s.ID()), Reached: s.Now(), Fingerprint: s.Fingerprint(), Messages: s.Messages(),
		Use: s.Segment.UseSoFar(), Circuit: s.circuit, Slaves: s.logins.report(), Devices: map[int]*DeviceReport{},
		Traffic: s.office.Report(), Faults: s.faults.report(), Violations: s.Violations(),
		Events: s.timeline.events, EventsDropped: s.timeline.dropped, History: s.history.History,
	}
	for _, observer := range s.segments {
		// A copy, so that the report does not keep the shard alive.
		segment := observer.report
		r.Segments = append(r.Segments, &segment)
	}
	for index, device := range s.Devices {
		if d := device.report(); d.Restarts != nil || d.Gauges != nil || d.Queued > 0 || d.Down {
			r.Devices[index] = &d
		}
	}
	return r
}

func (d *Device) report() DeviceReport {
	r := DeviceReport{Restarts: d.restarts, Down: d.Cells()[0].Down()}
	if d.Transport != nil {
		r.Queued = d.Transport.Queued()
	}
	for name, read := range d.gauges {
		if r.Gauges == nil {
			r.Gauges = map[string]float64{}
		}
		r.Gauges[name] = read()
	}
	return r
}
