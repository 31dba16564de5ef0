package line

import (
	"encoding/binary"
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/phy"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/medium"
)

// Messages from a modem to its station, besides [mac.Indication] and [mac.Confirm].
type (
	// Surveyed answers [Modem.Survey].
	Surveyed struct{ Quiet bool }
	// Blank says that the modem has lost its frame and its filter.
	Blank struct{}
)

// The first word of what passes between a station and its modem.
const (
	opListen = iota
	opSend
	opSurvey
	opIndication
	opConfirm
	opSurveyed
	opBlank
)

// pack lays out words, and a frame after them.
func pack(frame []byte, words ...uint32) []byte {
	b := make([]byte, 0, 4*len(words)+len(frame))
	for _, word := range words {
		b = binary.LittleEndian.AppendUint32(b, word)
	}
	return append(b, frame...)
}

func flag(set bool) uint32 {
	if set {
		return 1
	}
	return 0
}

func schemeWord(s phy.Scheme) uint32 { return uint32(s.Mode)<<phy.MaxGroups | uint32(s.Tones) }

// packed reads what pack wrote.
type packed []byte

func (p *packed) word() uint32 {
	word := binary.LittleEndian.Uint32(*p)
	*p = (*p)[4:]
	return word
}

func (p *packed) flag() bool { return p.word() != 0 }

func (p *packed) scheme() phy.Scheme {
	word := p.word()
	return phy.Scheme{Mode: phy.Mode(word >> phy.MaxGroups), Tones: phy.ToneMap(word & (1<<phy.MaxGroups - 1))}
}

// Modem is a station's end of the wire to its modem. It implements [mac.Modem].
type Modem struct {
	segment *medium.Segment
	delay   kernel.Time
	station uint32
}

// NewModem connects the actor in cell to the modem of that station.
func NewModem(segment *medium.Segment, settings *Settings, station int, cell *kernel.Cell) *Modem {
	m := &Modem{segment, settings.Lookahead(), uint32(station)}
	segment.ListenAtStation(station, func(data []byte) {
		if cell.Down() {
			// The line cannot see into another shard that the modem has lost its power.
			m.Listen(mac.Filter{})
			return
		}
		switch p := packed(data); p.word() {
		case opIndication:
			in := &mac.Indication{
				LQI: phy.LQI(p.word()), Scheme: p.scheme(), Advice: p.scheme(), HighPriority: p.flag(),
				Purpose: mac.Purpose(p.word()), Serial: p.word(),
			}
			in.Frame = p
			cell.Send(in)
		case opConfirm:
			cell.Send(&mac.Confirm{Token: p.word(), Status: mac.Status(p.word()), FellBack: p.flag()})
		case opSurveyed:
			cell.Send(&Surveyed{p.flag()})
		case opBlank:
			cell.Send(&Blank{})
		}
	})
	return m
}

func (m *Modem) post(data []byte) { m.segment.ToMedium(m.segment.Shard.Now()+m.delay, data) }

// Listen sets the filter.
func (m *Modem) Listen(f mac.Filter) {
	m.post(pack(nil, opListen, m.station, uint32(f.EUI>>32), uint32(f.EUI), flag(f.Member), uint32(f.Short), flag(f.Beacons)))
}

// Send hands the modem a frame.
func (m *Modem) Send(r *mac.Request) {
	m.post(pack(r.Frame, opSend, m.station, r.Token, schemeWord(r.Scheme), flag(r.HighPriority), flag(r.WantsToneMap), uint32(r.Purpose)))
}

// Survey asks whether the modem has, for that span, sensed none of the frames that form
// a network and that it can tell without a key: beacons, joins and floods, and
// if scans is set, beacon requests.
func (m *Modem) Survey(span kernel.Time, scans bool) {
	m.post(pack(nil, opSurvey, m.station, uint32(span/time.Millisecond), flag(scans)))
}
