package axdr

import "errors"

// ErrMalformed is what any decoder says of bytes that are not what they claim.
var ErrMalformed = errors.New("malformed")

// Reader takes fields off a slice. After the first that does not fit it gives
// zeros, so that a decoder need only ask once, at its end.
type Reader struct {
	rest   []byte
	broken bool
}

// NewReader reads data, and keeps slices of it.
func NewReader(data []byte) *Reader { return &Reader{rest: data} }

// Fail marks the input as malformed.
func (r *Reader) Fail() { r.rest, r.broken = nil, true }

// More reports whether any bytes are left.
func (r *Reader) More() bool { return len(r.rest) > 0 }

// End is nil if everything was read, and nothing more.
func (r *Reader) End() error {
	if r.broken || r.More() {
		return ErrMalformed
	}
	return nil
}

// Take reads n bytes.
func (r *Reader) Take(n int) []byte {
	if n > len(r.rest) {
		r.Fail()
		return nil
	}
	taken := r.rest[:n:n]
	r.rest = r.rest[n:]
	return taken
}

// Rest reads all that is left.
func (r *Reader) Rest() []byte { return r.Take(len(r.rest)) }

// Number reads a big-endian integer.
func (r *Reader) Number(bytes int) (n uint64) {
	for _, b := range r.Take(bytes) {
		n = n<<8 | uint64(b)
	}
	return n
}

// Byte reads one byte.
func (r *Reader) Byte() byte { return byte(r.Number(1)) }

// Flag reads a boolean, or the mark of an optional part.
func (r *Reader) Flag() bool { return r.Byte() != 0 }

// Skip reads a byte if it is b, and reports whether it was.
func (r *Reader) Skip(b byte) bool {
	if !r.More() || r.rest[0] != b {
		return false
	}
	r.Byte()
	return true
}

// Expect reads bytes that can have one value only.
func (r *Reader) Expect(fixed ...byte) {
	for _, b := range fixed {
		if !r.Skip(b) {
			r.Fail()
		}
	}
}

// Count reads the number of things that follow, each of a byte at least.
func (r *Reader) Count() int { return r.length(1) }

func (r *Reader) length(perByte int) int {
	n := r.Number(1)
	if n == 0x80 || n > 0x84 {
		r.Fail()
	} else if n > 0x80 {
		n = r.Number(int(n - 0x80))
	}
	if n > uint64(len(r.rest))*uint64(perByte) {
		r.Fail()
		return 0
	}
	return int(n)
}

// Octets reads a count and that many bytes.
func (r *Reader) Octets() []byte { return r.Take(r.Count()) }

// AppendNumber writes a big-endian integer.
func AppendNumber(to []byte, n uint64, bytes int) []byte {
	for i := bytes - 1; i >= 0; i-- {
		to = append(to, byte(n>>(8*i)))
	}
	return to
}

// AppendFlag writes a boolean, or the mark of an optional part.
func AppendFlag(to []byte, set bool) []byte {
	if set {
		return append(to, 1)
	}
	return append(to, 0)
}

// AppendCount writes a length, which BER and A-XDR do alike.
func AppendCount(to []byte, n int) []byte {
	switch {
	case n < 0x80:
		return append(to, byte(n))
	case n < 1<<8:
		return append(to, 0x81, byte(n))
	case n < 1<<16:
		return AppendNumber(append(to, 0x82), uint64(n), 2)
	}
	return AppendNumber(append(to, 0x84), uint64(n), 4)
}

// AppendOctets writes a count and the bytes.
func AppendOctets(to, data []byte) []byte { return append(AppendCount(to, len(data)), data...) }
