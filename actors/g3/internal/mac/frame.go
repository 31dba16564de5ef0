package mac

import (
	"encoding/binary"
	"fmt"
)

// Short is a 16-bit address.
type Short uint16

// Short addresses with a meaning of their own.
const (
	Coordinator Short = 0
	Everyone    Short = 0xFFFF
)

// Address is a short address, an EUI-64, or absent.
type Address struct {
	mode  uint8
	value uint64
}

const (
	shortMode    = 2
	extendedMode = 3
)

// Address is s as a frame carries it.
func (s Short) Address() Address { return Address{shortMode, uint64(s)} }

// Extended is the address of a device that has no short one yet.
func Extended(eui uint64) Address { return Address{extendedMode, eui} }

// Short returns the address if it is a short one.
func (a Address) Short() (Short, bool) { return Short(a.value), a.mode == shortMode }

func (a Address) String() string {
	return [...]string{"none", "none", fmt.Sprintf("%#04x", a.value), fmt.Sprintf("%016x", a.value)}[a.mode]
}

var addressBytes = [4]int{shortMode: 2, extendedMode: 8}

func (a Address) append(to []byte) []byte {
	var b [8]byte
	binary.LittleEndian.PutUint64(b[:], a.value)
	return append(to, b[:addressBytes[a.mode]]...)
}

func readAddress(mode uint8, from []byte) Address {
	var b [8]byte
	copy(b[:], from[:addressBytes[mode]])
	return Address{mode, binary.LittleEndian.Uint64(b[:])}
}

// Type is a frame's type.
type Type uint8

// The types.
const (
	Beacon  Type = 0
	Data    Type = 1
	Command Type = 3
)

// MaxPayloadBytes is the largest MSDU.
const MaxPayloadBytes = 400

// Header is the part of a frame's header that each of its segments repeats.
type Header struct {
	Type              Type
	Secured, WantsAck bool
	Sequence          uint8
	PAN               uint16
	To, From          Address
}

const (
	securedBit     = 1 << 3
	wantsAckBit    = 1 << 5
	compressionBit = 1 << 6
)

// Append encodes the header. One PAN identifier serves both addresses.
func (h *Header) Append(to []byte) []byte {
	control := uint16(h.Type) | uint16(h.To.mode)<<10 | uint16(h.From.mode)<<14 |
		bit(h.Secured, securedBit) | bit(h.WantsAck, wantsAckBit) | bit(h.To.mode != 0 && h.From.mode != 0, compressionBit)
	to = append(binary.LittleEndian.AppendUint16(to, control), h.Sequence)
	return h.From.append(h.To.append(binary.LittleEndian.AppendUint16(to, h.PAN)))
}

func bit(set bool, value uint16) uint16 {
	if set {
		return value
	}
	return 0
}

// Read decodes the header that frame begins with. It returns its length, or 0 if there is none.
func (h *Header) Read(frame []byte) int {
	const fixed = 5
	if len(frame) < fixed {
		return 0
	}
	control := binary.LittleEndian.Uint16(frame)
	toMode, fromMode := uint8(control>>10&3), uint8(control>>14)
	fromAt := fixed + addressBytes[toMode]
	length := fromAt + addressBytes[fromMode]
	if len(frame) < length || toMode == 1 || fromMode == 1 || (toMode != 0 && fromMode != 0) != (control&compressionBit != 0) {
		return 0
	}
	*h = Header{
		Type: Type(control & 7), Secured: control&securedBit != 0, WantsAck: control&wantsAckBit != 0,
		Sequence: frame[2], PAN: binary.LittleEndian.Uint16(frame[3:]),
		To: readAddress(toMode, frame[fixed:]), From: readAddress(fromMode, frame[fromAt:]),
	}
	return length
}

// Broadcast reports whether the frame is for all who hear it.
func (h *Header) Broadcast() bool { return h.To.mode == 0 || h.To == Everyone.Address() }
