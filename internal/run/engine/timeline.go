package engine

import (
	"cmp"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// The timeline keeps the first events of each shard, and of those the first of the run.
const (
	maxShardEvents = 50_000
	maxRunEvents   = 200_000
)

// Event is a line of the timeline. Device and Peer are indices or plan.None;
// an event without a device is about the shard's segment.
type Event struct {
	At           kernel.Time
	Kind         string
	Device, Peer int
	Detail       string
}

type timeline struct {
	events  []Event
	dropped int64
}

func (s *Shard) record(e Event) {
	e.At = s.Now()
	if len(s.timeline.events) < maxShardEvents {
		s.timeline.events = append(s.timeline.events, e)
	} else {
		s.timeline.dropped++
	}
}

func (m *merger) mergeTimeline() {
	name := func(device int, otherwise string) string {
		if device == plan.None {
			return otherwise
		}
		return m.Plan.Devices[device].Name
	}
	events := []result.Event{}
	for _, report := range m.reports {
		m.result.TimelineDropped += report.EventsDropped
		for _, e := range report.Events {
			events = append(events, result.Event{
				AtS: e.At.Seconds(), Kind: e.Kind, Detail: e.Detail,
				Device: name(e.Device, m.Plan.Segments[report.Shard].Name), Peer: name(e.Peer, ""),
			})
		}
	}
	slices.SortStableFunc(events, func(a, b result.Event) int { return cmp.Compare(a.AtS, b.AtS) })
	m.result.Timeline = events[:min(len(events), maxRunEvents)]
	m.result.TimelineDropped += int64(len(events) - len(m.result.Timeline))
}
