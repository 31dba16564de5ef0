package trace

import (
	"bufio"
	"cmp"
	"container/heap"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"time"
)

// block is a stretch of the file whose records are in order of time, then of shard.
type block struct {
	first, last  time.Duration
	offset, size int64
}

// Reader gives the records of a trace in order of time. It holds one record
// and a small buffer for each block that covers the present time.
type Reader struct {
	*Header
	file   io.ReaderAt
	size   int64
	blocks []block // in order of their first time
	ended  bool
	damage error
}

// NewReader reads the header of a trace, and finds its blocks.
func NewReader(file io.ReaderAt, size int64) (*Reader, error) {
	r := &Reader{file: file, size: size}
	var err error
	offset := r.decodeAt(0, 64<<10, func(d *decoder) { r.Header, err = d.header() })
	if err != nil {
		return nil, err
	}
	for more := true; more && offset < size; {
		var b block
		b.offset = r.decodeAt(offset, 64, func(d *decoder) {
			kind := d.kind(kindBlock, kindEnd)
			if kind == kindBlock {
				b.first, b.last, b.size = d.time(), d.time(), d.large(math.MaxInt64/2)
			}
			more, r.ended = d.err == nil && kind == kindBlock, d.err == nil && kind == kindEnd
			if d.err != nil && !d.cut() {
				r.damaged(offset, d.err)
			}
		})
		if offset = b.offset + b.size; more {
			r.blocks = append(r.blocks, b)
		}
	}
	if r.ended && offset < size {
		r.damaged(offset, errors.New("something follows its end"))
	}
	slices.SortStableFunc(r.blocks, func(a, b block) int { return cmp.Compare(a.first, b.first) })
	return r, nil
}

// decodeAt returns the offset that follows what was decoded.
func (r *Reader) decodeAt(offset int64, bufferBytes int, decode func(*decoder)) int64 {
	section := io.NewSectionReader(r.file, offset, r.size-offset)
	buffered := bufio.NewReaderSize(section, bufferBytes)
	decode(newDecoder(buffered))
	read, _ := section.Seek(0, io.SeekCurrent)
	return offset + read - int64(buffered.Buffered())
}

func (r *Reader) damaged(offset int64, err error) {
	if r.damage == nil {
		r.damage = fmt.Errorf("it is damaged after byte %d (%w), so records are missing", offset, err)
	}
}

// Cut reports whether the trace lacks its end: its run was killed or is still
// going, or the file was cut short.
func (r *Reader) Cut() bool { return !r.ended }

// Err is the first damage that has been found. Reading goes on around it.
func (r *Reader) Err() error { return r.damage }

type cursor struct {
	block
	*decoder
	source *bufio.Reader
	record Record
}

type cursors []*cursor

func (c cursors) Len() int      { return len(c) }
func (c cursors) Swap(i, j int) { c[i], c[j] = c[j], c[i] }
func (c cursors) Less(i, j int) bool {
	a, b := c[i], c[j]
	return cmp.Or(cmp.Compare(a.record.At, b.record.At), cmp.Compare(a.record.Shard, b.record.Shard), cmp.Compare(a.offset, b.offset)) < 0
}

func (c *cursors) Push(item any) {
	added, _ := item.(*cursor)
	*c = append(*c, added)
}

func (c *cursors) Pop() any {
	*c = slices.Delete(*c, len(*c)-1, len(*c))
	return nil
}

// Records yields those from one time to another, both included. A record is
// valid until the next, and the caller may change it.
func (r *Reader) Records(from, to time.Duration) iter.Seq[*Record] {
	return func(yield func(*Record) bool) {
		var open cursors
		for waiting := r.blocks; len(waiting) > 0 || len(open) > 0; {
			if len(waiting) > 0 && (len(open) == 0 || waiting[0].first <= open[0].record.At) {
				r.open(&open, waiting[0], from)
				waiting = waiting[1:]
				continue
			}
			c := open[0]
			if c.record.At > to || c.record.At >= from && !yield(&c.record) {
				return
			}
			if r.advance(c) {
				heap.Fix(&open, 0)
			} else {
				heap.Pop(&open)
			}
		}
	}
}

func (r *Reader) open(open *cursors, b block, from time.Duration) {
	if b.last < from {
		return
	}
	source := bufio.NewReaderSize(io.NewSectionReader(r.file, b.offset, b.size), int(min(b.size, 8<<10)))
	if c := (&cursor{block: b, decoder: newDecoder(source), source: source}); r.advance(c) {
		heap.Push(open, c)
	}
}

func (r *Reader) advance(c *cursor) bool {
	if _, err := c.source.Peek(1); errors.Is(err, io.EOF) {
		return false
	}
	if c.decoder.record(r.Header, &c.record); c.record.At < c.first || c.record.At > c.last {
		c.fail(errors.New("a record is out of order"))
	}
	if c.err != nil && (!c.cut() || c.offset+c.size <= r.size) {
		r.damaged(c.offset, c.err)
	}
	c.first = c.record.At
	return c.err == nil
}
