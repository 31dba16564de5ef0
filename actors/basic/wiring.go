package basic

import (
	"encoding/binary"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

// transmission is a frame at its slot actor.
type transmission struct {
	sender int
	bytes  []byte
}

// reception is what a station's modem has heard: after a collision, no bytes.
type reception struct {
	hops  int
	bytes []byte
}

// What is on the wire does not wait for a hung actor.
func (*transmission) Perishable() {}
func (*reception) Perishable()    {}

// senderBytes hold the station's index on the way to the medium. A frame follows
// them, or one byte that says whether the station works, and so can relay.
const senderBytes = 4

type wiring struct {
	config   *Config
	segment  *medium.Segment
	slots    []*kernel.Cell
	observer link.Observer

	// In the home shard only.
	stationOf map[uint32]int
	paths     *paths
}

// Wire implements link.Layer.
func (c *Config) Wire(segment *medium.Segment, slots []*kernel.Cell, observer link.Observer) link.Wiring {
	w := &wiring{config: c, segment: segment, slots: slots, observer: observer}
	if slots == nil {
		return w
	}
	w.stationOf, w.paths = map[uint32]int{}, newPaths(segment)
	for index, station := range segment.Stations {
		w.stationOf[station.Serial] = index
	}
	segment.ListenAtMedium(func(data []byte) {
		sender := int(binary.BigEndian.Uint32(data))
		if len(data) == senderBytes+1 {
			w.paths.setWorking(sender, data[senderBytes] == 1)
			return
		}
		slots[c.channelAt(segment.Shard.Now())].Send(&transmission{sender, data[senderBytes:]})
	})
	return w
}

func (w *wiring) Slot(index int) func() actor.Actor {
	return func() actor.Actor { return &slot{wiring: w, cell: w.slots[index], channel: index} }
}

func (w *wiring) Station(index int, socket *link.Socket) func() actor.Actor {
	w.segment.ListenAtStation(index, func(data []byte) { socket.Cell.Send(&reception{int(data[0]), data[1:]}) })
	transmit := func(start kernel.Time, f *frame) {
		data := binary.BigEndian.AppendUint32(make([]byte, 0, senderBytes+overheadBytes+len(f.data)), uint32(index))
		w.segment.ToMedium(start+w.config.Lookahead(), f.appendTo(data))
	}
	station := w.segment.Stations[index]
	if station.Role == medium.Master {
		return func() actor.Actor { return newMaster(w.config, socket, transmit, station.Channels) }
	}
	socket.Cell.OnWorking(func(working bool) { w.tellWorking(index, working) })
	return func() actor.Actor { return &slave{config: w.config, socket: socket, transmit: transmit} }
}

// tellWorking goes the way of a frame, since a bridge lives in another shard.
func (w *wiring) tellWorking(station int, working bool) {
	data := append(binary.BigEndian.AppendUint32(nil, uint32(station)), 0)
	if working {
		data[senderBytes] = 1
	}
	w.segment.ToMedium(w.segment.Shard.Now()+w.config.Lookahead(), data)
}

// modem sends a frame in the slot that begins at start.
type modem func(start kernel.Time, f *frame)

func (w *wiring) deliver(station int, at kernel.Time, r reception) {
	w.segment.ToStation(station, at, append([]byte{byte(r.hops)}, r.bytes...))
}
