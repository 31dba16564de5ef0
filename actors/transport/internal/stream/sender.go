package stream

import (
	"encoding/binary"
	"hash/crc32"
	"slices"
)

// Sender is the sending end of a transfer.
type Sender struct {
	uncut    [][]byte
	buffered int
	checksum uint32
	sealed   bool

	base   uint32 // the number of window[0]
	window []fragment
	last   []byte // the fragment before base, kept for probing
	probe  bool
	limit  uint32 // fragments below this may be sent
	inLink int
	clock  uint32 // orders sendings and the link's answers to them
}

type fragment struct {
	data       []byte
	sentAt     uint32
	releasedAt uint32 // 0 while the link holds it
	arrived    bool
	lost       bool
}

// Fragment is a piece of the transfer to be sent.
type Fragment struct {
	Number uint32
	Data   []byte
	Poll   bool
}

// NewSender starts a transfer with the PDU's encoded header, and credit for that many fragments.
func NewSender(header []byte, credit uint32) *Sender {
	s := &Sender{limit: credit}
	s.Write(header)
	return s
}

// Whole returns all the bytes of a transfer: the encoded header, the data and their checksum.
func Whole(header []byte, data [][]byte) []byte {
	b := slices.Concat(append([][]byte{header}, data...)...)
	return binary.BigEndian.AppendUint32(b, crc32.Checksum(b, castagnoli))
}

// Write adds data, which the caller must not change afterwards.
func (s *Sender) Write(data []byte) {
	if len(data) > 0 {
		s.uncut, s.buffered = append(s.uncut, data), s.buffered+len(data)
		s.checksum = crc32.Update(s.checksum, castagnoli, data)
	}
}

// Seal ends the data. A bridge seals only what it has received intact.
func (s *Sender) Seal() {
	s.Write(binary.BigEndian.AppendUint32(nil, s.checksum))
	s.sealed = true
}

// Buffered is how many bytes have been written and not yet cut.
func (s *Sender) Buffered() int { return s.buffered }

// Cut is how many fragments have been made.
func (s *Sender) Cut() uint32 { return s.base + uint32(len(s.window)) }

// InLink reports whether the link still holds a fragment.
func (s *Sender) InLink() bool { return s.inLink > 0 }

// Flushed reports whether every fragment has been made and acknowledged.
func (s *Sender) Flushed() bool { return s.sealed && s.buffered == 0 && len(s.window) == 0 }

// Heard reports whether the receiver has acknowledged anything.
func (s *Sender) Heard() bool { return s.base > 0 }

// Settled reports whether the receiver has acknowledged all that was sent so far.
func (s *Sender) Settled() bool { return s.Heard() && len(s.window) == 0 }

// Ready reports whether Take has a fragment, given that many bytes for a new one.
func (s *Sender) Ready(room int) bool {
	return s.probe || s.firstLost() >= 0 || s.canCut(room)
}

// NextBytes is the size of the fragment that Take has, if it is Ready.
func (s *Sender) NextBytes(room int) int {
	switch i := s.firstLost(); {
	case i >= 0:
		return len(s.window[i].data)
	case s.canCut(room):
		return min(room, s.buffered)
	}
	return len(s.last)
}

// Outstanding is how many bytes have been sent and not acknowledged.
func (s *Sender) Outstanding() (bytes int) {
	for _, f := range s.window {
		if !f.arrived {
			bytes += len(f.data)
		}
	}
	return bytes
}

func (s *Sender) firstLost() int {
	return slices.IndexFunc(s.window, func(f fragment) bool { return f.lost })
}

func (s *Sender) canCut(room int) bool {
	return s.Cut() < min(s.limit, s.base+Window) && (s.buffered >= room || s.sealed && s.buffered > 0)
}

// Take returns the next fragment to send, a lost one before a new one.
// The caller reports its fate in the link with Release.
func (s *Sender) Take(room int) (Fragment, bool) {
	i := s.firstLost()
	repeated := i >= 0
	switch {
	case repeated:
	case s.canCut(room):
		i, s.window = len(s.window), append(s.window, fragment{data: s.cut(room)})
	case s.probe:
		s.probe = false
		s.inLink++
		return Fragment{s.base - 1, s.last, true}, true
	default:
		return Fragment{}, false
	}
	s.clock++
	s.inLink++
	s.probe = false
	f := &s.window[i]
	f.lost, f.sentAt, f.releasedAt = false, s.clock, 0
	return Fragment{s.base + uint32(i), f.data, repeated && s.firstLost() < 0}, true
}

func (s *Sender) cut(room int) []byte {
	size := min(room, s.buffered)
	s.buffered -= size
	data := make([]byte, 0, size)
	for len(data) < size {
		n := min(size-len(data), len(s.uncut[0]))
		data = append(data, s.uncut[0][:n]...)
		if s.uncut[0] = s.uncut[0][n:]; len(s.uncut[0]) == 0 {
			s.uncut[0] = nil
			s.uncut = s.uncut[1:]
		}
	}
	return data
}

// Release notes that the link is done with a fragment.
func (s *Sender) Release(number uint32) {
	s.inLink--
	if i := number - s.base; i < uint32(len(s.window)) {
		s.clock++
		s.window[i].releasedAt = s.clock
	}
}

// Acknowledge notes that the fragments below next have arrived, and those from
// next on whose bits are set in beyond. It reports whether that is news.
func (s *Sender) Acknowledge(next, beyond uint32) bool {
	var newest uint32
	for i := range s.window {
		f, number := &s.window[i], s.base+uint32(i)
		if !f.arrived && (number < next || beyond>>(number-next)&1 != 0) {
			f.arrived, f.lost, newest = true, false, max(newest, f.sentAt)
		}
	}
	// A fragment is lost if one that was sent after the link let go of it has arrived.
	for i := range s.window {
		if f := &s.window[i]; !f.arrived && f.releasedAt != 0 && f.releasedAt < newest {
			f.lost = true
		}
	}
	s.slide()
	return newest > 0
}

// Dismiss lets go of a fragment that nobody will acknowledge.
func (s *Sender) Dismiss(number uint32) {
	if i := number - s.base; i < uint32(len(s.window)) {
		s.window[i].arrived = true
		s.slide()
	}
}

func (s *Sender) slide() {
	for len(s.window) > 0 && s.window[0].arrived {
		s.last, s.window = s.window[0].data, s.window[1:]
		s.base++
	}
}

// Allow lets fragments below limit be sent, and reports whether that is more than before.
func (s *Sender) Allow(limit uint32) bool {
	more := limit > s.limit
	s.limit = max(s.limit, limit)
	return more
}

// Probe is for when the receiver has been silent: one fragment will be sent
// again, asking for an acknowledgement.
func (s *Sender) Probe() {
	if len(s.window) > 0 {
		s.window[0].lost = true
	} else {
		s.probe = s.Heard()
	}
}

// Rewind takes back every fragment of a transfer that was never Heard, to start anew.
func (s *Sender) Rewind() {
	for _, f := range slices.Backward(s.window) {
		s.uncut, s.buffered = slices.Insert(s.uncut, 0, f.data), s.buffered+len(f.data)
	}
	s.window, s.inLink = nil, 0
}
