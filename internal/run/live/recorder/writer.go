package recorder

import (
	"bufio"
	"cmp"
	"encoding/json"
	"io"
	"math"
	"os"
	"sync"
	"time"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/live/world"
)

// File is a recording's name in a results folder.
const File = "recording.jsonl"

const format = 1

type header struct {
	Recording string `json:"recording"`
	Format    int    `json:"format"`
	// ModelRevision decides the fingerprints. See result.StoredRevision.
	ModelRevision int `json:"model_revision"`
}

// record is an input, or with a fingerprint a checkpoint.
type record struct {
	At time.Duration `json:"at_ns"`
	world.Input
	Fingerprint string `json:"fingerprint,omitempty"`
	End         bool   `json:"end,omitempty"`
}

// size is roughly the memory that a record holds.
func (r *record) size() int {
	const overhead = 256
	switch {
	case r.Command != nil:
		return overhead + len(r.Command.Data) + 4*len(r.Command.To)
	case r.Response != nil:
		return overhead + len(r.Response.Data)
	}
	return overhead
}

// Create makes a recording's file, for its owner alone: it holds all data in the clear.
func Create(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
}

// Writer streams a recording from a goroutine of its own, so that the network does not wait for the disk.
type Writer struct {
	mutex        sync.Mutex
	changed      sync.Cond
	queue        []*record
	backlogBytes int
	closed, full bool
	err          error
	done         chan struct{}
}

// NewWriter begins a recording, which Close ends. It stops before the first line that
// would take it past limitBytes, if that is not 0. What it has by then can be replayed.
func NewWriter(to io.Writer, limitBytes int64) *Writer {
	w := &Writer{done: make(chan struct{})}
	w.changed.L = &w.mutex
	go w.stream(bufio.NewWriter(to), cmp.Or(limitBytes, math.MaxInt64))
	return w
}

func (w *Writer) stream(buffer *bufio.Writer, roomBytes int64) {
	defer close(w.done)
	// Only the buffer can make encoding fail, and Flush says so.
	file := &limitedFile{buffer, roomBytes}
	encoder := json.NewEncoder(file)
	_ = encoder.Encode(header{"remplictl", format, result.ModelRevision})
	for written := 0; ; {
		batch := w.exchange(written, file.roomBytes < 0, buffer.Flush())
		if batch == nil {
			return
		}
		written = 0
		for _, r := range batch {
			_ = encoder.Encode(r)
			written += r.size()
		}
	}
}

// limitedFile takes whole lines, as a json.Encoder writes them, and none after one that had no room.
type limitedFile struct {
	io.Writer
	roomBytes int64
}

func (f *limitedFile) Write(line []byte) (int, error) {
	if f.roomBytes -= int64(len(line)); f.roomBytes < 0 {
		return len(line), nil
	}
	return f.Writer.Write(line)
}

// exchange reports on one batch and waits for the next, which is nil at the end.
func (w *Writer) exchange(writtenBytes int, full bool, err error) (batch []*record) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.backlogBytes, w.full, w.err = w.backlogBytes-writtenBytes, full, err
	for w.queue == nil && !w.closed {
		w.changed.Wait()
	}
	batch, w.queue = w.queue, nil
	return batch
}

func (w *Writer) add(r *record) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if !w.full {
		w.queue, w.backlogBytes = append(w.queue, r), w.backlogBytes+r.size()
		w.changed.Signal()
	}
}

// HasRoom reports whether the disk is near enough behind for one more command or response.
// Large ones are the first to be turned away.
func (w *Writer) HasRoom(in *world.Input) bool {
	const maxBacklogBytes, smallBytes = 128 << 20, 64 << 10
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if size := (&record{Input: *in}).size(); size > smallBytes {
		return w.backlogBytes+size <= maxBacklogBytes*3/4
	}
	return w.backlogBytes <= maxBacklogBytes || in.Command == nil && in.Response == nil
}

// Input notes an input that the world has taken. It must not be changed afterwards.
func (w *Writer) Input(at time.Duration, in *world.Input) { w.add(&record{At: at, Input: *in}) }

// Checkpoint notes where the run stands, for a replay to compare.
func (w *Writer) Checkpoint(of *world.World, end bool) {
	w.add(&record{At: of.Now(), Fingerprint: of.Fingerprint(), End: end})
}

// Full reports whether the recording has stopped at its limit.
func (w *Writer) Full() bool {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.full
}

// Err is the first error in writing.
func (w *Writer) Err() error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.err
}

// Close waits until all is written.
func (w *Writer) Close() error {
	w.mutex.Lock()
	w.closed = true
	w.changed.Signal()
	w.mutex.Unlock()
	<-w.done
	return w.Err()
}
