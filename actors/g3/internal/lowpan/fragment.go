package lowpan

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
)

const (
	firstDispatch = 0xC0
	laterDispatch = 0xE0
	dispatchMask  = 0xF8
	firstBytes    = 4
	laterBytes    = 5

	reassemblyTime = 60 * time.Second
)

// Contents returns the content of each packet that carries d. Fragments bear the tag.
func (d *Datagram) Contents(tag uint16) [][]byte {
	room := mac.MaxPayloadBytes - meshBytes
	if d.To == AllNodes {
		room -= broadcastBytes
	}
	var space [10]byte
	header := d.appendHeader(space[:0])
	if len(header)+len(d.Payload) <= room {
		return [][]byte{slices.Concat(header, d.Payload)}
	}
	// Sizes and offsets count uncompressed bytes.
	size := plainHeaderBytes + len(d.Payload)
	done := (room - firstBytes - len(header)) &^ 7
	contents := [][]byte{slices.Concat([]byte{firstDispatch | byte(size>>8), byte(size), byte(tag >> 8), byte(tag)}, header, d.Payload[:done])}
	for part := range slices.Chunk(d.Payload[done:], (room-laterBytes)&^7) {
		later := []byte{laterDispatch | byte(size>>8), byte(size), byte(tag >> 8), byte(tag), byte((plainHeaderBytes + done) / 8)}
		contents, done = append(contents, slices.Concat(later, part)), done+len(part)
	}
	return contents
}

// Fragment is the place of a packet's content in its datagram.
type Fragment struct {
	Tag           uint16
	Offset, Total int // in the UDP payload
	Data          []byte
}

// ReadFragment decodes content if it is a fragment. The Data of the first begins with the compressed header.
func ReadFragment(content []byte) (f Fragment, ok bool) {
	if len(content) <= laterBytes {
		return f, false
	}
	f.Total, f.Tag = int(binary.BigEndian.Uint16(content)&0x7FF)-plainHeaderBytes, binary.BigEndian.Uint16(content[2:])
	switch content[0] & dispatchMask {
	case firstDispatch:
		f.Data, ok = content[firstBytes:], true
	case laterDispatch:
		f.Offset, f.Data = 8*int(content[4])-plainHeaderBytes, content[laterBytes:]
		ok = f.Offset > 0
	}
	return f, ok && f.Total > 0 && f.Total <= MaxDatagramBytes
}

// Reassembler turns packets into datagrams at their destination. The zero value is empty.
type Reassembler struct{ open []*partial }

type partial struct {
	Datagram
	tag, checksum uint16
	offsets       []int
	missing       int
	until         time.Duration
}

// Add takes a packet, and returns the datagram that it completes, if the checksum holds.
func (r *Reassembler) Add(pan uint16, p *Packet, now time.Duration) (Datagram, bool) {
	d := Datagram{PAN: pan, From: p.Origin, To: p.Final}
	f, fragmented := ReadFragment(p.Content)
	if !fragmented {
		checksum, payload, ok := d.readHeader(p.Content)
		d.Payload = payload
		return d, ok && checksum == d.checksum()
	}
	r.open = slices.DeleteFunc(r.open, func(o *partial) bool { return o.until < now || o.missing <= 0 })
	at := slices.IndexFunc(r.open, func(o *partial) bool {
		return o.From == d.From && o.To == d.To && o.tag == f.Tag && len(o.Payload) == f.Total
	})
	if at < 0 {
		d.Payload = make([]byte, f.Total)
		at, r.open = len(r.open), append(r.open, &partial{Datagram: d, tag: f.Tag, missing: f.Total, until: now + reassemblyTime})
	}
	o, ok := r.open[at], true
	if f.Offset == 0 {
		o.checksum, f.Data, ok = o.readHeader(f.Data)
	}
	if !ok || f.Offset+len(f.Data) > f.Total || slices.Contains(o.offsets, f.Offset) {
		return d, false
	}
	o.offsets, o.missing = append(o.offsets, f.Offset), o.missing-copy(o.Payload[f.Offset:], f.Data)
	return o.Datagram, o.missing == 0 && o.checksum == o.Datagram.checksum()
}
