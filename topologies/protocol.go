package topologies

import (
	"cmp"
	"strings"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
)

// settings are a protocol and its configuration, for one segment or all of a grid's.
type settings struct {
	template plan.Segment // without a layer if the protocol is misspelt
	block    *block       // the chosen protocol's
}

func blockOf(protocol *link.Protocol) string { return cmp.Or(protocol.Block, protocol.Name) }

// decodeSettings reads protocol and every settings block, so that all are checked.
func decodeSettings(b *block) (s settings) {
	l := b.loader
	name := l.protocolNames[0]
	if !b.choice("protocol", &name, l.protocolNames...) && b.has("protocol") {
		name = ""
	}
	var blockTypes []string
	readers := map[string]*link.Protocol{} // of a block that several share, the chosen one or else the last
	for _, protocol := range l.protocols {
		earlier := readers[blockOf(protocol)]
		if earlier == nil {
			blockTypes = append(blockTypes, blockOf(protocol))
		}
		if earlier == nil || earlier.Name != name {
			readers[blockOf(protocol)] = protocol
		}
	}
	for _, blockType := range blockTypes {
		protocol, own := readers[blockType], b.child(blockType)
		if protocol.Name != name && !own.present() {
			continue
		}
		if layer := protocol.Configure(settingsBlock{block: own, stated: &plan.Stated{}}); protocol.Name == name {
			s.block = own
			s.template.Use(protocol, layer)
		}
	}
	return s
}

// configure gives the segment a layer of its own, now that its stations are known.
func (s *site) configure() {
	protocol := s.segment.Description()
	s.dealChannels(s.segment.Profile())
	s.segment.Use(protocol, protocol.Configure(settingsBlock{s.settings, s, &s.segment.Settings}))
	s.checkLimits(s.segment.Profile())
}

// checkFit lets the link layer judge its settings against the finished segment.
func (s *site) checkFit() {
	if check := s.segment.Profile().Check; check != nil && !s.loader.incomplete {
		check(settingsBlock{s.settings, s, &plan.Stated{}}, s.loader.plan.Site(s.segment))
	}
}

func (s *site) checkLimits(profile link.Profile) {
	segment, l := s.segment, s.loader
	switch {
	case segment.Masters > 1 && profile.Channels == 0:
		s.deviceBlock(1).errorf("", "segment %q has %d masters (%s, %s), but protocol %q allows one. Keep one access point or bridge, or use protocol %s.",
			segment.Name, segment.Masters, s.device(0).Name, s.device(1).Name, segment.Protocol, l.protocolsWith(func(p link.Profile) bool { return p.Channels > 1 }))
	case l.incomplete:
	case len(segment.Stations) == 0:
		s.block.warnf("", "segment %q has no devices.", segment.Name)
	case segment.Masters == 0:
		s.block.warnf("", "segment %q has no master, so nothing on it can log in. Give it an access point, or make it a bridge's downstream.", segment.Name)
	}
	for station := segment.Masters; station < len(segment.Stations) && !profile.Repeaters; station++ {
		if s.device(station).Kind == plan.Repeater {
			s.deviceBlock(station).errorf("segment", `repeater %q needs a segment with protocol %s, and %q runs %q, which has none. Make it a node.`,
				s.device(station).Name, l.protocolsWith(func(p link.Profile) bool { return p.Repeaters }), segment.Name, segment.Protocol)
		}
	}
	if slaves := len(segment.Stations) - segment.Masters; profile.Slaves > 0 && slaves > profile.Slaves {
		remedy := "Split it with bridges."
		if profile.MoreSlaves != "" {
			remedy = "Raise " + profile.MoreSlaves + "."
		}
		s.settings.warnf("", "segment %q has %d devices and room for %d, so the rest will be refused. %s", segment.Name, slaves, profile.Slaves, remedy)
	} else if profile.Crowd > 0 && slaves > profile.Crowd {
		s.block.warnf("", "segment %q has %d devices, which is beyond the capacity of %s: with these settings it may take hours to form, or never form, with more than about %d. "+
			"Expect devices that do not log in, and a slow run. Split it with bridges, or raise its bit rate.", segment.Name, slaves, segment.Protocol, profile.Crowd)
	}
}

// protocolsWith names those whose default settings pass a test.
func (l *loader) protocolsWith(test func(link.Profile) bool) lazyText {
	return func() string {
		var names []string
		for _, protocol := range l.protocols {
			if test(plan.DefaultSegment(protocol).Profile()) {
				names = append(names, `"`+protocol.Name+`"`)
			}
		}
		return strings.Join(names, " or ")
	}
}
