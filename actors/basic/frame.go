package basic

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/remplictl/rempli/actors/link"
)

type kind uint8

const (
	invite    kind = iota // to all slaves; one that is not logged in may answer with join
	accept                // confirmed: completes a login
	request               // confirmed: a poll, with or without data
	unicast               // unconfirmed
	broadcast             // unconfirmed, to all slaves
	logoff                // unconfirmed: the master has dropped the slave
	join                  // the answer of a slave that is not logged in
	response              // the answer of one that is
)

func (k kind) confirmed() bool { return k <= request }

func (k kind) uplink() bool { return k >= join }

// The layout of a frame. Numbers are big-endian.
const (
	controlAt = 0 // from the top: kind (3 bits), has data (1), delay (2), hops (2)
	masterAt  = 1
	slaveAt   = 5
	epochAt   = 9
	wordAt    = 11
	detailAt  = 13
	payloadAt = 14

	overheadBytes = payloadAt + crc32.Size
)

type frame struct {
	kind          kind
	delay         int // in slots of the channel; an answer takes as long as its request
	hops          int // down: the master's last count. Up: how many the request took
	master, slave uint32
	epoch         uint16 // changes when the master restarts
	// word is the status on the way up, the number of slaves thought to be
	// waiting in an invitation, and otherwise the seconds that the login lasts.
	word uint16
	// detail is the error rate in per cent on the way down, 1 in the join of a
	// mere repeater, and a backlog in a response.
	detail  uint8
	hasData bool
	data    []byte
}

func (f *frame) appendTo(b []byte) []byte {
	control := byte(f.kind)<<5 | byte(f.delay)<<2 | byte(f.hops)
	if f.hasData {
		control |= 1 << 4
	}
	start := len(b)
	b = binary.BigEndian.AppendUint32(append(b, control), f.master)
	b = binary.BigEndian.AppendUint32(b, f.slave)
	b = binary.BigEndian.AppendUint16(b, f.epoch)
	b = binary.BigEndian.AppendUint16(b, f.word)
	b = append(append(b, f.detail), f.data...)
	return binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(b[start:]))
}

// decode checks and reads a frame, whose data stays part of b.
func decode(b []byte) (frame, bool) {
	end := len(b) - crc32.Size
	if end < payloadAt || crc32.ChecksumIEEE(b[:end]) != binary.BigEndian.Uint32(b[end:]) {
		return frame{}, false
	}
	f := parse(b)
	return f, f.delay > 0 && f.hops > 0 && (f.hasData || len(f.data) == 0)
}

// parse reads a frame that is known to be sound.
func parse(b []byte) frame {
	control := b[controlAt]
	return frame{
		kind: kind(control >> 5), hasData: control&(1<<4) != 0, delay: int(control >> 2 & 3), hops: int(control & 3),
		master: binary.BigEndian.Uint32(b[masterAt:]), slave: binary.BigEndian.Uint32(b[slaveAt:]),
		epoch: binary.BigEndian.Uint16(b[epochAt:]), word: binary.BigEndian.Uint16(b[wordAt:]),
		detail: b[detailAt], data: b[payloadAt : len(b)-crc32.Size],
	}
}

// backlog is what a slave still holds for a master: how many fragments (6 bits)
// and the priority of the most urgent (2 bits).
type backlog uint8

func newBacklog(fragments int, priority link.Priority) backlog {
	return backlog(min(fragments, 63))<<2 | backlog(priority)
}

func (b backlog) fragments() int { return int(b >> 2) }

func (b backlog) priority() link.Priority { return link.Priority(b & 3) }
