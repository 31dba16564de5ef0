package frame

import (
	"encoding/binary"
	"errors"
)

// Type is the Frame Type field. Higher values are reserved.
type Type uint8

// The frame types.
const (
	Beacon Type = iota
	Data
	Ack
	Command
)

// Mode is an addressing mode.
type Mode uint8

// The addressing modes. 1 is reserved.
const (
	Absent   Mode = 0
	Short    Mode = 2
	Extended Mode = 3
)

// Address is a source or destination. The zero value is absent.
type Address struct {
	Mode  Mode
	Value uint64
}

// ShortAddress makes a 16-bit address.
func ShortAddress(address uint16) Address { return Address{Short, uint64(address)} }

// Everyone is the broadcast short address and the broadcast PAN identifier.
const Everyone = 0xffff

// Sizes, in octets.
const (
	MaxBytes = 127 // aMaxPHYPacketSize
	// OverheadBytes surround a payload that has short addresses and a relaying specification.
	OverheadBytes = 9 + 4 + 2 + fcsBytes
	// LinkAckBytes is a link acknowledgement with both of its elements.
	LinkAckBytes = 3 + 4 + 9 + fcsBytes

	fcsBytes = 2
)

// Frame is a MAC frame. With any element it goes out as frame version 2, and
// otherwise as version 1, which devices without TRLE understand.
type Frame struct {
	Type        Type
	Pending     bool
	AckRequest  bool
	Sequence    uint8
	PAN         uint16 // the destination's, or else the source's
	Destination Address
	Source      Address
	Elements
	Payload []byte // of a command, from its identifier on
}

// The Frame Control field.
const (
	typeMask         = 7
	securityBit      = 1 << 3
	pendingBit       = 1 << 4
	ackRequestBit    = 1 << 5
	compressionBit   = 1 << 6
	noSequenceBit    = 1 << 8
	elementsBit      = 1 << 9
	destinationShift = 10
	versionShift     = 12
	sourceShift      = 14

	version2006     = 1
	version2015     = 2
	versionReserved = 3
)

// Why a frame is rejected.
var (
	ErrFCS       = errors.New("wrong frame check sequence")
	ErrReserved  = errors.New("reserved frame type, version or addressing mode")
	ErrSecured   = errors.New("frame security is not supported")
	ErrMalformed = errors.New("a field is missing or has the wrong length")
)

// Encode returns the PSDU, FCS included.
func (f *Frame) Encode() []byte {
	version := uint16(version2006)
	if f.Elements != (Elements{}) {
		version = version2015
	}
	// A device that asks to associate has no PAN yet, and says so.
	homeless := f.Is(AssociationRequestID) || f.Is(RelayAssociationRequestID)
	bothExtended := f.Destination.Mode == Extended && f.Source.Mode == Extended
	compressed := f.Destination.Mode != Absent && f.Source.Mode != Absent && !homeless && (version != version2015 || !bothExtended)
	control := uint16(f.Type) | bit(f.Pending, pendingBit) | bit(f.AckRequest, ackRequestBit) | bit(compressed, compressionBit) |
		bit(version == version2015, elementsBit) |
		uint16(f.Destination.Mode)<<destinationShift | version<<versionShift | uint16(f.Source.Mode)<<sourceShift

	b := append(binary.LittleEndian.AppendUint16(make([]byte, 0, 40+len(f.Payload)), control), f.Sequence)
	destinationPAN, sourcePAN := panFields(version, f.Destination.Mode, f.Source.Mode, compressed)
	if destinationPAN {
		b = binary.LittleEndian.AppendUint16(b, f.PAN)
	}
	b = f.Destination.append(b)
	if sourcePAN && destinationPAN {
		b = binary.LittleEndian.AppendUint16(b, Everyone)
	} else if sourcePAN {
		b = binary.LittleEndian.AppendUint16(b, f.PAN)
	}
	b = f.Source.append(b)
	if version == version2015 {
		b = f.appendElements(b, len(f.Payload) > 0)
	}
	b = append(b, f.Payload...)
	return binary.LittleEndian.AppendUint16(b, checksum(b))
}

// Decode reads a PSDU, whose bytes the frame then shares. It applies the checks
// of clause 5.1.6.2 that need no knowledge of the receiver.
func Decode(psdu []byte) (*Frame, error) {
	if len(psdu) < 3+fcsBytes || len(psdu) > MaxBytes {
		return nil, ErrMalformed
	}
	if checksum(psdu) != 0 {
		return nil, ErrFCS
	}
	r := reader{rest: psdu[:len(psdu)-fcsBytes]}
	control := r.uint16()
	version, destination, source := control>>versionShift&3, Mode(control>>destinationShift&3), Mode(control>>sourceShift)
	f := &Frame{Type: Type(control & typeMask), Pending: control&pendingBit != 0, AckRequest: control&ackRequestBit != 0}
	switch {
	case f.Type > Command, version == versionReserved, destination == 1, source == 1:
		return nil, ErrReserved
	case control&securityBit != 0:
		return nil, ErrSecured
	}
	if version != version2015 || control&noSequenceBit == 0 {
		f.Sequence = r.uint8()
	}
	destinationPAN, sourcePAN := panFields(version, destination, source, control&compressionBit != 0)
	if destinationPAN {
		f.PAN = r.uint16()
	}
	f.Destination = r.address(destination)
	if sourcePAN {
		if pan := r.uint16(); !destinationPAN {
			f.PAN = pan
		}
	}
	f.Source = r.address(source)
	if version == version2015 && control&elementsBit != 0 {
		f.readElements(&r)
	}
	if r.short || f.Type == Command && len(r.rest) == 0 {
		return nil, ErrMalformed
	}
	if len(r.rest) > 0 {
		f.Payload = r.rest
	}
	return f, nil
}

// panFields says which PAN identifiers a header has.
func panFields(version uint16, destination, source Mode, compressed bool) (hasDestination, hasSource bool) {
	switch {
	case version != version2015:
		return destination != Absent, source != Absent && !compressed
	case destination == Absent && source == Absent:
		return compressed, false
	case destination == Absent:
		return false, !compressed
	case source == Absent, destination == Extended && source == Extended:
		return !compressed, false
	}
	return true, !compressed
}

func (a Address) append(b []byte) []byte {
	switch a.Mode {
	case Short:
		return binary.LittleEndian.AppendUint16(b, uint16(a.Value))
	case Extended:
		return binary.LittleEndian.AppendUint64(b, a.Value)
	}
	return b
}

func bit(set bool, mask uint16) uint16 {
	if set {
		return mask
	}
	return 0
}

// checksum is the ITU-T CRC-16, least significant bit first, starting from 0.
func checksum(data []byte) (crc uint16) {
	for _, octet := range data {
		x := octet ^ byte(crc)
		x ^= x << 4
		crc = crc>>8 ^ uint16(x)<<8 ^ uint16(x)<<3 ^ uint16(x)>>4
	}
	return crc
}
