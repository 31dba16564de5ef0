package basic

import (
	"github.com/remplictl/rempli/medium"
)

// filters are the modems' address filters for invitations, by master. A slave that
// is logged in has no use for an invitation, unless it shows that the master has
// restarted. They are nil outside the home shard, where a modem passes on all.
type filters map[uint32]*filter

// filter holds the stations that are logged in at one incarnation of a master.
type filter struct {
	epoch    uint16
	stations medium.Set
}

func newFilters(stations []medium.Station) filters {
	fs := filters{}
	for _, station := range stations {
		if station.Role == medium.Master {
			fs[station.Serial] = &filter{stations: medium.NewSet(len(stations))}
		}
	}
	return fs
}

func (fs filters) loggedIn(station int, u *unit) {
	if f := fs[u.master]; f != nil {
		if f.epoch != u.epoch {
			f.epoch = u.epoch
			clear(f.stations)
		}
		f.stations.Add(station)
	}
}

func (fs filters) loggedOff(station int, u *unit) {
	if f := fs[u.master]; f != nil {
		f.stations.Remove(station)
	}
}

func (fs filters) restarted(station int) {
	for _, f := range fs {
		f.stations.Remove(station)
	}
}

// ignoring gives the stations whose modems drop a frame, or nil.
func (fs filters) ignoring(sent *frame) medium.Set {
	if f := fs[sent.master]; f != nil && sent.kind == invite && sent.epoch == f.epoch {
		return f.stations
	}
	return nil
}
