package analysis

import (
	"crypto/sha256"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/remplictl/rempli/internal/plan"
)

// Format is the version of a Report's JSON.
const Format = 1

// Report holds the answers for every segment, by name.
type Report struct {
	Format   int                 `json:"format"`
	Segments map[string]*Segment `json:"segments"`
}

// Segment holds the answers that its protocol has.
type Segment struct {
	Protocol plan.Protocol `json:"protocol"`
	Slaves   int           `json:"slaves"`
	*Polling
	TRLE *PAN `json:"trle,omitempty"`
}

func (s *Segment) solved() bool { return s.Polling != nil || s.TRLE != nil }

// Polling is what it costs to poll the slaves of a REMPLI segment at their best levels.
type Polling struct {
	// CycleSlots is equation 5. With several masters it is the mean cost of a
	// poll times the reachable slaves, as in the result of a run.
	CycleSlots  float64            `json:"poll_cycle_slots"`
	Depth       int                `json:"depth"`       // the most hops in either direction
	Unreachable []string           `json:"unreachable"` // by every master
	Masters     map[string]*Master `json:"masters"`
}

// Master is one master's polling cycle over the slaves that it can reach.
type Master struct {
	Channels       int               `json:"channels"`
	CycleSlots     float64           `json:"poll_cycle_slots"`
	CycleS         float64           `json:"poll_cycle_s"` // with all its channels at work
	RetriesPerPoll float64           `json:"retries_per_poll"`
	PeriodicLoad   float64           `json:"periodic_load"` // equation 7 for the segment's poll blocks
	Depth          int               `json:"depth"`
	Slaves         map[string]Levels `json:"slaves"`
	Unreachable    []string          `json:"unreachable"`
}

// Analyze works out every segment of a plan.
func Analyze(p *plan.Plan) *Report {
	report := &Report{Format, map[string]*Segment{}}
	solved := solutions{}
	for i := range p.Segments {
		segment := &p.Segments[i]
		answers := &Segment{Protocol: segment.Protocol, Slaves: len(segment.Stations) - segment.Masters}
		switch segment.Protocol {
		case plan.REMPLI:
			answers.Polling = polling(p, segment, solved.levels(segment))
		case plan.TRLE:
			answers.TRLE = pan(p, segment)
		}
		report.Segments[segment.Name] = answers
	}
	return report
}

// solutions shares the work among equal segments: levels by master, then slave.
type solutions map[[sha256.Size]byte][][]Levels

func (s solutions) levels(segment *plan.Segment) [][]Levels {
	stations, maxLevel := len(segment.Stations), segment.REMPLI.MaxLevel
	hash := sha256.New()
	if err := msgpack.NewEncoder(hash).EncodeMulti(stations, segment.Masters, maxLevel, &segment.Medium); err != nil {
		panic(err) // a plan is plain data, and a hash takes any
	}
	key := [sha256.Size]byte(hash.Sum(nil))
	if s[key] == nil {
		n := newNetwork(segment.Medium.Model(), stations, segment.Masters, maxLevel)
		for master := range segment.Masters {
			s[key] = append(s[key], n.levels(master))
		}
	}
	return s[key]
}

func polling(p *plan.Plan, segment *plan.Segment, levels [][]Levels) *Polling {
	all := &Polling{Unreachable: []string{}, Masters: map[string]*Master{}}
	polls := 0
	for i, own := range levels {
		device := &p.Devices[segment.Stations[i]]
		m := cycle(p, segment, len(device.Channels), own)
		all.Masters[device.Name], all.Depth = m, max(all.Depth, m.Depth)
		all.CycleSlots += m.CycleSlots
		polls += len(m.Slaves)
	}
	slaves := segment.Stations[segment.Masters:]
	for i, device := range slaves {
		reachable := false
		for _, own := range levels {
			reachable = reachable || own[i].reachable()
		}
		if !reachable {
			all.Unreachable = append(all.Unreachable, p.Devices[device].Name)
		}
	}
	if polls > 0 {
		all.CycleSlots *= float64(len(slaves)-len(all.Unreachable)) / float64(polls)
	}
	return all
}

func cycle(p *plan.Plan, segment *plan.Segment, channels int, levels []Levels) *Master {
	m := &Master{Channels: channels, Slaves: make(map[string]Levels, len(levels)), Unreachable: []string{}}
	for i, l := range levels {
		name := p.Devices[segment.Stations[segment.Masters+i]].Name
		if !l.reachable() {
			m.Unreachable = append(m.Unreachable, name)
			continue
		}
		m.Slaves[name], m.Depth = l, max(m.Depth, l.Down+1, l.Up+1)
		m.CycleSlots += l.Slots
		m.RetriesPerPoll += 1/l.Success - 1
	}
	m.RetriesPerPoll /= float64(max(len(m.Slaves), 1))
	config := segment.REMPLI
	m.CycleS = m.CycleSlots * config.Slot.Seconds() * float64(config.Interleave) / float64(max(channels, 1))
	for _, poll := range config.Polls {
		share := 1.0
		if poll.Slaves > 0 && poll.Slaves < len(m.Slaves) {
			share = float64(poll.Slaves) / float64(len(m.Slaves))
		}
		if poll.Every > 0 {
			m.PeriodicLoad += share * m.CycleS / poll.Every.Seconds()
		}
	}
	return m
}
