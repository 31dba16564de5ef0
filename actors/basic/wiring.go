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

	// The messages of the present instant, which their receivers borrow.
	sent  transmission
	heard [maxDelay + 1]reception // by hops

	// In the home shard only.
	stationOf map[uint32]int
	cells     []*kernel.Cell // nil for a station in another shard
	filters   filters
	paths     *paths
}

// Wire implements link.Layer.
func (c *Config) Wire(segment *medium.Segment, slots []*kernel.Cell, observer link.Observer) link.Wiring {
	w := &wiring{config: c, segment: segment, slots: slots, observer: observer}
	if slots == nil {
		return w
	}
	w.stationOf, w.paths = map[uint32]int{}, newPaths(segment)
	w.cells, w.filters = make([]*kernel.Cell, len(segment.Stations)), newFilters(segment.Stations)
	for index, station := range segment.Stations {
		w.stationOf[station.Serial] = index
	}
	segment.ListenAtMedium(func(data []byte) {
		sender := int(binary.BigEndian.Uint32(data))
		if len(data) == senderBytes+1 {
			w.paths.setWorking(sender, data[senderBytes] == 1)
			return
		}
		w.sent = transmission{sender, data[senderBytes:]}
		slots[c.channelAt(segment.Shard.Now())].Send(&w.sent)
	})
	return w
}

func (w *wiring) Slot(index int) func() actor.Actor {
	return func() actor.Actor { return &slot{wiring: w, cell: w.slots[index], channel: index} }
}

func (w *wiring) Station(index int, socket *link.Socket) func() actor.Actor {
	w.segment.ListenAtStation(index, func(data []byte) { w.hand(socket.Cell, int(data[0]), data[1:]) })
	if w.cells != nil {
		w.cells[index] = socket.Cell
	}
	station := w.segment.Stations[index]
	if station.Role == medium.Master {
		return func() actor.Actor { return newMaster(w.config, socket, modem{w, index}, station.Channels) }
	}
	socket.Cell.OnWorking(func(working bool) { w.tellWorking(index, working) })
	return func() actor.Actor { return &slave{config: w.config, socket: socket, modem: modem{w, index}} }
}

// tellWorking goes the way of a frame, since a bridge lives in another shard.
func (w *wiring) tellWorking(station int, working bool) {
	data := append(binary.BigEndian.AppendUint32(nil, uint32(station)), 0)
	if working {
		data[senderBytes] = 1
	}
	w.segment.ToMedium(w.segment.Shard.Now()+w.config.Lookahead(), data)
}

// modem is a station's end of the wiring.
type modem struct {
	*wiring
	station int
}

// transmit sends a frame in the slot that begins at start.
func (m modem) transmit(start kernel.Time, f *frame) {
	data := binary.BigEndian.AppendUint32(make([]byte, 0, senderBytes+overheadBytes+len(f.data)), uint32(m.station))
	m.segment.ToMedium(start+m.config.Lookahead(), f.appendTo(data))
}

func (w *wiring) deliver(station int, at kernel.Time, r reception) {
	w.segment.ToStation(station, at, append(append(make([]byte, 0, 1+len(r.bytes)), byte(r.hops)), r.bytes...))
}

// deliverToAll is deliver for the stations of the home shard that a frame for all has reached whole.
// It takes their hops, or 0 for every other station.
func (w *wiring) deliverToAll(hops []uint8, at kernel.Time, bytes []byte) {
	w.segment.Shard.At(at, func() {
		f := parse(bytes)
		ignoring := w.filters.ignoring(&f)
		for station, hops := range hops {
			if hops > 0 && (ignoring == nil || !ignoring.Has(station)) {
				w.hand(w.cells[station], int(hops), bytes)
			}
		}
	})
}

func (w *wiring) hand(cell *kernel.Cell, hops int, bytes []byte) {
	r := &w.heard[hops]
	r.hops, r.bytes = hops, bytes
	cell.Send(r)
}
