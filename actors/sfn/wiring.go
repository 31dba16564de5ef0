package sfn

import (
	"encoding/binary"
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
	m := modem{w, int32(index)}
	if station.Role == medium.Master {
		return func() actor.Actor { return newMaster(w.config, socket, m, station.Channels) }
	}
	return func() actor.Actor { return newSlave(w.config, socket, m, station.Role == medium.Repeater) }
}

// A parcel to the home shard is the sender, the slot and then the frame.
const (
	parcelSlot  = 4
	parcelFrame = 12
)

func (w *wiring) fromAfar(parcel []byte) {
	sender, s := int32(binary.BigEndian.Uint32(parcel)), slot(binary.BigEndian.Uint64(parcel[parcelSlot:]))
	w.air.signal(s, parcel[parcelFrame:]).join(sender)
}

func (w *wiring) listenFromAfar(station int, cell *kernel.Cell) {
	rx := &reception{}
	w.segment.ListenAtStation(station, func(frame []byte) {
		if rx.read(w.config, w.config.slotAt(cell.Now())-1, frame) {
			cell.Send(rx)
		}
	})
}

// reception is a frame with a sound checksum. All who hear it share one.
type reception struct {
	header
	slot    slot
	channel int
	// flood is the slot in which repetition ends. On one channel that tells a
	// new frame from a copy.
	flood    slot
	repeated *signal // the copy with one level less, once someone has sent it
	payload  []byte
}

// garbled tells a master of a slot that held a signal but no frame.
type garbled struct{ channel int }

func (*reception) Perishable() {}
func (*garbled) Perishable()   {}

func (rx *reception) read(c *Config, s slot, frame []byte) (ok bool) {
	rx.payload, ok = rx.decode(frame)
	rx.slot, rx.channel, rx.flood, rx.repeated = s, c.channel(s), c.after(s, int(rx.level)), nil
	return ok
}

// modem is one station's transmitter.
type modem struct {
	wiring  *wiring
	station int32
}

// transmit sends a frame in s, which is the next slot of its channel.
func (m modem) transmit(s slot, h *header, payload []byte) *signal {
	w := m.wiring
	w.scratch = h.encode(w.scratch, payload)
	if w.air != nil {
		sent := w.air.signal(s, w.scratch)
		sent.join(m.station)
		return sent
	}
	parcel := w.parcels.take(parcelFrame + len(w.scratch))
	binary.BigEndian.PutUint32(parcel, uint32(m.station))
	binary.BigEndian.PutUint64(parcel[parcelSlot:], uint64(s))
	copy(parcel[parcelFrame:], w.scratch)
	w.segment.ToMedium(w.config.commitTime(s)+w.config.Lookahead(), parcel)
	return nil
}

// repeat sends a frame on with one level less. All its repeaters send the same
// bytes, so only the first needs to work them out.
func (m modem) repeat(rx *reception) {
	if rx.repeated != nil {
		rx.repeated.join(m.station)
		return
	}
	lowered := rx.header
	lowered.level--
	rx.repeated = m.transmit(m.wiring.config.after(rx.slot, 1), &lowered, rx.payload)
}

// arena cuts the bytes that leave a shard from larger blocks, to save allocations.
type arena []byte

func (a *arena) take(n int) []byte {
	const block = 1024
	if len(*a) < n {
		*a = make([]byte, max(n, block))
	}
	taken := (*a)[:n:n]
	*a = (*a)[n:]
	return taken
}
