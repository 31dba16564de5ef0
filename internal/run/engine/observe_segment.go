package engine

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/stats"
	"github.com/remplictl/rempli/internal/run/why"
	"github.com/remplictl/rempli/medium"
)

// useSamples is into how many parts a run is cut for the use of a medium over time.
const useSamples = result.UtilisationParts

// segmentObserver implements link.Observer for one segment in one shard.
type segmentObserver struct {
	*loginBook
	shard  *Shard
	report SegmentReport
}

func (o *segmentObserver) Counters() *link.Counters { return &o.report.Counters }

func (o *segmentObserver) Count(name string, n int64) {
	if o.report.Counts == nil {
		o.report.Counts = map[string]int64{}
	}
	o.report.Counts[name] += n
}

func (o *segmentObserver) Sample(name string, value float64) {
	histogram := o.report.Samples[name]
	if histogram == nil {
		if o.report.Samples == nil {
			o.report.Samples = map[string]*stats.Histogram{}
		}
		histogram = &stats.Histogram{}
		o.report.Samples[name] = histogram
	}
	histogram.Add(value)
}

func (o *segmentObserver) Gauge(serial uint32, name string, read func() float64) {
	device := o.shard.Devices[o.shard.Layout.DeviceWithSerial(serial)]
	if device.gauges == nil {
		device.gauges = map[string]func() float64{}
	}
	device.gauges[name] = read
}

func (o *segmentObserver) Explain(serial uint32, reason string) {
	if device := o.shard.Layout.DeviceWithSerial(serial); device != plan.None {
		if o.report.Explanations == nil {
			o.report.Explanations = map[int]string{}
		}
		o.report.Explanations[device] = reason
	}
}

func (o *segmentObserver) Event(serial uint32, kind, detail string) {
	o.shard.record(Event{Kind: kind, Device: o.shard.Layout.DeviceWithSerial(serial), Peer: plan.None, Detail: detail})
}

func (o *segmentObserver) Parent(serial, parent uint32) {
	if device := o.shard.Layout.DeviceWithSerial(serial); device != plan.None {
		if o.report.Parents == nil {
			o.report.Parents = map[int]int{}
		}
		old, had := o.report.Parents[device]
		if o.report.Parents[device] = o.shard.Layout.DeviceWithSerial(parent); had && old != o.report.Parents[device] {
			o.shard.history.moved(why.Move{At: o.shard.Now(), Device: device, From: old})
		}
	}
}

// sampleUse notes the medium's air time at the end of each part of the run but the last.
func (o *segmentObserver) sampleUse(segment *medium.Segment) {
	step := useStep(o.shard.Layout.Plan)
	if taken := len(o.report.BusyOverTime); step > 0 && taken < useSamples-1 {
		o.shard.At(step*kernel.Time(taken+1), func() {
			o.report.BusyOverTime = append(o.report.BusyOverTime, segment.UseSoFar().Busy)
			o.sampleUse(segment)
		})
	}
}

func useStep(p *plan.Plan) kernel.Time { return p.Duration / useSamples }
