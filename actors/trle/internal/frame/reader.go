package frame

import "encoding/binary"

// reader takes fields off the front of a slice. Past the end it gives zeros
// and notes the shortfall, so that a decoder needs only one check.
type reader struct {
	rest  []byte
	short bool
}

func (r *reader) take(n int) []byte {
	if n > len(r.rest) {
		r.rest, r.short = nil, true
		return make([]byte, n)
	}
	taken := r.rest[:n:n]
	r.rest = r.rest[n:]
	return taken
}

func (r *reader) uint8() uint8 { return r.take(1)[0] }

func (r *reader) uint16() uint16 { return binary.LittleEndian.Uint16(r.take(2)) }

func (r *reader) timestamp() Timestamp {
	b := r.take(6)
	return Timestamp(binary.LittleEndian.Uint32(b)) | Timestamp(binary.LittleEndian.Uint16(b[4:]))<<32
}

func (r *reader) address(mode Mode) Address {
	switch mode {
	case Short:
		return ShortAddress(r.uint16())
	case Extended:
		return Address{Extended, binary.LittleEndian.Uint64(r.take(8))}
	}
	return Address{}
}

// exact reports whether the fields read were all that there was.
func (r *reader) exact() bool { return !r.short && len(r.rest) == 0 }
