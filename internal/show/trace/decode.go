package trace

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"

	"github.com/remplictl/rempli/internal/plan"
)

// maxValueBytes is far above any name or frame.
const maxValueBytes = 1 << 20

var errNoTrace = errors.New("it is not a trace of remplictl")

// decoder reads single values and remembers the first error. It never
// allocates by a length in the file, which may be damaged.
type decoder struct {
	unpack *msgpack.Decoder
	err    error
	buffer []byte
	known  map[string]string // the few names of actors, types and fields
}

func newDecoder(r io.Reader) *decoder {
	return &decoder{unpack: msgpack.NewDecoder(r), known: map[string]string{}}
}

func (d *decoder) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

func (d *decoder) cut() bool {
	return errors.Is(d.err, io.EOF) || errors.Is(d.err, io.ErrUnexpectedEOF)
}

// bounded reads a value from least to most. After an error it returns least.
func bounded[N int | int64](d *decoder, read func() (N, error), least, most N) N {
	if d.err != nil {
		return least
	}
	n, err := read()
	if err == nil && (n < least || n > most) {
		err = fmt.Errorf("%d is not from %d to %d", n, least, most)
	}
	if d.fail(err); err != nil {
		return least
	}
	return n
}

func (d *decoder) number(least, most int) int { return bounded(d, d.unpack.DecodeInt, least, most) }

func (d *decoder) large(most int64) int64 { return bounded(d, d.unpack.DecodeInt64, 0, most) }

func (d *decoder) time() time.Duration { return time.Duration(d.large(math.MaxInt64)) }

func (d *decoder) array(least, most int) int { return bounded(d, d.unpack.DecodeArrayLen, least, most) }

func (d *decoder) each(element func()) {
	for n := d.array(0, math.MaxInt); n > 0 && d.err == nil; n-- {
		element()
	}
}

// raw returns a string or binary, which is valid until the next.
func (d *decoder) raw() []byte {
	n := bounded(d, d.unpack.DecodeBytesLen, 0, maxValueBytes)
	if d.buffer = slices.Grow(d.buffer[:0], n)[:n]; n > 0 {
		d.fail(d.unpack.ReadFull(d.buffer))
	}
	return d.buffer
}

func (d *decoder) text() string { return string(d.raw()) }

func (d *decoder) word() string {
	const maxKnown = 256
	raw := d.raw()
	word, known := d.known[string(raw)]
	if !known {
		if word = string(raw); len(d.known) < maxKnown {
			d.known[word] = word
		}
	}
	return word
}

func (d *decoder) scalar() any {
	if d.err != nil {
		return nil
	}
	code, err := d.unpack.PeekCode()
	switch {
	case err != nil:
	case msgpcode.IsString(code):
		return d.word()
	case msgpcode.IsFixedNum(code), code == msgpcode.True, code >= msgpcode.Float && code <= msgpcode.Int64:
		var value any
		if value, err = d.unpack.DecodeInterfaceLoose(); err == nil {
			return value
		}
	default:
		err = fmt.Errorf("a field has the type %#x", code)
	}
	d.fail(err)
	return nil
}

func (d *decoder) header() (*Header, error) {
	if d.array(2, math.MaxInt); d.text() != magic {
		return nil, errNoTrace
	}
	version := d.number(1, math.MaxInt)
	if version != firstVersion && version != aliasVersion {
		return nil, fmt.Errorf("it has format version %d and this remplictl reads up to version %d. Use the remplictl that wrote it", version, aliasVersion)
	}
	h := &Header{}
	d.each(func() {
		d.array(2, 2)
		h.Segments = append(h.Segments, Segment{d.text(), d.word()})
	})
	d.each(func() {
		d.array(4, 4)
		last := len(h.Segments) - 1
		h.Devices = append(h.Devices, Device{d.text(), uint32(d.large(math.MaxUint32)), d.number(plan.None, last), d.number(plan.None, last)})
	})
	d.each(func() {
		d.array(3, 3)
		t := Traffic{Name: d.text(), Kind: d.word()}
		d.each(func() { t.Subjects = append(t.Subjects, d.number(0, len(h.Devices)-1)) })
		h.Traffic = append(h.Traffic, t)
	})
	if version == aliasVersion {
		d.each(func() {
			d.array(2, 2)
			h.Aliases = append(h.Aliases, Alias{d.text(), d.number(0, h.owners()-1)})
		})
	}
	if d.cut() {
		return nil, errors.New("it is cut off within its header, before any record")
	} else if d.err != nil {
		return nil, fmt.Errorf("its header is damaged (%w)", d.err)
	}
	return h, nil
}

// kind reads the start of a value, which must be one of two kinds.
func (d *decoder) kind(one, other int) int {
	length, kind := d.array(1, math.MaxInt), d.number(0, kindEnd)
	if kind != one && kind != other || length != arrayLengths[kind] {
		d.fail(fmt.Errorf("an array of kind %d and length %d is out of place", kind, length))
	}
	return kind
}

// record overwrites r, and reuses its memory.
func (d *decoder) record(h *Header, r *Record) {
	*r = Record{Frame: d.kind(kindMessage, kindFrame) == kindFrame, To: r.To[:0], Fields: r.Fields[:0], Data: r.Data[:0]}
	r.At, r.Shard = d.time(), d.number(0, len(h.Segments)-1)
	if r.Frame {
		r.From, r.Start, r.Copies = d.number(0, len(h.Devices)-1), d.time(), d.number(1, math.MaxInt)
		r.Data = append(r.Data, d.raw()...)
		r.Size = len(r.Data)
		return
	}
	r.From, r.FromActor = d.number(plan.None, h.owners()-1), d.word()
	for n := d.array(1, math.MaxInt); n > 0 && d.err == nil; n-- {
		r.To = append(r.To, d.number(0, h.owners()-1))
	}
	r.ToActor, r.Type, r.Label.Application = d.word(), d.word(), uint32(d.large(math.MaxUint32))
	if d.err == nil {
		r.Label.Tag, d.err = d.unpack.DecodeUint64()
	}
	for n := bounded(d, d.unpack.DecodeMapLen, 0, math.MaxInt); n > 0 && d.err == nil; n-- {
		r.Fields = append(r.Fields, Field{d.word(), d.scalar()})
	}
	r.Size = d.number(0, math.MaxInt)
	r.Data = append(r.Data, d.raw()...)
}
