package recorder

import (
	"bufio"
	"encoding/json"
	"io"
	"time"

	"github.com/remplictl/rempli/internal/live/world"
)

// File is a recording's name in a results folder.
const File = "recording.jsonl"

const format = 1

type header struct {
	Recording string `json:"recording"`
	Format    int    `json:"format"`
}

// record is an input, or with a fingerprint a checkpoint.
type record struct {
	At time.Duration `json:"at_ns"`
	world.Input
	Fingerprint string `json:"fingerprint,omitempty"`
	End         bool   `json:"end,omitempty"`
}

// Writer streams a recording. After a failed write it does nothing, and Flush returns the error.
type Writer struct {
	buffer  *bufio.Writer
	encoder *json.Encoder
}

// NewWriter begins a recording.
func NewWriter(to io.Writer) *Writer {
	buffer := bufio.NewWriter(to)
	w := &Writer{buffer, json.NewEncoder(buffer)}
	w.write(header{"remplictl", format})
	return w
}

func (w *Writer) write(line any) {
	_ = w.encoder.Encode(line) // only the buffer can fail, and it remembers
}

// Input notes an input that the world has taken.
func (w *Writer) Input(at time.Duration, in *world.Input) { w.write(&record{At: at, Input: *in}) }

// Checkpoint notes where the run stands, for a replay to compare.
func (w *Writer) Checkpoint(of *world.World, end bool) {
	w.write(&record{At: of.Now(), Fingerprint: of.Fingerprint(), End: end})
}

// Flush hands on all that has been noted.
func (w *Writer) Flush() error { return w.buffer.Flush() }
