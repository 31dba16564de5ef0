package wire

import (
	"encoding/binary"
	"errors"
	"math"
)

// ErrMalformed is the error of every decoder here.
var ErrMalformed = errors.New("malformed transport data")

// reader takes fields off a byte slice and remembers if one was missing.
type reader struct {
	rest []byte
	bad  bool
}

func (r *reader) number(limit uint64) uint64 {
	value, n := binary.Uvarint(r.rest)
	if n <= 0 || value > limit {
		r.bad, r.rest = true, nil
		return 0
	}
	r.rest = r.rest[n:]
	return value
}

func (r *reader) uint8() uint8   { return uint8(r.number(math.MaxUint8)) }
func (r *reader) uint32() uint32 { return uint32(r.number(math.MaxUint32)) }
func (r *reader) uint64() uint64 { return r.number(math.MaxUint64) }

func (r *reader) err() error {
	if r.bad {
		return ErrMalformed
	}
	return nil
}

func appendNumbers(b []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		b = binary.AppendUvarint(b, n)
	}
	return b
}
