package trace

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
)

// A block is written once it holds so many bytes. Those of a finished trace
// are smaller, so that a reader can skip closer to a time.
const (
	runningBlockBytes  = 8 << 20
	finishedBlockBytes = 256 << 10
)

// blockWriter collects records, and writes them as sorted blocks.
type blockWriter struct {
	out        *bufio.Writer // keeps its first error
	blockBytes int
	records    *encoder
	index      []entry
}

type entry struct {
	at                time.Duration
	shard, start, end int32
}

func newBlockWriter(w io.Writer, h *Header, blockBytes int) *blockWriter {
	b := &blockWriter{out: bufio.NewWriterSize(w, 256<<10), blockBytes: blockBytes, records: newEncoder()}
	b.put(func(e *encoder) { e.header(h) })
	return b
}

func (b *blockWriter) put(encode func(*encoder)) {
	e := newEncoder()
	encode(e)
	_, _ = e.WriteTo(b.out)
}

func (b *blockWriter) add(r *Record) {
	start := b.records.Len()
	b.records.record(r)
	b.index = append(b.index, entry{r.At, int32(r.Shard), int32(start), int32(b.records.Len())})
	if b.records.Len() >= b.blockBytes {
		_ = b.flush()
	}
}

func (b *blockWriter) flush() error {
	if len(b.index) > 0 {
		slices.SortFunc(b.index, func(x, y entry) int {
			return cmp.Or(cmp.Compare(x.at, y.at), cmp.Compare(x.shard, y.shard), cmp.Compare(x.start, y.start))
		})
		first, last, records := b.index[0].at, b.index[len(b.index)-1].at, b.records.Bytes()
		b.put(func(e *encoder) { e.begin(kindBlock, int64(first), int64(last), int64(len(records))) })
		for _, e := range b.index {
			_, _ = b.out.Write(records[e.start:e.end])
		}
		b.index = b.index[:0]
		b.records.Reset()
	}
	return b.out.Flush()
}

func (b *blockWriter) end() error {
	_ = b.flush()
	b.put(func(e *encoder) { e.begin(kindEnd) })
	return b.out.Flush()
}

// Writer is the trace of a run in progress. Any number of goroutines may use it.
type Writer struct {
	plan *plan.Plan
	file *os.File

	mutex  sync.Mutex
	blocks *blockWriter
	held   []*Record // each shard's last record, which may still gain recipients
}

// Create starts a trace.
func Create(path string, p *plan.Plan) (*Writer, error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, output.WriteError(path, err)
	}
	w := &Writer{plan: p, file: file, blocks: newBlockWriter(file, headerOf(p), runningBlockBytes)}
	if err := w.Flush(); err != nil {
		_ = file.Close()
		return nil, err
	}
	return w, nil
}

func (w *Writer) add(r *Record) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.blocks.add(r)
}

// Flush writes what is pending, and returns the first error that there has been.
func (w *Writer) Flush() error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if err := w.blocks.flush(); err != nil {
		return output.WriteError(w.file.Name(), err)
	}
	return nil
}

// Close ends the trace, once no shard runs any more.
func (w *Writer) Close() error {
	for _, r := range w.held {
		if len(r.To) > 0 {
			w.add(r)
		}
	}
	if err := errors.Join(w.blocks.end(), w.file.Close()); err != nil {
		return output.WriteError(w.file.Name(), err)
	}
	return nil
}

// Sort writes a trace anew in order of time. How islands were spread over
// threads, and when blocks were flushed, then leaves no mark in its bytes.
func Sort(to io.Writer, r *Reader) error {
	blocks := newBlockWriter(to, r.Header, finishedBlockBytes)
	for record := range r.Records(0, math.MaxInt64) {
		blocks.add(record)
	}
	return errors.Join(r.Err(), blocks.end())
}
