package frame

import (
	"encoding/binary"
	"slices"
)

const (
	version       = 1
	managementBit = 1 << 5
	upBit         = 1 << 4
	kindMask      = 0x0f
	priorityMask  = 0x03
	checksumBytes = 2
)

// Append encodes the frame at the end of b.
func (f *Frame) Append(b []byte) []byte {
	b = slices.Grow(b, f.Bytes())
	control := version<<6 | byte(f.Kind)
	if f.Management {
		control |= managementBit
	}
	if f.Up {
		control |= upBit
	}
	header := len(b)
	b = binary.BigEndian.AppendUint16(append(b, control), f.Sequence)
	b = binary.BigEndian.AppendUint32(b, f.From)
	b = binary.BigEndian.AppendUint32(b, f.To)
	b = binary.BigEndian.AppendUint16(b, checksum(b[header:]))
	if f.Kind == Ack {
		return b
	}
	body := len(b)
	b = append(b, byte(f.Flags)|f.Priority, byte(len(f.Route)))
	for _, serial := range f.Route {
		b = binary.BigEndian.AppendUint32(b, serial)
	}
	values := f.values()
	for _, field := range layouts[f.Kind] {
		for i := fieldBytes[field] - 1; i >= 0; i-- {
			b = append(b, byte(*values[field]>>(8*i)))
		}
	}
	if f.Has(HasEchoes) {
		b = append(b, byte(len(f.Echoes)))
		for _, echo := range f.Echoes {
			b = append(binary.BigEndian.AppendUint32(b, echo.Serial), echo.Weakness)
		}
	}
	b = append(b, f.Payload...)
	return binary.BigEndian.AppendUint16(b, checksum(b[body:]))
}

// Decode reads b into f, and reports whether it is a sound frame. Payload shares b's memory.
func (f *Frame) Decode(b []byte) bool {
	if len(b) < HeaderBytes || checksum(b[:HeaderBytes]) != 0 || b[0]>>6 != version || Kind(b[0]&kindMask) >= kinds {
		return false
	}
	*f = Frame{
		Kind: Kind(b[0] & kindMask), Up: b[0]&upBit != 0, Management: b[0]&managementBit != 0,
		Sequence: binary.BigEndian.Uint16(b[1:]), From: binary.BigEndian.Uint32(b[3:]), To: binary.BigEndian.Uint32(b[7:]),
	}
	if f.Kind == Ack {
		return len(b) == HeaderBytes
	}
	return len(b) >= f.Kind.Bytes(0, 0) && f.decodeBody(b[HeaderBytes:])
}

func (f *Frame) decodeBody(b []byte) bool {
	hops := int(b[1])
	if hops > MaxHops || hops == 0 && f.To != Everyone || HeaderBytes+len(b) < f.Kind.Bytes(hops, 0) || checksum(b) != 0 {
		return false
	}
	f.Priority, f.Flags = b[0]&priorityMask, Flags(b[0]&^priorityMask)
	b = b[2 : len(b)-checksumBytes]
	f.Route = make([]uint32, hops)
	for i := range f.Route {
		f.Route[i], b = binary.BigEndian.Uint32(b), b[4:]
	}
	values := f.values()
	for _, field := range layouts[f.Kind] {
		for range fieldBytes[field] {
			*values[field], b = *values[field]<<8|uint32(b[0]), b[1:]
		}
	}
	if f.Has(HasEchoes) {
		if len(b) == 0 || len(b) <= echoBytes*int(b[0]) {
			return false
		}
		f.Echoes, b = make([]Echo, b[0]), b[1:]
		for i := range f.Echoes {
			f.Echoes[i], b = Echo{binary.BigEndian.Uint32(b), b[4]}, b[echoBytes:]
		}
	}
	f.Payload = b
	return f.Has(HasPayload) || len(b) == 0
}

// checksum is CRC-16/CCITT-FALSE. It gives 0 for bytes that end in their own checksum.
func checksum(b []byte) uint16 {
	crc := uint16(0xffff)
	for _, octet := range b {
		// One byte of the division by x^16 + x^12 + x^5 + 1, without a table.
		x := crc>>8 ^ uint16(octet)
		x ^= x >> 4
		crc = crc<<8 ^ x<<12 ^ x<<5 ^ x
	}
	return crc
}
