package sfn

import (
	"encoding/binary"

	"github.com/remplictl/rempli/actors/kernel"
)

// reception is a frame with a sound checksum. All who hear it share one.
type reception struct {
	header
	slot    slot
	channel int
	// flood is the slot in which repetition ends. On one channel that tells a
	// new frame from a copy.
	flood    slot
	payload  []byte
	foreseen bool // its flood was worked out in one step
	answered bool // by the modem, for a slave at rest
}

// garbled tells a master of a slot that held a signal but no frame.
type garbled struct{ channel int }

// lastInvited is a bridge's modem's answer to a rouseOrder.
type lastInvited struct {
	master uint32
	at     kernel.Time
}

func (*reception) Perishable() {}
func (*garbled) Perishable()   {}

// read takes a frame as a modem made it. One that noise has changed never gets this far.
func (rx *reception) read(c *Config, s slot, channel int, frame []byte) {
	rx.header.read(frame)
	rx.slot, rx.channel, rx.flood, rx.payload = s, channel, c.after(s, int(rx.level)), payloadOf(frame)
}

// modem is one station's transmitter.
type modem struct {
	*wiring
	station int
}

func (m modem) lot() lot { return lotOf(m.segment, m.station) }

// transmit sends a frame in s, which is the next slot of its channel.
func (m modem) transmit(s slot, h *header, payload []byte) {
	m.scratch = h.encode(m.scratch, payload)
	m.send(s, ownFrame)
}

// repeat sends a frame on with one level less, for an actor whose modem is plain.
func (m modem) repeat(rx *reception) {
	lowered := rx.header
	lowered.level--
	m.scratch = lowered.encode(m.scratch, rx.payload)
	m.send(m.config.after(rx.slot, 1), repeatedFrame)
}

func (m modem) send(s slot, kind parcelKind) {
	if m.air != nil {
		m.air.send(s, m.station, m.scratch, kind == repeatedFrame)
		return
	}
	m.segment.ToMedium(m.config.commitTime(s)+m.config.Lookahead(), m.parcels.pack(kind, uint32(m.station), int64(s), m.scratch))
}

// order changes the modem's orders. A bridge's modem is in the shard of the slot
// actors, so it obeys one lookahead later and gives its answer in a lastInvited.
func (m modem) order(o order) (invitedAt kernel.Time, answered bool) {
	if m.air != nil {
		return m.air.obey(m.station, o), true
	}
	parcel := m.parcels.pack(newOrder, uint32(m.station), int64(o.master), []byte{byte(o.kind), o.boot})
	m.segment.ToMedium(m.segment.Shard.Now()+m.config.Lookahead(), parcel)
	return 0, false
}

// A parcel between a bridge and its upstream medium is a kind, two numbers and some bytes.
type parcelKind byte

const (
	ownFrame      parcelKind = iota // the sender, the slot, the frame
	repeatedFrame                   // likewise
	newOrder                        // the station, the master, the order's kind and boot count

	heardFrame  // nothing, the slot, the frame
	notedFrame  // likewise, but the modem has dealt with it and only a trace wants it
	invitedLast // the master, the time

	parcelHeader = 13
)

// arena cuts the bytes that leave a shard from larger blocks, to save allocations.
type arena []byte

func (a *arena) pack(kind parcelKind, who uint32, when int64, data []byte) []byte {
	const block = 512
	n := parcelHeader + len(data)
	if len(*a) < n {
		*a = make([]byte, max(n, block))
	}
	parcel := (*a)[:n:n]
	*a, parcel[0] = (*a)[n:], byte(kind)
	binary.BigEndian.PutUint32(parcel[1:], who)
	binary.BigEndian.PutUint64(parcel[5:], uint64(when))
	copy(parcel[parcelHeader:], data)
	return parcel
}

func unpack(parcel []byte) (kind parcelKind, who uint32, when int64, data []byte) {
	return parcelKind(parcel[0]), binary.BigEndian.Uint32(parcel[1:]), int64(binary.BigEndian.Uint64(parcel[5:])), parcel[parcelHeader:]
}
