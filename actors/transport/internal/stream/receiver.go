package stream

import (
	"encoding/binary"
	"errors"
	"hash/crc32"

	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// ErrChecksum means that the fragments do not add up to the PDU that was sent.
var ErrChecksum = errors.New("PDU checksum mismatch")

// Receiver is the receiving end of a transfer. It holds at most a window of fragments.
type Receiver struct {
	// Header is nil until all of it has been read.
	Header *wire.Header

	next     uint32
	early    []early
	head     []byte
	left     int // bytes of data
	checksum uint32
	trailer  []byte
}

type early struct {
	number uint32
	data   []byte
}

// Placement is what became of a fragment.
type Placement uint8

// The placements.
const (
	Kept     Placement = iota
	Repeated           // it had arrived before
	TooEarly           // it lies past the window
)

// Add takes a fragment, whose number is known only modulo 256.
func (r *Receiver) Add(sequence uint8, data []byte) Placement {
	ahead := int8(sequence - uint8(r.next))
	switch {
	case ahead >= Window:
		return TooEarly
	case ahead < 0 || r.Beyond()>>ahead&1 != 0:
		return Repeated
	}
	r.early = append(r.early, early{r.next + uint32(ahead), data})
	return Kept
}

// Next is the number of the first fragment that has not been read.
func (r *Receiver) Next() uint32 { return r.next }

// Beyond has bit i set if fragment Next+i is waiting to be read.
func (r *Receiver) Beyond() (bits uint32) {
	for _, e := range r.early {
		bits |= 1 << (e.number - r.next)
	}
	return bits
}

// Complete reports whether the whole PDU has been read and found intact.
func (r *Receiver) Complete() bool { return len(r.trailer) == checksumBytes }

// Read consumes the next fragment, if it has arrived, and returns the part of
// it that is PDU data. After an error the transfer is beyond repair.
func (r *Receiver) Read() (data []byte, ok bool, err error) {
	if data, ok = r.pop(); !ok {
		return nil, false, nil
	}
	if r.Header == nil {
		if data, err = r.readHeader(data); r.Header == nil {
			return nil, true, err
		}
	}
	n := min(r.left, len(data))
	r.left, r.checksum = r.left-n, crc32.Update(r.checksum, castagnoli, data[:n])
	r.trailer = append(r.trailer, data[n:]...)
	if len(r.trailer) > checksumBytes || r.Complete() && binary.BigEndian.Uint32(r.trailer) != r.checksum {
		return nil, true, ErrChecksum
	}
	return data[:n], true, nil
}

func (r *Receiver) pop() ([]byte, bool) {
	for i, e := range r.early {
		if e.number == r.next && !r.Complete() {
			r.early[i] = r.early[len(r.early)-1]
			r.early = r.early[:len(r.early)-1]
			r.next++
			return e.data, true
		}
	}
	return nil, false
}

func (r *Receiver) readHeader(data []byte) (rest []byte, err error) {
	if r.head != nil {
		data = append(r.head, data...)
	}
	header, size, err := wire.ParseHeader(data)
	if err != nil || size == 0 {
		r.head = data
		return nil, err
	}
	r.Header, r.head, r.left = &header, nil, header.Length
	r.checksum = crc32.Checksum(data[:size], castagnoli)
	return data[size:], nil
}
