package mac

import (
	"encoding/binary"

	"github.com/remplictl/rempli/actors/g3/internal/phy"
)

// Control is the segment control field.
type Control struct {
	WantsToneMap, HighPriority, Last bool
	Number                           int
	Length                           int // of the payload, without the padding
}

const (
	controlBytes  = 3
	checksumBytes = 2

	lastBit         = 1
	highPriorityBit = 2
	continuesBit    = 4 // contention control: the next segment follows without contention
	wantsToneMapBit = 8
)

// Cutter cuts a frame into segments, each as large as a scheme allows.
type Cutter struct {
	Frame                      []byte // header, any security header, and payload
	Header                     Header
	WantsToneMap, HighPriority bool

	headerBytes int
	number      int
	from, upTo  int // the part of Frame in the current segment
}

// Rewind goes back to segment 0. It reports whether Frame has a header.
func (c *Cutter) Rewind() bool {
	c.headerBytes = c.Header.Read(c.Frame)
	c.number, c.from, c.upTo = 0, c.headerBytes, 0
	return c.headerBytes > 0
}

// Advance goes on to the next segment, and reports whether there is one.
func (c *Cutter) Advance() bool {
	c.number, c.from = c.number+1, c.upTo
	return c.from < len(c.Frame)
}

// First reports whether the current segment is segment 0.
func (c *Cutter) First() bool { return c.number == 0 }

// Cut returns the current segment as it goes on the line: the frame control
// header and the padded PSDU. It also returns the payload's symbols.
func (c *Cutter) Cut(band *phy.Band, scheme phy.Scheme) (frame []byte, symbols int) {
	overhead := controlBytes + c.headerBytes + checksumBytes
	c.upTo = min(len(c.Frame), c.from+band.LargestPayload(scheme)-overhead)
	length, last := c.upTo-c.from, c.upTo == len(c.Frame)
	symbols = band.Symbols(scheme, overhead+length)
	if c.number == 0 && c.Header.Secured {
		length -= securityHeaderBytes
	}
	flags := bit(last, lastBit) | bit(!last, continuesBit) | bit(c.HighPriority, highPriorityBit) | bit(last && c.WantsToneMap, wantsToneMapBit)

	header := phy.Header{Delimiter: phy.Unanswered, Scheme: scheme, Symbols: symbols}
	if c.Header.WantsAck {
		header.Delimiter = phy.Answered
	}
	frame = make([]byte, band.HeaderBytes()+band.Capacity(scheme, symbols))
	filled := append(band.AppendHeader(frame[:0], header), byte(flags))
	filled = binary.BigEndian.AppendUint16(filled, uint16(c.number<<10|length))
	copy(frame[len(filled)+copy(frame[len(filled):], c.Frame[:c.headerBytes]):], c.Frame[c.from:c.upTo])
	end := len(frame) - checksumBytes
	binary.LittleEndian.PutUint16(frame[end:], Checksum(frame[band.HeaderBytes():end]))
	return frame, symbols
}

// Segment is a PSDU that has been read.
type Segment struct {
	Control
	Header
	Checksum uint16 // as it was received
	Intact   bool
	header   []byte
	body     []byte // any security header, and the payload
}

// Read decodes a PSDU, and reports whether it has a header. Unless it is Intact, that may be wrong.
func (s *Segment) Read(psdu []byte) bool {
	end := len(psdu) - checksumBytes
	if end < controlBytes {
		return false
	}
	length := s.Header.Read(psdu[controlBytes:end])
	if length == 0 {
		return false
	}
	flags, place := psdu[0], int(binary.BigEndian.Uint16(psdu[1:]))
	s.Control = Control{flags&wantsToneMapBit != 0, flags&highPriorityBit != 0, flags&lastBit != 0, place >> 10, place & 0x3FF}
	from := controlBytes + length
	upTo := from + s.Length
	if s.Secured && s.Number == 0 {
		upTo += securityHeaderBytes
	}
	s.Checksum = binary.LittleEndian.Uint16(psdu[end:])
	s.Intact = upTo <= end && s.Checksum == Checksum(psdu[:end])
	s.header, s.body = psdu[controlBytes:from], psdu[from:min(upTo, end)]
	return true
}

// Joiner puts segments together again. It holds one frame, since the segments
// of a frame follow each other without contention.
type Joiner struct {
	header Header
	next   int
	frame  []byte
}

// Add takes an intact segment. It reports whether that continues or begins a
// frame, and returns the frame once it is whole. That is valid until the next call.
func (j *Joiner) Add(s *Segment) (frame []byte, ok bool) {
	switch {
	case s.Number == 0:
		j.header, j.frame = s.Header, append(j.frame[:0], s.header...)
	case s.Number != j.next || s.Header != j.header:
		return nil, false
	}
	j.next, j.frame = s.Number+1, append(j.frame, s.body...)
	if !s.Last {
		return nil, true
	}
	j.next = 0
	return j.frame, true
}

// Checksum is the frame check sequence: CRC-16 with the polynomial 0x1021. Unlike
// that of IEEE 802.15.4, it is not reflected.
func Checksum(data []byte) (sum uint16) {
	for _, b := range data {
		x := sum>>8 ^ uint16(b)
		x ^= x >> 4
		sum = sum<<8 ^ x<<12 ^ x<<5 ^ x
	}
	return sum
}
