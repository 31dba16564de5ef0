package frame

import (
	"encoding/binary"
	"time"
)

// Header element identifiers. The draft leaves them open: the first is that of
// IEEE 802.15.4-2015, and the next four come from a reserved range.
const (
	panDescriptorID = 0x26
	relayingID      = 0x70
	ackDescriptorID = 0x71
	innerID         = 0x72
	transactionID   = 0x73
	terminationID   = 0x7f // a payload follows, and no payload elements
)

// Elements are the header information elements of a frame. Each may be nil.
type Elements struct {
	Descriptor *PANDescriptor
	Relaying   *Relaying
	Ack        *AckDescriptor
	// Inner is the short address of the coordinator through which a device
	// associates. The draft has no field for it.
	Inner *uint16
	// Transaction numbers a management request, and its response repeats it. The draft has no field for it.
	Transaction *uint16
}

// TransactionBytes is what that element adds to a frame.
const TransactionBytes = 4

// Grade is the grade of link access (clause 5.1.13.5).
type Grade uint8

// The grades.
const (
	DelaySensitive Grade = iota
	Reliable
	BestEffort
)

// MaxTier is the highest relaying tier, and all that its three bits hold.
const MaxTier = 7

// Relaying is the relaying specification (figure 48nw).
type Relaying struct {
	Tier       uint8
	Repeater   bool
	Grade      Grade
	Reference  bool // the superframe is the first of its sender's cycle
	Superframe uint16
}

func (s Relaying) append(b []byte) []byte {
	return binary.LittleEndian.AppendUint16(b,
		uint16(s.Tier&7)|bit(s.Repeater, 1<<3)|uint16(s.Grade&3)<<4|bit(s.Reference, 1<<6)|s.Superframe<<7)
}

func (r *reader) relaying() Relaying {
	v := r.uint16()
	return Relaying{uint8(v & 7), v&(1<<3) != 0, Grade(v >> 4 & 3), v&(1<<6) != 0, v >> 7}
}

// Cyclic is the cyclic-superframe specification (figure 48nt).
type Cyclic struct {
	BeaconOrder, SuperframeOrder, MultiSuperframeOrder uint8
	PrioritizedSlots, CoordinatorSlots                 uint8
}

func (c Cyclic) append(b []byte) []byte {
	return append(b, c.BeaconOrder|c.SuperframeOrder<<4, c.MultiSuperframeOrder|c.PrioritizedSlots<<4|c.CoordinatorSlots<<6)
}

func (r *reader) cyclic() Cyclic {
	low, high := r.uint8(), r.uint8()
	return Cyclic{low & 15, low >> 4, high & 15, high >> 4 & 3, high >> 6}
}

// PlainBeacon is the payload of a beacon without TRLE: the superframe
// specification, no guaranteed time slots and no pending addresses.
func (c Cyclic) PlainBeacon(panCoordinator bool) []byte {
	const coordinatorBit, associationPermit = 1 << 6, 1 << 7
	finalCAPSlot := c.PrioritizedSlots + c.CoordinatorSlots
	return []byte{c.BeaconOrder | c.SuperframeOrder<<4, finalCAPSlot | byte(bit(panCoordinator, coordinatorBit)) | associationPermit, 0, 0}
}

// Timestamp is the time synchronization specification: 48 bits of microseconds.
type Timestamp uint64

const timestampBits = 48

// Stamp is the timestamp of a time, which wraps after nearly nine years.
func Stamp(t time.Duration) Timestamp { return Timestamp(t.Microseconds()) & (1<<timestampBits - 1) }

// Near is the time with this timestamp that is closest to about.
func (t Timestamp) Near(about time.Duration) time.Duration {
	const spare = 64 - timestampBits
	ahead := int64(t-Stamp(about)) << spare >> spare
	return time.Duration(about.Microseconds()+ahead) * time.Microsecond
}

func (t Timestamp) append(b []byte) []byte {
	return binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint32(b, uint32(t)), uint16(t>>32))
}

// Bitmap has a bit for each superframe, set if a neighbour's beacon is in it.
type Bitmap []byte

// NewBitmap returns an empty bitmap of at least one octet.
func NewBitmap(superframes int) Bitmap { return make(Bitmap, (superframes+7)/8) }

// Set marks a superframe as occupied.
func (m Bitmap) Set(superframe int) { m[superframe/8] |= 1 << (superframe % 8) }

// Has reports whether a superframe is occupied.
func (m Bitmap) Has(superframe int) bool {
	return superframe/8 < len(m) && m[superframe/8]&(1<<(superframe%8)) != 0
}

// bitmap takes the rest, which must be 1, 2, 4 ... or 64 octets (figure 48nu).
func (r *reader) bitmap() Bitmap {
	n := len(r.rest)
	r.short = r.short || n == 0 || n > 64 || n&(n-1) != 0
	return r.take(n)
}

// PANDescriptor is the TRLE-enabled PAN descriptor (figure 48ns).
type PANDescriptor struct {
	Cyclic   Cyclic
	Time     Timestamp
	Relaying Relaying
	Beacons  Bitmap
}

// AckType is the mode of an acknowledgement.
type AckType uint8

// The modes. 3 is reserved.
const (
	EndToEndAck AckType = iota
	LinkAck
	GroupAck
)

// MaxGroup is how many frames one group acknowledgement can list.
const MaxGroup = 15

// AckDescriptor is the TRLE ACK descriptor (figures 48nx and 48ny).
type AckDescriptor struct {
	Type  AckType
	Time  Timestamp
	Group []uint8 // sequence numbers
}

func (e *Elements) appendElements(b []byte, payloadFollows bool) []byte {
	if d := e.Descriptor; d != nil {
		b = appendHeader(b, panDescriptorID, 10+len(d.Beacons))
		b = append(d.Relaying.append(d.Time.append(d.Cyclic.append(b))), d.Beacons...)
	}
	if e.Relaying != nil {
		b = e.Relaying.append(appendHeader(b, relayingID, 2))
	}
	if a := e.Ack; a != nil {
		b = append(appendHeader(b, ackDescriptorID, 7+len(a.Group)), byte(a.Type)|byte(len(a.Group))<<2)
		b = append(a.Time.append(b), a.Group...)
	}
	if e.Inner != nil {
		b = binary.LittleEndian.AppendUint16(appendHeader(b, innerID, 2), *e.Inner)
	}
	if e.Transaction != nil {
		b = binary.LittleEndian.AppendUint16(appendHeader(b, transactionID, 2), *e.Transaction)
	}
	if payloadFollows {
		b = appendHeader(b, terminationID, 0)
	}
	return b
}

func appendHeader(b []byte, id uint16, length int) []byte {
	return binary.LittleEndian.AppendUint16(b, uint16(length)|id<<7)
}

// readElements skips elements that it does not know, as the standard asks.
func (e *Elements) readElements(r *reader) {
	for len(r.rest) > 0 {
		header := r.uint16()
		content := reader{rest: r.take(int(header & 0x7f))}
		switch header >> 7 {
		case panDescriptorID:
			e.Descriptor = &PANDescriptor{content.cyclic(), content.timestamp(), content.relaying(), content.bitmap()}
		case relayingID:
			e.Relaying = new(content.relaying())
		case ackDescriptorID:
			control := content.uint8()
			e.Ack = &AckDescriptor{Type: AckType(control & 3), Time: content.timestamp()}
			if count := int(control >> 2 & 15); count > 0 {
				e.Ack.Group = content.take(count)
			}
		case innerID:
			e.Inner = new(content.uint16())
		case transactionID:
			e.Transaction = new(content.uint16())
		case terminationID:
			return
		default:
			continue
		}
		r.short = r.short || !content.exact()
	}
}
