package topologies

import (
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

func (l *loader) decodeSegment(b *block) {
	chosen, channel := decodeSettings(b), b.child("medium", "kind")
	if b.index == noInstance {
		channel.skip()
		return
	}
	l.addSegment(b, b.instanceName(), chosen, func(s *site) plan.Medium { return s.layMedium(channel) })
}

// addSegment calls build for the medium once the stations are known.
func (l *loader) addSegment(b *block, name string, chosen settings, build func(*site) plan.Medium) {
	index := len(l.plan.Segments)
	b.checkName(name)
	if earlier, duplicate := l.segments.add(name); duplicate {
		b.errorf("", "duplicate name: line %d already makes a segment named %q.", l.sites[earlier].block.place("").Start.Line, name)
		l.incomplete = true
	}
	segment := chosen.template
	segment.Name, segment.Block = name, blockTitle(b.syntax.Type, b.name())
	l.plan.Segments = append(l.plan.Segments, segment)
	l.sites = append(l.sites, &site{loader: l, index: index, block: b, settings: chosen.block, build: build})
}

// site is a segment whose stations are known, as media and protocol checks see it.
type site struct {
	loader   *loader
	segment  *plan.Segment
	index    int
	block    *block // the segment or grid
	settings *block // the chosen protocol's
	seated   int    // stations so far
	guests   []guest
	build    func(*site) plan.Medium
	names    *nameIndex
	roles    []medium.Station
}

// device is the device at a station.
func (s *site) device(station int) *plan.Device {
	return &s.loader.plan.Devices[s.segment.Stations[station]]
}

// deviceBlock is where the device at a station is declared.
func (s *site) deviceBlock(station int) *block {
	return s.loader.deviceBlocks[s.segment.Stations[station]]
}

// stations resolves names and globs from an attribute of b, and reports those that match no station.
func (s *site) stations(b *block, attribute string, patterns ...string) []int {
	return b.matchAll(attribute, s.stationNames(), "station of this segment", patterns)
}

func (s *site) stationNames() *nameIndex {
	if s.names == nil {
		s.names = &nameIndex{}
		for station := range s.segment.Stations {
			s.names.addDevice(s.device(station))
		}
	}
	return s.names
}

// described lists the stations as a link layer or a channel model sees them.
func (s *site) described() []medium.Station {
	if s.roles == nil {
		s.roles = s.loader.plan.Stations(s.segment)
	}
	return s.roles
}

func (s *site) finish() {
	s.segment = &s.loader.plan.Segments[s.index]
	if s.segment.Layer() != nil {
		s.configure()
	}
	s.segment.Medium = s.build(s)
	s.checkFit()
	s.names, s.roles = nil, nil
}
