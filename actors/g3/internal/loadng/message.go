package loadng

import (
	"encoding/binary"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
)

// Type is a message's type.
type Type uint8

// The types.
const (
	RREQ Type = iota
	RREP
	RERR
)

// Metric is the length of a path.
type Metric struct {
	WeakLinks, Hops uint8
	Cost            uint16
}

// Better orders paths by weak links, then cost, then hops.
func (m Metric) Better(other Metric) bool {
	switch {
	case m.WeakLinks != other.WeakLinks:
		return m.WeakLinks < other.WeakLinks
	case m.Cost != other.Cost:
		return m.Cost < other.Cost
	}
	return m.Hops < other.Hops
}

// Message is a route request, reply or error.
type Message struct {
	Type                    Type
	Destination, Originator mac.Short
	HopLimit                uint8

	// Of a request or reply:
	Sequence        uint16
	Repair, Unicast bool
	Metric

	Unreachable mac.Short // of an error
}

const (
	repairBit     = 0x80
	unicastBit    = 0x40
	compositeCost = 0x0F // the metric type
)

// Append encodes the message.
func (m *Message) Append(to []byte) []byte {
	word := binary.BigEndian.AppendUint16
	to = word(word(append(to, byte(m.Type)), uint16(m.Destination)), uint16(m.Originator))
	if m.Type == RERR {
		return append(word(append(to, 0), uint16(m.Unreachable)), m.HopLimit<<4)
	}
	flags := byte(compositeCost)
	if m.Repair {
		flags |= repairBit
	}
	if m.Unicast {
		flags |= unicastBit
	}
	return append(word(append(word(to, m.Sequence), flags), m.Cost), m.HopLimit<<4|m.Hops, m.WeakLinks<<4)
}

// Read decodes a message.
func Read(b []byte) (m Message, ok bool) {
	word := binary.BigEndian.Uint16
	switch {
	case len(b) == 9 && Type(b[0]) == RERR:
		m = Message{Unreachable: mac.Short(word(b[6:])), HopLimit: b[8] >> 4}
	case len(b) == 12 && Type(b[0]) <= RREP && b[7]&0x0F == compositeCost:
		m = Message{
			Sequence: word(b[5:]), Repair: b[7]&repairBit != 0, Unicast: b[7]&unicastBit != 0,
			HopLimit: b[10] >> 4, Metric: Metric{WeakLinks: b[11] >> 4, Hops: b[10] & 0x0F, Cost: word(b[8:])},
		}
	default:
		return m, false
	}
	m.Type, m.Destination, m.Originator = Type(b[0]), mac.Short(word(b[1:])), mac.Short(word(b[3:]))
	return m, true
}
