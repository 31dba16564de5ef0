package main

import (
	"hash/crc32"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/setting"
	"github.com/remplictl/rempli/medium"
)

// protocol is all that remplictl is told of the link layer.
var protocol = &link.Protocol{Name: "aloha", Configure: configure, TrailerBytes: crc32.Size}

// layer holds one segment's settings, and implements link.Layer.
type layer struct {
	slot, beaconEvery    time.Duration
	payloadBytes, window int
}

func configure(b setting.Block) link.Layer {
	l := &layer{slot: 10 * time.Millisecond, beaconEvery: 15 * time.Second, payloadBytes: 100, window: 16}
	b.Read(
		setting.Number("slot", &l.slot, time.Millisecond, time.Second, "Length of a slot, which carries one frame"),
		setting.Number("payload_bytes", &l.payloadBytes, link.MinPayloadBytes, 1024, "Of the transport layer, in one frame"),
		setting.Number("window", &l.window, 1, 1000, "A station sends in one of this many next slots, drawn at random"),
		setting.Number("beacon_every", &l.beaconEvery, time.Second, time.Hour, "Between the master's beacons, which every slave answers"),
	)
	return l
}

// Lookahead leaves a frame time to reach the slot actor and then a station, within its slot.
func (l *layer) Lookahead() kernel.Time { return l.slot / 3 }

func (l *layer) BitRate() float64 {
	return float64(8*(headerBytes+l.payloadBytes+crc32.Size)) / l.slot.Seconds()
}

func (l *layer) Slots() []string { return []string{"slot"} }

func (l *layer) Wire(segment *medium.Segment, slots []*kernel.Cell, _ link.Observer) link.Wiring {
	w := &wiring{layer: l, segment: segment}
	if slots != nil {
		w.slotCell = slots[0]
		segment.ListenAtMedium(func(data []byte) { w.slotCell.Send(onAir(data)) })
	}
	return w
}

// wiring makes the actors of one segment in one shard.
type wiring struct {
	*layer
	segment  *medium.Segment
	slotCell *kernel.Cell // in the segment's home shard only
}

func (w *wiring) Slot(int) func() actor.Actor {
	return func() actor.Actor { return &slotActor{wiring: w} }
}

func (w *wiring) Station(index int, socket *link.Socket) func() actor.Actor {
	w.segment.ListenAtStation(index, func(data []byte) { socket.Cell.Send(&reception{data}) })
	modem := func(f *frame) { w.segment.ToMedium(socket.Cell.Now()+w.Lookahead(), fromStation(index, f.encode())) }
	return func() actor.Actor { return &station{layer: w.layer, socket: socket, modem: modem} }
}
