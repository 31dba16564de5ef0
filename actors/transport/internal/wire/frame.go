package wire

import (
	"math"
	"time"

	"github.com/remplictl/rempli/actors/link"
)

// HeaderBytes is the header that every frame carries: a kind of 2 bits, a
// transfer slot of 6, and a byte that is a fragment's sequence number.
const HeaderBytes = 2

// Slots is how many transfers can be open from one station to another.
// A transfer's slot is its number modulo Slots.
const Slots = 64

// Kind says what a frame is.
type Kind uint8

// The kinds of frame.
const (
	First    Kind = iota // fragment 0, which opens a transfer
	Next                 // any later fragment
	Progress             // what has arrived of a transfer, and how much more may be sent
	Done                 // the transfer arrived whole
	Refused              // the receiver gave the transfer up
	Cancel               // the sender gave it up
	Boot                 // the station has restarted
	Piece                // a numbered part of a multicast that is repaired
	Survey               // asks which pieces are missing
	Gaps                 // answers that; none means that the station needs no more
)

// The two bits on the wire. Kinds from Progress on are told apart by the second byte.
const (
	bitsFirst = iota << 6
	bitsNext
	bitsNextPoll
	bitsControl

	kindMask  = 3 << 6
	flagPoll  = 1 << 7 // in the second byte of a first fragment
	flagKept  = 1 << 6 // likewise
	flagFlood = 1 << 7 // in the second byte of a control frame
)

// Frame is one unit handed to a link. Next frames have only Transfer's slot,
// Poll, Sequence and Data.
type Frame struct {
	Kind     Kind
	Transfer uint32
	// The boot counts of the sending QM and, as the sender believes, of the
	// receiving one. They keep a frame from acting on a later incarnation.
	FromEpoch, ToEpoch uint32

	Poll     bool // a fragment asks to be acknowledged at once
	Kept     bool // First: the sender does not wait for Done, which may come with later traffic
	Priority link.Priority
	Sequence uint8
	Data     []byte

	Flood  bool   // a control frame is about a multicast
	Next   uint32 // Progress: every fragment below this has arrived
	Beyond uint32 // Progress: bit i is set if fragment Next+i has
	Credit uint32 // Progress: this many fragments from Next may be sent
	Reason uint8  // Refused and Cancel
	Uptime time.Duration

	Number  uint32 // Piece: its own. Survey: how many there are
	Missing []Run  // Gaps: the first of the pieces that have not arrived

	// Rest is a further frame that shares the link's frame with this one.
	// It can follow any kind but those that end in Data.
	Rest []byte
}

// Slot is the part of the transfer's number that every frame carries.
func (f *Frame) Slot() uint8 { return uint8(f.Transfer % Slots) }

// Append encodes the frame.
func (f *Frame) Append(b []byte) []byte {
	switch {
	case f.Kind == Next && f.Poll:
		return append(append(b, bitsNextPoll|f.Slot(), f.Sequence), f.Data...)
	case f.Kind == Next:
		return append(append(b, bitsNext|f.Slot(), f.Sequence), f.Data...)
	case f.Kind == First:
		b = append(b, bitsFirst|f.Slot(), flag(f.Poll, flagPoll)|flag(f.Kept, flagKept)|byte(f.Priority))
	default:
		b = append(b, bitsControl|f.Slot(), flag(f.Flood, flagFlood)|byte(f.Kind)<<2|byte(f.Priority))
	}
	b = appendNumbers(b, uint64(f.Transfer/Slots), uint64(f.FromEpoch), uint64(f.ToEpoch))
	switch f.Kind {
	case First:
		b = append(b, f.Data...)
	case Progress:
		b = appendNumbers(b, uint64(f.Next), uint64(f.Beyond), uint64(f.Credit))
	case Refused, Cancel:
		b = appendNumbers(b, uint64(f.Reason))
	case Boot:
		b = appendNumbers(b, uint64(f.Uptime/time.Millisecond))
	case Piece:
		b = append(appendNumbers(b, uint64(f.Number)), f.Data...)
	case Survey:
		b = appendNumbers(b, uint64(f.Number))
	case Gaps:
		b = appendRuns(b, f.Missing)
	}
	return append(b, f.Rest...)
}

func flag(set bool, bit byte) byte {
	if set {
		return bit
	}
	return 0
}

// ParseFrame decodes a frame. Its Data and Rest share memory with b.
func ParseFrame(b []byte) (Frame, error) {
	if len(b) < HeaderBytes {
		return Frame{}, ErrMalformed
	}
	f := Frame{Transfer: uint32(b[0] &^ kindMask)}
	switch b[0] & kindMask {
	case bitsNext, bitsNextPoll:
		f.Kind, f.Poll, f.Sequence, f.Data = Next, b[0]&kindMask == bitsNextPoll, b[1], b[HeaderBytes:]
		return f, nil
	case bitsFirst:
		f.Poll, f.Kept = b[1]&flagPoll != 0, b[1]&flagKept != 0
	default:
		f.Kind, f.Flood = Kind(b[1]&^flagFlood>>2), b[1]&flagFlood != 0
		if f.Kind < Progress || f.Kind > Gaps {
			return Frame{}, ErrMalformed
		}
	}
	f.Priority = link.Priority(b[1] % link.Priorities)
	r := reader{rest: b[HeaderBytes:]}
	f.Transfer += uint32(r.number(math.MaxUint32/Slots)) * Slots
	f.FromEpoch, f.ToEpoch = r.uint32(), r.uint32()
	switch f.Kind {
	case First:
		f.Data, r.rest = r.rest, nil
	case Progress:
		f.Next, f.Beyond, f.Credit = r.uint32(), r.uint32(), uint32(r.uint8())
	case Refused, Cancel:
		f.Reason = r.uint8()
	case Boot:
		f.Uptime = r.duration(time.Millisecond)
	case Piece:
		f.Number = r.uint32()
		f.Data, r.rest = r.rest, nil
	case Survey:
		f.Number = r.uint32()
	case Gaps:
		limit := uint64(math.MaxUint32)
		f.Missing = r.runs(&limit)
	}
	if len(r.rest) > 0 {
		f.Rest = r.rest
	}
	return f, r.err()
}

func (r *reader) duration(unit time.Duration) time.Duration {
	// Half the range, so that adding a time of day cannot overflow.
	return time.Duration(r.number(uint64(math.MaxInt64/2/unit))) * unit
}
