package phy

// Delimiter says what kind of frame a header begins.
type Delimiter uint8

// The delimiters.
const (
	Unanswered Delimiter = iota // data that wants no answer
	Answered                    // data that wants an ACK
	ACK
	NACK
)

// Header is the frame control header (FCH). The phase counter is always 0.
type Header struct {
	Delimiter Delimiter

	// Of data:
	Scheme  Scheme
	Symbols int

	// Of an ACK or NACK, which carries no address:
	Echo uint16 // the checksum of the frame that it answers
	More bool   // segments are still to come
}

// HeaderBytes is the length of a header, filled up to whole bytes.
func (b *Band) HeaderBytes() int { return divideUp(b.headerBits, 8) }

const (
	moreBit     = 0x80
	oneBlockBit = 0x10
)

// AppendHeader encodes h.
func (b *Band) AppendHeader(to []byte, h Header) []byte {
	var f [9]byte
	answer, tones := h.Delimiter >= ACK, h.Scheme.Tones
	if answer {
		f[0], f[b.echoByte()] = byte(h.Echo), byte(h.Echo>>8)
		if h.More {
			f[1] = moreBit
		}
	}
	if b == CenelecA {
		if !answer {
			f[1], f[2] = byte(h.Scheme.Mode)<<6|byte(h.Symbols/b.symbolUnit), byte(tones)
		}
		f[3] = byte(h.Delimiter) << 4
		check := crc(f[:], 28, 5, 0x05)
		f[3], f[4] = f[3]|check&0x0F, check>>4<<7
		return append(to, f[:5]...)
	}
	if !answer {
		f[1], f[2] = byte(h.Scheme.Mode)<<5|byte(h.Symbols>>8), byte(h.Symbols)
		f[3], f[4], f[5], f[6] = byte(tones), byte(tones>>8), byte(tones>>16), oneBlockBit
	}
	f[1] |= byte(h.Delimiter) << 1
	check := crc(f[:], 58, 8, 0x07)
	f[7], f[8] = check>>2, check<<6
	return append(to, f[:]...)
}

func (b *Band) echoByte() int {
	if b == CenelecA {
		return 2
	}
	return 3
}

// ReadHeader decodes the header that f begins with, and reports whether its check holds.
func (b *Band) ReadHeader(f []byte) (h Header, ok bool) {
	switch {
	case len(f) < b.HeaderBytes():
		return h, false
	case b == CenelecA:
		ok = crc(f, 28, 5, 0x05) == f[3]&0x0F|f[4]>>7<<4
		h = Header{Delimiter: Delimiter(f[3] >> 4 & 7), Scheme: Scheme{Mode(f[1] >> 6), ToneMap(f[2] & 0x3F)}, Symbols: int(f[1]&0x3F) * b.symbolUnit}
	default:
		ok = crc(f, 58, 8, 0x07) == f[7]<<2|f[8]>>6
		tones := ToneMap(f[3]) | ToneMap(f[4])<<8 | ToneMap(f[5])<<16
		h = Header{Delimiter: Delimiter(f[1] >> 1 & 7), Scheme: Scheme{Mode(f[1] >> 5), tones}, Symbols: int(f[1]&1)<<8 | int(f[2])}
	}
	if h.Delimiter >= ACK {
		h = Header{Delimiter: h.Delimiter, Echo: uint16(f[0]) | uint16(f[b.echoByte()])<<8, More: f[1]&moreBit != 0}
	}
	return h, ok && h.Delimiter <= NACK && h.Scheme.Mode < Modes
}

// crc covers the first bits of data. It starts with all ones and is inverted.
func crc(data []byte, bits, width int, polynomial byte) byte {
	shift := 8 - width
	register, polynomial := byte(0xFF)<<shift, polynomial<<shift
	for i := range bits {
		feedback := (register ^ data[i>>3]<<(i&7)) >> 7
		register = register<<1 ^ polynomial&-feedback
	}
	return ^register >> shift
}
