// Package presence is the keep-alive that gives G3-PLC the logins and logouts of
// the link contract. It is this project's own and rides in UDP, like an application.
//
// It imports nothing of the project.
package presence

import "encoding/binary"

// Type is a message's type.
type Type uint8

// The types.
const (
	// Hello logs a meter in, tells its status, and keeps it logged in.
	Hello Type = 1 + iota
	// Welcome answers it.
	Welcome
	// RollCall asks for a Hello, since the coordinator has restarted or logged the meter out.
	RollCall
)

// Message is one of them.
type Message struct {
	Type Type
	// Of a Hello or Welcome:
	Serial uint32 // the sender's
	Visit  uint32 // changes whenever the meter wants a new login
	Number uint16 // counts the Hellos of a visit

	// Of a Hello:
	Status    uint16
	RelayOnly bool

	// Of a Welcome or RollCall:
	Boot uint16 // the coordinator's boot counter

	// Of a Welcome:
	Session       uint16 // changes with each login of the meter
	PeriodSeconds uint32
	Broadcasts    uint32 // how many the coordinator has sent
}

// Append encodes the message.
func (m *Message) Append(to []byte) []byte {
	short, long := binary.BigEndian.AppendUint16, binary.BigEndian.AppendUint32
	if to = append(to, byte(m.Type)); m.Type == RollCall {
		return short(to, m.Boot)
	}
	if to = short(long(long(to, m.Serial), m.Visit), m.Number); m.Type == Welcome {
		return long(long(short(short(to, m.Boot), m.Session), m.PeriodSeconds), m.Broadcasts)
	}
	if to = short(to, m.Status); m.RelayOnly {
		return append(to, 1)
	}
	return append(to, 0)
}

// Read decodes a message.
func Read(b []byte) (m Message, ok bool) {
	short, long := binary.BigEndian.Uint16, binary.BigEndian.Uint32
	switch {
	case len(b) == 3 && Type(b[0]) == RollCall:
		return Message{Type: RollCall, Boot: short(b[1:])}, true
	case len(b) == 14 && Type(b[0]) == Hello && b[13] <= 1:
		m = Message{Status: short(b[11:]), RelayOnly: b[13] == 1}
	case len(b) == 23 && Type(b[0]) == Welcome:
		m = Message{Boot: short(b[11:]), Session: short(b[13:]), PeriodSeconds: long(b[15:]), Broadcasts: long(b[19:])}
	default:
		return m, false
	}
	m.Type, m.Serial, m.Visit, m.Number = Type(b[0]), long(b[1:]), long(b[5:]), short(b[9:])
	return m, true
}
