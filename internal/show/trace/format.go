package trace

import (
	"bytes"
	"fmt"
	"time"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
)

// File is the trace's name in a results folder.
const File = "trace.msgpack"

const (
	magic = "remplictl trace"
	// A trace without aliases is written in the first version, which every release reads.
	firstVersion, aliasVersion = 1, 2
)

// After the header, each value is an array that begins with its kind.
const (
	kindBlock = iota
	kindMessage
	kindFrame
	kindEnd
)

var arrayLengths = [...]int{kindBlock: 4, kindMessage: 13, kindFrame: 7, kindEnd: 1}

// Header is what a reader needs of the topology.
type Header struct {
	Devices  []Device
	Segments []Segment
	Traffic  []Traffic
	Aliases  []Alias
}

// Alias is a name that a grid file gives an owner. It need not be unique.
type Alias struct {
	Name  string
	Owner int
}

// Device is one of a plan's devices. Its segments are indices or plan.None.
type Device struct {
	Name                 string
	Serial               uint32
	Upstream, Downstream int
}

// Segment is one of a plan's segments.
type Segment struct{ Name, Protocol string }

// Traffic is one of a plan's traffic blocks.
type Traffic struct {
	Name, Kind string
	Subjects   []int
}

func headerOf(p *plan.Plan) *Header {
	h := &Header{}
	for i := range p.Devices {
		d := &p.Devices[i]
		h.Devices = append(h.Devices, Device{d.Name, d.Serial, d.Upstream, d.Downstream})
		for _, alias := range d.Aliases() {
			h.Aliases = append(h.Aliases, Alias{alias, i})
		}
	}
	for i := range p.Segments {
		h.Segments = append(h.Segments, Segment{p.Segments[i].Name, string(p.Segments[i].Protocol)})
		if alias := p.Segments[i].Alias; alias != "" {
			h.Aliases = append(h.Aliases, Alias{alias, len(p.Devices) + i})
		}
	}
	for i := range p.Traffic {
		h.Traffic = append(h.Traffic, Traffic{p.Traffic[i].Name, string(p.Traffic[i].Kind), p.Traffic[i].Subjects()})
	}
	return h
}

// An owner of actors is a number: the devices count from 0, and the segments follow them.
func (h *Header) owners() int { return len(h.Devices) + len(h.Segments) }

func (h *Header) ownerOfSegment(segment int) int { return len(h.Devices) + segment }

func (h *Header) ownerName(owner int) string {
	if owner < len(h.Devices) {
		return h.Devices[owner].Name
	}
	return h.Segments[owner-len(h.Devices)].Name
}

// Record is a frame or a message.
type Record struct {
	At    time.Duration
	Shard int // also the segment of a frame
	Frame bool
	From  int        // an owner; plan.None if a message comes from no actor
	Label link.Label // a frame has none of its own
	Data  []byte     // of a message, the first maxDataBytes
	Size  int        // of the whole data

	// Of a frame:
	Start  time.Duration
	Copies int

	// Of a message:
	To                 []int // owners
	FromActor, ToActor string
	Type               string
	Fields             []Field
}

// Field is a part of a message that is not zero: a number, a bool or a string.
type Field struct {
	Name  string
	Value any
}

// encoder writes to memory, so nothing that it does can fail.
type encoder struct {
	bytes.Buffer
	pack *msgpack.Encoder
}

func newEncoder() *encoder {
	e := &encoder{}
	e.pack = msgpack.NewEncoder(&e.Buffer)
	e.pack.UseCompactInts(true)
	return e
}

func (e *encoder) array(length int) { _ = e.pack.EncodeArrayLen(length) }

func (e *encoder) numbers(numbers ...int64) {
	for _, n := range numbers {
		_ = e.pack.EncodeInt(n)
	}
}

func (e *encoder) texts(texts ...string) {
	for _, text := range texts {
		_ = e.pack.EncodeString(text)
	}
}

func (e *encoder) indices(indices []int) {
	e.array(len(indices))
	for _, index := range indices {
		e.numbers(int64(index))
	}
}

func (e *encoder) binary(data []byte) {
	_ = e.pack.EncodeBytesLen(len(data))
	e.Write(data)
}

func (e *encoder) begin(kind int, numbers ...int64) {
	e.array(arrayLengths[kind])
	e.numbers(int64(kind))
	e.numbers(numbers...)
}

func (e *encoder) header(h *Header) {
	length, version := 5, firstVersion
	if len(h.Aliases) > 0 {
		length, version = 6, aliasVersion
	}
	e.array(length)
	e.texts(magic)
	e.numbers(int64(version))
	e.array(len(h.Segments))
	for _, s := range h.Segments {
		e.array(2)
		e.texts(s.Name, s.Protocol)
	}
	e.array(len(h.Devices))
	for _, d := range h.Devices {
		e.array(4)
		e.texts(d.Name)
		e.numbers(int64(d.Serial), int64(d.Upstream), int64(d.Downstream))
	}
	e.array(len(h.Traffic))
	for _, t := range h.Traffic {
		e.array(3)
		e.texts(t.Name, t.Kind)
		e.indices(t.Subjects)
	}
	if version == aliasVersion {
		e.array(len(h.Aliases))
		for _, alias := range h.Aliases {
			e.array(2)
			e.texts(alias.Name)
			e.numbers(int64(alias.Owner))
		}
	}
}

func (e *encoder) record(r *Record) {
	if r.Frame {
		e.begin(kindFrame, int64(r.At), int64(r.Shard), int64(r.From), int64(r.Start), int64(r.Copies))
		e.binary(r.Data)
		return
	}
	e.begin(kindMessage, int64(r.At), int64(r.Shard), int64(r.From))
	e.texts(r.FromActor)
	e.indices(r.To)
	e.texts(r.ToActor, r.Type)
	e.numbers(int64(r.Label.Application))
	_ = e.pack.EncodeUint(r.Label.Tag)
	_ = e.pack.EncodeMapLen(len(r.Fields))
	for _, field := range r.Fields {
		e.texts(field.Name)
		if err := e.pack.Encode(field.Value); err != nil {
			panic(fmt.Errorf("tracing the field %s of %s: %w", field.Name, r.Type, err))
		}
	}
	e.numbers(int64(r.Size))
	e.binary(r.Data)
}
