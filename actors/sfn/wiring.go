package sfn

import (
	"strconv"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

var _ link.Layer = (*Config)(nil)

// BitRate implements link.Layer.
func (c *Config) BitRate() float64 { return float64(c.frameBits()) / c.Slot.Seconds() }

func (c *Config) frameBits() int64 { return int64(c.FrameBytes) * 8 }

// Slots implements link.Layer. There is a slot actor for each logical channel.
func (c *Config) Slots() []string {
	names := make([]string, c.Interleave)
	for i := range names {
		names[i] = "slot-" + strconv.Itoa(i)
	}
	return names
}

// capacity lets one peer keep every channel busy, with a frame to follow.
func (c *Config) capacity(channels int) link.Capacity {
	return link.Capacity{PayloadBytes: c.FrameBytes - OverheadBytes, Room: c.Queue, PeerRoom: min(channels+1, c.Queue)}
}

// Wire implements link.Layer.
func (c *Config) Wire(segment *medium.Segment, slots []*kernel.Cell, _ link.Observer) link.Wiring {
	w := &wiring{config: c, segment: segment}
	if slots != nil {
		w.air = newAir(c, segment, slots)
		segment.ListenAtMedium(w.fromAfar)
	}
	return w
}

// wiring is the modems of a segment's stations in one shard. A modem checks and
// makes checksums, and carries frames to and from the slot actors.
type wiring struct {
	config  *Config
	segment *medium.Segment
	air     *air // nil outside the home shard
	scratch []byte
	parcels arena
	plain   bool // see air.plain
}

func (w *wiring) Slot(index int) func() actor.Actor {
	return func() actor.Actor { return newSlotActor(w.air, index) }
}

func (w *wiring) Station(index int, socket *link.Socket) func() actor.Actor {
	if w.air != nil {
		w.air.cells[index] = socket.Cell
	} else {
		w.listenFromAfar(index, socket.Cell)
	}
	station := &w.segment.Stations[index]
	m := modem{w, index}
	if station.Role == medium.Master {
		return func() actor.Actor { return newMaster(w.config, socket, m, station.Channels) }
	}
	socket.Cell.OnWorking(func(working bool) {
		if working {
			m.order(order{kind: resumeOrder})
		} else {
			m.order(order{kind: suspendOrder})
		}
	})
	return func() actor.Actor { return newSlave(w.config, socket, m, station.Role == medium.Repeater) }
}

// fromAfar takes a bridge's parcel in the home shard.
func (w *wiring) fromAfar(parcel []byte) {
	kind, station, when, data := unpack(parcel)
	if kind != newOrder {
		w.air.send(slot(when), int(station), data, kind == repeatedFrame)
		return
	}
	given := order{kind: orderKind(data[0]), boot: data[1], master: uint32(when)}
	if at := w.air.obey(int(station), given); given.kind == rouseOrder {
		w.segment.ToStation(int(station), w.segment.Shard.Now()+w.config.Lookahead(), w.parcels.pack(invitedLast, given.master, int64(at), nil))
	}
}

func (w *wiring) listenFromAfar(station int, cell *kernel.Cell) {
	rx := &reception{}
	w.segment.ListenAtStation(station, func(parcel []byte) {
		kind, master, when, frame := unpack(parcel)
		if kind == invitedLast {
			cell.Send(&lastInvited{master, kernel.Time(when)})
			return
		}
		if rx.read(w.config, slot(when), w.config.channel(slot(when)), frame); kind == heardFrame {
			cell.Send(rx)
		} else {
			cell.Shard().Note(nil, cell, rx)
		}
	})
}
