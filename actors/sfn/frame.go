package sfn

import (
	"encoding/binary"
	"hash/crc32"
)

// Offsets in a frame. Fields are big-endian.
const (
	atKind     = 0 // bits 0-2 kind, bit 3 login, bits 4-7 exponent
	atLevel    = 1
	atSequence = 2
	atSlave    = 3

	// From a master:
	atMaster  = 7
	atUpLevel = 11

	// From a slave:
	atStatus  = 7
	atSpare   = 9
	atEarlier = 10
	atWaiting = 11 // bits 0-1 priority, bit 2 relay only, bits 3-7 backlog

	headerBytes   = 12
	checksumBytes = 4

	maxExponent = 15
	maxBacklog  = 31
)

type kind uint8

const (
	request    kind = iota // from a master to one slave
	invitation             // from a master to the slaves that want its attention
	broadcast              // from a master to all its slaves
	answer                 // to a request
	call                   // in answer to an invitation
)

func (k kind) upward() bool { return k >= answer }

func (k kind) direction() int {
	if k.upward() {
		return up
	}
	return down
}

// header is what precedes the payload.
type header struct {
	kind  kind
	level uint8 // repetitions still to come
	// login asks a slave to log in. From a slave, it says that it is not logged in.
	// An invitation that has it is only for such slaves.
	login bool
	// exponent sets the lease in a request, and the odds of calling in an invitation.
	exponent uint8
	// sequence numbers the requests to one slave on one channel. Invitations and
	// login requests carry the master's boot count in its place.
	sequence uint8
	slave    uint32

	master  uint32
	upLevel uint8

	status    uint16
	spare     uint8 // the level left in the first copy that the slave heard
	earlier   uint8 // attempts of this request that it had seen, or its calls that went unanswered
	backlog   uint8 // frames that it still holds
	waiting   uint8 // the highest priority among them or, with none, that of the payload
	relayOnly bool
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func bit(set bool, position int) byte {
	if set {
		return 1 << position
	}
	return 0
}

// encode overwrites buffer with the frame. Padding up to the frame size is left out.
func (h *header) encode(buffer, payload []byte) []byte {
	var b [headerBytes]byte
	b[atKind] = byte(h.kind) | bit(h.login, 3) | h.exponent<<4
	b[atLevel], b[atSequence] = h.level, h.sequence
	binary.BigEndian.PutUint32(b[atSlave:], h.slave)
	if h.kind.upward() {
		binary.BigEndian.PutUint16(b[atStatus:], h.status)
		b[atSpare], b[atEarlier] = h.spare, h.earlier
		b[atWaiting] = h.waiting | bit(h.relayOnly, 2) | h.backlog<<3
	} else {
		binary.BigEndian.PutUint32(b[atMaster:], h.master)
		b[atUpLevel] = h.upLevel
	}
	return seal(append(append(buffer[:0], b[:]...), payload...))
}

func seal(frame []byte) []byte {
	return binary.BigEndian.AppendUint32(frame, crc32.Checksum(frame, castagnoli))
}

// decode fills h from a frame. It fails if the checksum or the kind is wrong.
func (h *header) decode(frame []byte) (payload []byte, ok bool) {
	end := len(frame) - checksumBytes
	if end < headerBytes || binary.BigEndian.Uint32(frame[end:]) != crc32.Checksum(frame[:end], castagnoli) {
		return nil, false
	}
	h.read(frame)
	return payloadOf(frame), h.kind <= call
}

func (h *header) read(frame []byte) {
	b := (*[headerBytes]byte)(frame)
	*h = header{}
	h.kind, h.login, h.exponent = kind(b[atKind]&7), b[atKind]&8 != 0, b[atKind]>>4
	h.level, h.sequence, h.slave = b[atLevel], b[atSequence], binary.BigEndian.Uint32(b[atSlave:])
	if h.kind.upward() {
		h.status, h.spare, h.earlier = binary.BigEndian.Uint16(b[atStatus:]), b[atSpare], b[atEarlier]
		h.waiting, h.relayOnly, h.backlog = b[atWaiting]&3, b[atWaiting]&4 != 0, b[atWaiting]>>3
	} else {
		h.master, h.upLevel = binary.BigEndian.Uint32(b[atMaster:]), b[atUpLevel]
	}
}

func payloadOf(frame []byte) []byte { return frame[headerBytes : len(frame)-checksumBytes] }

// lower overwrites buffer with the frame as a repeater sends it on.
func lower(buffer, frame []byte) []byte {
	buffer = append(buffer[:0], frame[:len(frame)-checksumBytes]...)
	buffer[atLevel]--
	return seal(buffer)
}
