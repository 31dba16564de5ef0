package recorder

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/live/world"
)

const (
	// maxLineBytes holds the largest PDU in base64, and a multicast's addresses.
	maxLineBytes = 64 << 20
	// step is how much simulated time passes between looks at the context.
	step = 10 * time.Second
)

// Verdict says how a replay went.
type Verdict struct {
	Inputs      int
	Checkpoints int  // that matched
	Whole       bool // the recording has its end, and the replay got there
	// Divergence, if set, describes the first thing that differed. The replay stopped there.
	Divergence string

	// Revision is that of the model that was recorded.
	Revision int
	// Forgone describes each input that the network did not take, in a recording of another revision.
	Forgone []string
}

// Comparable reports whether the recorded model is this one, so that any difference is an error.
func (v *Verdict) Comparable() bool { return v.Revision == result.ModelRevision }

// Replay feeds a recording to a new world. An error means that the file is no sound recording.
func Replay(ctx context.Context, from io.Reader, w *world.World, threads int) (*Verdict, error) {
	lines := newLineReader(from)
	var first header
	if err := lines.next(&first); err != nil && !errors.Is(err, io.EOF) || first.Recording != "remplictl" {
		return nil, errors.New("line 1: this is not the recording of a live run")
	} else if first.Format != format {
		return nil, fmt.Errorf("line 1: this recording has format %d, and this remplictl reads format %d", first.Format, format)
	}
	verdict := &Verdict{Revision: result.StoredRevision(first.ModelRevision)}
	for !verdict.Whole && verdict.Divergence == "" {
		var r record
		if err := lines.next(&r); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, fmt.Errorf("line %d is damaged (%w). Delete it and all below to replay what came before", lines.number, err)
		} else if r.At < w.Now() || r.At > w.End() {
			return nil, fmt.Errorf("line %d: its time, %s, is out of order or past the topology's duration", lines.number, r.At)
		}
		for w.Now() < r.At && ctx.Err() == nil {
			w.Advance(min(max(w.Now(), min(w.Next(), r.At))+step, r.At), threads)
		}
		if w.Now() < r.At {
			break
		}
		verdict.take(&r, w, lines.number)
	}
	return verdict, nil
}

func (v *Verdict) take(r *record, w *world.World, line int) {
	switch {
	case r.Fingerprint == "":
		v.apply(r, w, line)
	case !v.Comparable():
		v.Whole = r.End
	case r.Fingerprint == w.Fingerprint():
		v.Checkpoints, v.Whole = v.Checkpoints+1, r.End
	default:
		v.Divergence = fmt.Sprintf("at %s (line %d) the fingerprint is %s, and was %.16q", r.At, line, w.Fingerprint(), r.Fingerprint)
	}
}

func (v *Verdict) apply(r *record, w *world.World, line int) {
	err := w.Apply(&r.Input)
	if err == nil {
		v.Inputs++
		return
	}
	refusal := fmt.Sprintf("at %s (line %d) %s was not taken: %v", r.At, line, w.Describe(&r.Input), err)
	if v.Comparable() {
		v.Divergence = refusal
		return
	}
	w.Forgo(&r.Input)
	v.Forgone = append(v.Forgone, refusal)
}

// lineReader is no bufio.Scanner, which searches a long line anew after each read.
type lineReader struct {
	input  *bufio.Reader
	line   []byte
	number int
}

func newLineReader(from io.Reader) *lineReader {
	return &lineReader{input: bufio.NewReader(transform.NewReader(from, unicode.BOMOverride(transform.Nop)))}
}

// next decodes a line that is not blank. A last line that was cut short counts as the end.
func (r *lineReader) next(into any) error {
	var err error
	for r.line = r.line[:0]; err == nil && len(bytes.TrimSpace(r.line)) == 0; r.number++ {
		err = r.read()
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if damage := json.Unmarshal(r.line, into); damage == nil || err == nil {
		return damage
	}
	return io.EOF
}

func (r *lineReader) read() error {
	for r.line = r.line[:0]; len(r.line) <= maxLineBytes; {
		part, err := r.input.ReadSlice('\n')
		if r.line = append(r.line, part...); !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
	}
	return fmt.Errorf("it is longer than %d MiB", maxLineBytes>>20)
}
