package wire

import (
	"encoding/binary"
	"time"

	"github.com/remplictl/rempli/actors/link"
)

// Limits of a PDU's data.
const (
	MaxShortLength = 511      // with the 2-byte length field
	MaxLength      = 32 << 20 // with the 4-byte one
)

// maxFieldBytes bounds a header, of which only a multicast's targets can be long.
const maxFieldBytes = 16 << 20

// Type says what a PDU is.
type Type uint8

// The types of PDU.
const (
	Request     Type = iota // answered by one Response or Failure
	Unconfirmed             // a unicast without an answer
	Multicast
	Alarm // answered like a request, by an access point
	Response
	Failure   // why a bridge or node could not serve a request
	LoginList // a bridge's, for its master
	ListRequest
)

// Header precedes a PDU's data. Each type carries only the fields that it needs.
type Header struct {
	Type     Type
	Priority link.Priority
	Length   int

	Device      uint32 // the serial number of the target, or of an alarm's source
	Application uint32
	Tag         uint64
	Timeout     time.Duration // what is left of it, rounded up to seconds

	// RaisedAt identifies an alarm, with Number and Device. Of a multicast that
	// is repaired, it is when its flood began.
	RaisedAt time.Duration
	Number   uint32
	Attempt  uint32

	Groups []Group // the targets of a multicast
	Repair bool    // its gaps are found and filled

	ReplyTo uint32 // the transfer that a Response or Failure answers
	Reason  uint8
}

// The length field: type, priority, a long flag, a repair flag and 9 bits of
// length. The long form adds 16 bits and counts from 512, to reach MaxLength.
const (
	typeShift     = 13
	priorityShift = 11
	flagLong      = 1 << 10
	flagRepair    = 1 << 9
)

// Append encodes the header.
func (h *Header) Append(b []byte) []byte {
	word := uint16(h.Type)<<typeShift | uint16(h.Priority)<<priorityShift
	if h.Repair {
		word |= flagRepair
	}
	if h.Length <= MaxShortLength {
		b = binary.BigEndian.AppendUint16(b, word|uint16(h.Length))
	} else {
		b = binary.BigEndian.AppendUint32(b, uint32(word|flagLong)<<16|uint32(h.Length-MaxShortLength-1))
	}
	var room [48]byte
	fields := h.appendFields(room[:0])
	return append(appendNumbers(b, uint64(len(fields))), fields...)
}

func (h *Header) appendFields(b []byte) []byte {
	if h.Type <= Alarm {
		b = appendNumbers(b, uint64(h.Application), h.Tag, uint64((h.Timeout+time.Second-1)/time.Second))
	}
	switch h.Type {
	case Request, Unconfirmed:
		b = appendNumbers(b, uint64(h.Device))
	case Multicast:
		if h.Repair {
			b = appendNumbers(b, uint64(h.RaisedAt/time.Millisecond))
		}
		b = appendGroups(b, h.Groups)
	case Alarm:
		b = appendNumbers(b, uint64(h.Device), uint64(h.RaisedAt/time.Millisecond), uint64(h.Number), uint64(h.Attempt))
	case Response:
		b = appendNumbers(b, uint64(h.ReplyTo))
	case Failure:
		b = appendNumbers(b, uint64(h.ReplyTo), uint64(h.Reason))
	}
	return b
}

// ParseHeader decodes the header at the start of b and returns its size, which
// is 0 if more bytes are needed.
func ParseHeader(b []byte) (h Header, size int, err error) {
	if len(b) < 2 {
		return Header{}, 0, nil
	}
	word := binary.BigEndian.Uint16(b)
	h = Header{Type: Type(word >> typeShift), Priority: link.Priority(word >> priorityShift % link.Priorities)}
	h.Repair = h.Type == Multicast && word&flagRepair != 0
	h.Length, size = int(word&MaxShortLength), 2
	if word&flagLong != 0 {
		if len(b) < 4 {
			return Header{}, 0, nil
		}
		h.Length, size = h.Length<<16+int(binary.BigEndian.Uint16(b[2:]))+MaxShortLength+1, 4
	}
	fieldBytes, n := binary.Uvarint(b[size:])
	if n < 0 || fieldBytes > maxFieldBytes || h.Length > MaxLength {
		return Header{}, 0, ErrMalformed
	}
	end := size + n + int(fieldBytes)
	if n == 0 || len(b) < end {
		return Header{}, 0, nil
	}
	r := reader{rest: b[size+n : end]}
	h.readFields(&r)
	return h, end, r.err()
}

func (h *Header) readFields(r *reader) {
	if h.Type <= Alarm {
		h.Application, h.Tag, h.Timeout = r.uint32(), r.uint64(), r.duration(time.Second)
	}
	switch h.Type {
	case Request, Unconfirmed:
		h.Device = r.uint32()
	case Multicast:
		if h.Repair {
			h.RaisedAt = r.duration(time.Millisecond)
		}
		h.Groups = r.groups()
	case Alarm:
		h.Device, h.RaisedAt, h.Number, h.Attempt = r.uint32(), r.duration(time.Millisecond), r.uint32(), r.uint32()
	case Response:
		h.ReplyTo = r.uint32()
	case Failure:
		h.ReplyTo, h.Reason = r.uint32(), r.uint8()
	}
}
