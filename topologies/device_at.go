package topologies

import (
	"slices"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

// decodeAt notes a guest: a device that is no part of its medium's layout, and stands at a place that the layout has.
func (l *loader) decodeAt(b *block, d *plan.Device) {
	var at string
	if d.Kind != plan.Repeater && d.Kind != plan.AccessPoint || !b.text("at", &at) || d.Home() == plan.None || b.index == noInstance {
		return
	}
	if s := l.sites[d.Home()]; s.block.syntax.Type == "grid" {
		b.errorf("at", "a device of a grid is placed by bus, not by at.")
	} else {
		s.guests = append(s.guests, guest{len(l.plan.Devices), at})
	}
}

type guest struct {
	device int
	at     string
}

// layMedium decodes the medium as if the guests were not there, and then adds them.
func (s *site) layMedium(b *block) plan.Medium {
	if len(s.guests) == 0 {
		return withJunctions(decodeMedium(b, s), b, s)
	}
	hosts, inner := *s.segment, *s
	hosts.Stations, hosts.Masters, inner.segment, inner.names, inner.roles = nil, 0, &hosts, nil, nil
	isGuest := map[int]bool{}
	for _, g := range s.guests {
		isGuest[g.device] = true
	}
	for station, device := range s.segment.Stations {
		if !isGuest[device] {
			if hosts.Stations = append(hosts.Stations, device); station < s.segment.Masters {
				hosts.Masters++
			}
		}
	}
	before := s.loader.errors
	m := withJunctions(decodeMedium(b, &inner), b, &inner)
	places := s.placeGuests(&inner, m.Spots)
	switch {
	case s.loader.errors > before:
		return plan.Medium{Kind: m.Kind}
	case m.Circuit != nil:
		s.seatOnCircuit(m.Circuit, places, isGuest)
	case m.Cable != nil:
		cable := *m.Cable
		cable.StationAt = nil
		for _, place := range places {
			if place < len(hosts.Stations) {
				place = m.Cable.StationAt[place]
			}
			cable.StationAt = append(cable.StationAt, place)
		}
		m.Cable = &cable
	case m.Model() != medium.Model(medium.Perfect{}):
		m = plan.Medium{Kind: m.Kind, Links: sharedLinks(m.Model(), len(hosts.Stations), places)}
	}
	return m
}

// withJunctions lists those that a cable or circuit names. They follow its stations.
func withJunctions(m plan.Medium, b *block, s *site) plan.Medium {
	var names []string
	if (m.Cable != nil || m.Circuit != nil) && b.attribute("junctions") != nil && s.loader.errors == 0 && b.list("junctions", &names) {
		for i, name := range names {
			m.Spots = append(m.Spots, plan.Spot{Bus: plan.None, Name: name, Junction: len(s.segment.Stations) + i})
		}
	}
	return m
}

// placeGuests gives, for each station, the host that it is or stands beside, or else its junction.
func (s *site) placeGuests(hosts *site, junctions []plan.Spot) []int {
	placeOf, byDevice := map[string]int{}, map[int]int{}
	var known []string
	for host, device := range hosts.segment.Stations {
		placeOf[hosts.device(host).Name], byDevice[device], known = host, host, append(known, hosts.device(host).Name)
	}
	for _, spot := range junctions {
		placeOf[spot.Name], known = spot.Junction, append(known, spot.Name)
	}
	for _, g := range s.guests {
		name := s.loader.plan.Devices[g.device].Name
		place, found := placeOf[g.at]
		if !found && s.loader.errors == 0 {
			s.loader.deviceBlocks[g.device].errorf("at", "segment %q has no station or junction named %.200q for this device to stand at.%s", s.segment.Name, g.at, hint{g.at, known})
		}
		if _, taken := placeOf[name]; !taken {
			placeOf[name] = place
		}
		byDevice[g.device] = place
	}
	places := make([]int, len(s.segment.Stations))
	for station, device := range s.segment.Stations {
		places[station] = byDevice[device]
	}
	return places
}

func (s *site) seatOnCircuit(n *circuit.Network, places []int, isGuest map[int]bool) {
	hosts, moved := n.Stations, make([]int, len(n.Stations))
	n.Stations, n.Masters = nil, s.segment.Masters
	for station, place := range places {
		if !isGuest[s.segment.Stations[station]] {
			n.Stations, moved[place] = append(n.Stations, hosts[place]), station
			continue
		}
		if place < len(hosts) {
			place = hosts[place].Junction
		}
		d := s.device(station)
		n.Stations = append(n.Stations, circuit.Station{Name: d.Name, Junction: place, Phase: min(d.Phase, n.Phases)})
	}
	for i := range n.Seen {
		n.Seen[i].From, n.Seen[i].To = moved[n.Seen[i].From], moved[n.Seen[i].To]
	}
}

// sharedLinks gives each station the links of its host. Those at one place hear each other without error.
func sharedLinks(model medium.Model, hosts int, places []int) medium.Links {
	links, row := make(medium.Links, len(places)), make([]float64, hosts)
	for from, place := range places {
		model.Row(place, row)
		row[place] = 0
		for to, other := range places {
			if to != from && row[other] < 1 {
				links[from] = append(links[from], medium.Link{To: to, PER: row[other]})
			}
		}
		links[from] = slices.Clip(links[from])
	}
	return links
}
