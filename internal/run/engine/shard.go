package engine

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/devices"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/traffic"
	"github.com/remplictl/rempli/medium"
	"github.com/remplictl/rempli/supervision"
)

// Shard is one segment, the devices that it is home to, and their observers.
type Shard struct {
	*kernel.Shard
	Layout  *Layout
	Segment *medium.Segment
	Slots   *supervision.Tree
	Devices map[int]*Device // by index in the plan

	office   *traffic.Office
	segments []*segmentObserver // its own, then those upstream of its bridges
	logins   *loginBook
	timeline timeline
	history  history
	faults   faultBook
	circuit  *CircuitReport
}

// Device is a running device and what has been observed of it.
type Device struct {
	devices.Device
	metering
	index    int
	shard    *Shard
	witness  *traffic.Witness
	restarts map[string]int
	gauges   map[string]func() float64
	routes   map[routeKey]bool // of an access point: each that it ever had, and whether it still does
}

type shardBuilder struct {
	*Shard
	options  *Options
	stations map[int][]medium.Station // by segment, shared within a part
}

func (b shardBuilder) build(island *Island) *Shard {
	p, home := b.Layout.Plan, int(b.ID())
	b.Devices = make(map[int]*Device, len(b.Layout.Homed[home]))
	b.office = b.Layout.traffic.Open(b.Shard.Shard, island.Lookahead)
	b.logins = newLoginBook(b.Shard)

	b.Segment = b.segment(home)
	b.office.WatchAirTime(&b.Segment.Use.Busy)
	b.openChannel(&p.Segments[home])
	observer := b.observe(home)
	observer.sampleUse(b.Segment)
	var wiring link.Wiring
	b.Slots, wiring = devices.StartSegment(b.Segment, p.Segments[home].Layer(), observer, &p.Supervision, b.onSlotSupervision)

	attachments := map[int]*devices.Attachment{}
	for station, device := range p.Segments[home].Stations {
		attachments[device] = &devices.Attachment{Wiring: wiring, Station: station, Observer: observer}
	}
	for _, index := range b.Layout.Homed[home] {
		b.startDevice(index, attachments[index])
	}
	b.scheduleFaults()
	if b.options.OnShard != nil {
		b.options.OnShard(b.Shard)
	}
	return b.Shard
}

func (b shardBuilder) segment(index int) *medium.Segment {
	segment := &b.Layout.Plan.Segments[index]
	if b.stations[index] == nil {
		b.stations[index] = b.Layout.Plan.Stations(segment)
	}
	return &medium.Segment{Name: segment.Name, Home: kernel.ShardID(index), Stations: b.stations[index], Shard: b.Shard.Shard}
}

func (b shardBuilder) observe(segment int) *segmentObserver {
	observer := &segmentObserver{loginBook: b.logins, shard: b.Shard, report: SegmentReport{Segment: segment}}
	b.segments = append(b.segments, observer)
	return observer
}

// upstream wires a bridge to the segment of another shard.
func (b shardBuilder) upstream(bridge int) *devices.Attachment {
	index := b.Layout.Plan.Devices[bridge].Upstream
	segment, observer := &b.Layout.Plan.Segments[index], b.observe(index)
	return &devices.Attachment{
		Wiring:  segment.Layer().Wire(b.segment(index), nil, observer),
		Station: slices.Index(segment.Stations, bridge), Observer: observer,
	}
}

func (b shardBuilder) startDevice(index int, home *devices.Attachment) {
	d := &b.Layout.Plan.Devices[index]
	device := &Device{index: index, shard: b.Shard}
	b.Devices[index] = device
	spec := &devices.Spec{Name: d.Name, Serial: d.Serial, Policy: &b.Layout.Plan.Supervision, OnSupervision: device.onSupervision}
	switch d.Kind {
	case plan.AccessPoint:
		spec.Master, spec.Directory, spec.OnRoute = home, &b.Layout.directory, device.onRoute
	case plan.Bridge:
		spec.Master, spec.Slave = home, b.upstream(index)
	case plan.Node:
		spec.Slave = home
	case plan.Repeater:
		spec.Slave = home
		device.Device = devices.Start(b.Shard.Shard, spec)
		return
	}
	witness, firmware := b.office.Witness(index)
	spec.Drivers = device.drivers(witness, firmware)
	device.Device, device.witness = devices.Start(b.Shard.Shard, spec), witness
	witness.Watch(device.Tree, device.Cell("driver"))
	device.watchMetering()
}
