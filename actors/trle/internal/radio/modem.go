package radio

import (
	"encoding/binary"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
)

// Signal is one transmission.
type Signal struct {
	Turn     cycle.Turn
	LinkAck  bool        // in the turn's place for an acknowledgement
	Ahead    kernel.Time // the error of its sender's clock
	PowerDBm int8        // 0 is the power that the channel model assumes
	PSDU     []byte
}

// Reception is a frame with a sound FCS. All who hear it share the frame, so none may change it.
type Reception struct {
	Signal
	*frame.Frame
	LQI uint8 // 255 times the link's share of frames that arrive
}

// Perishable implements kernel.Perishable: a hung actor misses its slots.
func (*Reception) Perishable() {}

// Listener is the station behind a modem.
type Listener interface {
	// Awake reports whether the receiver is on for the turn's frame.
	Awake(cycle.Turn) bool
}

// Modem is one station's transceiver. It outlasts the station's restarts.
type Modem struct {
	Listener Listener
	// BeaconsClashedAt is when beacons last collided at the listening station. It
	// serves to explain a result, and never steers the station.
	BeaconsClashedAt kernel.Time

	air     *Air
	station int
	cell    *kernel.Cell
}

// Modem connects the actor in cell, which is then sent each *Reception.
func (a *Air) Modem(station int, cell *kernel.Cell) *Modem {
	m := &Modem{air: a, station: station, cell: cell}
	if a.slots != nil {
		a.modems[station] = m
	} else {
		a.segment.ListenAtStation(station, m.fromAfar)
	}
	return m
}

// Transmit is due at the turn's Commit, or for a link acknowledgement at its FrameEnd.
func (m *Modem) Transmit(s Signal) {
	if a := m.air; a.slots != nil {
		a.submit(m.station, s)
	} else {
		a.segment.ToMedium(m.cell.Now()+a.schedule.Lookahead(), pack(uint32(m.station), s))
	}
}

func (m *Modem) awake(s *Signal) bool {
	return m.Listener != nil && !m.cell.Down() && (s.LinkAck || m.Listener.Awake(s.Turn))
}

func (m *Modem) fromAfar(parcel []byte) {
	if lqi, s := unpack(parcel); m.awake(&s) {
		if len(s.PSDU) == 0 {
			m.BeaconsClashedAt = m.cell.Now()
		} else if f, err := frame.Decode(s.PSDU); err == nil {
			m.cell.Send(&Reception{s, f, uint8(lqi)})
		}
	}
}

// A parcel between shards is a signal and one word: its sender on the way to
// the medium, and its LQI on the way back. One without bytes stands for beacons that collided.
const (
	parcelTurn    = 4
	parcelAhead   = 12
	parcelPower   = 20
	parcelLinkAck = 21
	parcelPSDU    = 22
)

func pack(word uint32, s Signal) []byte {
	b := make([]byte, parcelPSDU, parcelPSDU+len(s.PSDU))
	binary.LittleEndian.PutUint32(b, word)
	binary.LittleEndian.PutUint64(b[parcelTurn:], uint64(s.Turn))
	binary.LittleEndian.PutUint64(b[parcelAhead:], uint64(s.Ahead))
	if b[parcelPower] = byte(s.PowerDBm); s.LinkAck {
		b[parcelLinkAck] = 1
	}
	return append(b, s.PSDU...)
}

func unpack(b []byte) (word uint32, s Signal) {
	return binary.LittleEndian.Uint32(b), Signal{
		Turn:     cycle.Turn(binary.LittleEndian.Uint64(b[parcelTurn:])),
		Ahead:    kernel.Time(binary.LittleEndian.Uint64(b[parcelAhead:])),
		PowerDBm: int8(b[parcelPower]), LinkAck: b[parcelLinkAck] == 1, PSDU: b[parcelPSDU:],
	}
}
