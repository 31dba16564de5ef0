package plan

import (
	"cmp"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

// Protocol names a link layer as a topology does.
type Protocol string

// Layer is the segment's link layer, or nil for an unknown protocol.
func (s *Segment) Layer() link.Layer { return s.layer }

// Description is that of the segment's link layer.
func (s *Segment) Description() *link.Protocol { return s.description }

// Profile is that of the segment's link layer, with its defaults filled in.
func (s *Segment) Profile() (profile link.Profile) {
	if s.description != nil && s.description.Profile != nil {
		profile = s.description.Profile(s.layer)
	}
	profile.Formation, profile.Timeout = cmp.Or(profile.Formation, 2*time.Minute), cmp.Or(profile.Timeout, 5*time.Minute)
	return profile
}

// MostMasters is how many can share the segment, each with a channel of its own.
func (s *Segment) MostMasters() int {
	profile := s.Profile()
	return max(1, profile.Channels-len(profile.Disabled))
}

// DefaultSegment has no stations, and a protocol with its default settings.
func DefaultSegment(protocol *link.Protocol) *Segment {
	s := &Segment{}
	s.Use(protocol, protocol.Configure(s.Settings.Again(nil)))
	return s
}

// Pace is the longest formation and the longest timeout of the plan's link layers.
func (p *Plan) Pace() (formation, timeout time.Duration) {
	for i := range p.Segments {
		profile := p.Segments[i].Profile()
		formation, timeout = max(formation, profile.Formation), max(timeout, profile.Timeout)
	}
	return formation, timeout
}

// Stations describes a segment's stations to its link layer.
func (p *Plan) Stations(s *Segment) []medium.Station {
	stations := make([]medium.Station, len(s.Stations))
	for i, device := range s.Stations {
		d := &p.Devices[device]
		stations[i] = medium.Station{Name: d.Name, Serial: d.Serial, Role: medium.Slave, Shard: kernel.ShardID(d.Home())}
		if i < s.Masters {
			stations[i].Role, stations[i].Channels = medium.Master, d.Channels
		} else if d.Kind == Repeater {
			stations[i].Role = medium.Repeater
		}
	}
	return stations
}

// Site describes a whole segment to its link layer.
func (p *Plan) Site(s *Segment) *link.Site {
	return &link.Site{
		Name: s.Name, Stations: p.Stations(s), Masters: s.Masters, Model: p.Model(s),
		Once: func(_ any, solve func() any) any { return solve() },
	}
}
