package lbp

import (
	"encoding/binary"
	"fmt"
)

// Type is a message's type.
type Type uint8

// The types. From Accepted on, they go to the device.
const (
	Joining   Type = 1
	Leaving   Type = 4 // a KICK from the device
	Accepted  Type = 9
	Challenge Type = 10
	Decline   Type = 11
	Kick      Type = 12
)

func (t Type) String() string {
	names := map[Type]string{Joining: "joining", Leaving: "leaving", Accepted: "accepted", Challenge: "challenge", Decline: "decline", Kick: "kick"}
	if name, known := names[t]; known {
		return name
	}
	return fmt.Sprintf("type %d", uint8(t))
}

// ToDevice reports whether the coordinator sends such messages.
func (t Type) ToDevice() bool { return t >= Accepted }

// Message is an LBP message.
type Message struct {
	Type   Type
	Device uint64 // its EUI-64
	EAP    []byte
}

// Append encodes the message.
func (m *Message) Append(to []byte) []byte {
	return append(binary.BigEndian.AppendUint64(append(to, byte(m.Type)<<4, 0), m.Device), m.EAP...)
}

// Read decodes a message.
func Read(b []byte) (Message, bool) {
	if len(b) < 10 {
		return Message{}, false
	}
	return Message{Type(b[0] >> 4), binary.BigEndian.Uint64(b[2:]), b[10:]}, true
}
