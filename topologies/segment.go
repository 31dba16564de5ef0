package topologies

import (
	"github.com/remplictl/rempli/internal/plan"
)

var protocols = []string{
	string(plan.REMPLI), string(plan.Basic), string(plan.PLCNBInterrogation), string(plan.PLCNBContention), string(plan.TRLE),
}

// settings are a protocol and its configuration, for one segment or all of a grid's.
type settings struct {
	template plan.Segment
	block    *block // the chosen protocol's
}

// decodeSettings reads protocol and every settings block, so that all are checked.
func decodeSettings(b *block) settings {
	protocol := string(plan.REMPLI)
	if !b.choice("protocol", &protocol, protocols...) && b.has("protocol") {
		protocol = ""
	}
	s := settings{template: plan.Segment{Protocol: plan.Protocol(protocol)}}
	rempliBlock, basicBlock, plcnbBlock, trleBlock := b.child("rempli"), b.child("basic"), b.child("plcnb"), b.child("trle")
	rempli, basic, trle := decodeREMPLI(rempliBlock), decodeBasic(basicBlock), decodeTRLE(trleBlock)
	plcnb := decodePLCNB(plcnbBlock, s.template.Protocol == plan.PLCNBInterrogation)
	switch s.template.Protocol {
	case plan.REMPLI:
		s.block, s.template.REMPLI = rempliBlock, &rempli
	case plan.Basic:
		s.block, s.template.Basic = basicBlock, &basic
	case plan.PLCNBInterrogation, plan.PLCNBContention:
		s.block, s.template.PLCNB = plcnbBlock, &plcnb
	case plan.TRLE:
		s.block, s.template.TRLE = trleBlock, &trle
	}
	return s
}

func (l *loader) decodeSegment(b *block) {
	chosen, channel := decodeSettings(b), b.child("medium", "kind")
	if b.index == noInstance {
		channel.skip()
		return
	}
	l.addSegment(b, b.instanceName(), chosen, func(s *site) plan.Medium { return decodeMedium(channel, s) })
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
	segment.Name = name
	// Each segment has its own copy, which its protocol's check may complete.
	segment.REMPLI, segment.Basic = copyOf(segment.REMPLI), copyOf(segment.Basic)
	segment.PLCNB, segment.TRLE = copyOf(segment.PLCNB), copyOf(segment.TRLE)
	l.plan.Segments = append(l.plan.Segments, segment)
	l.sites = append(l.sites, &site{loader: l, index: index, block: b, settings: chosen.block, build: build})
}

func copyOf[T any](original *T) *T {
	if original == nil {
		return nil
	}
	return new(*original)
}

// site is a segment whose stations are known, as media and protocol checks see it.
type site struct {
	loader      *loader
	segment     *plan.Segment
	index       int
	block       *block // the segment or grid
	settings    *block // the chosen protocol's
	seated      int    // stations so far
	build       func(*site) plan.Medium
	names       *nameIndex
	hasChannels bool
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
			s.names.add(s.device(station).Name)
		}
	}
	return s.names
}

func (s *site) finish() {
	s.segment = &s.loader.plan.Segments[s.index]
	s.checkStations()
	s.segment.Medium = s.build(s)
	switch s.segment.Protocol {
	case plan.REMPLI:
		checkREMPLI(s)
	case plan.Basic:
		checkBasic(s)
	case plan.PLCNBInterrogation, plan.PLCNBContention:
		checkPLCNB(s)
	case plan.TRLE:
		checkTRLE(s)
	}
	for master := range s.segment.Masters {
		if b := s.deviceBlock(master); !s.hasChannels && s.segment.Protocol != "" && setsChannels(b) {
			b.warnf("channels", "channels has no effect: protocol %q has no logical channels.", s.segment.Protocol)
		}
	}
	s.names = nil
}

func (s *site) checkStations() {
	segment := s.segment
	switch {
	case segment.Protocol == "":
		return
	case segment.Masters > 1 && segment.Protocol != plan.REMPLI && segment.Protocol != plan.Basic:
		s.deviceBlock(1).errorf("", "segment %q has %d masters (%s, %s), but protocol %q allows one. Keep one access point or bridge, or use rempli.",
			segment.Name, segment.Masters, s.device(0).Name, s.device(1).Name, segment.Protocol)
	case s.loader.incomplete:
	case len(segment.Stations) == 0:
		s.block.warnf("", "segment %q has no devices.", segment.Name)
	case segment.Masters == 0:
		s.block.warnf("", "segment %q has no master, so nothing on it can log in. Give it an access point, or make it a bridge's downstream.", segment.Name)
	}
	for station := segment.Masters; station < len(segment.Stations) && segment.Protocol != plan.TRLE; station++ {
		if s.device(station).Kind == plan.Repeater {
			s.deviceBlock(station).errorf("segment", `repeater %q needs a segment with protocol "trle", and %q runs %q, where every node repeats. Make it a node.`,
				s.device(station).Name, segment.Name, segment.Protocol)
		}
	}
}
