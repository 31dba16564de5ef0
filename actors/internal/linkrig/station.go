package linkrig

import (
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
	"github.com/remplictl/rempli/supervision"
)

// Station is a device, and what its transport layer has been told.
type Station struct {
	medium.Station
	Index int
	Tree  *supervision.Tree
	Cell  *kernel.Cell // the link actor
	Upper *kernel.Cell // the recording transport layer; nil on a repeater

	Capacity             link.Capacity
	Peers                map[uint32]link.Peer // logged in now
	Ups, Logins, Logouts int
	// Watch, if set, sees each message from the link actor after it is recorded, and may send.
	Watch func(message any)

	rig    *Rig
	side   link.Side
	status uint16
	open   map[uint64]*Frame // neither answered nor void
}

// Frame is the fate of one Send.
type Frame struct {
	*link.Send
	From       *Station
	At         time.Duration
	Answered   bool
	AnsweredAt time.Duration
	OK         bool
	Arrivals   []Arrival
}

// Arrival is one delivery of a frame.
type Arrival struct {
	To *Station
	At time.Duration
}

// Arrived reports whether the frame has been delivered anywhere.
func (f *Frame) Arrived() bool { return len(f.Arrivals) > 0 }

// Reached reports whether the frame has been delivered at a station.
func (f *Frame) Reached(s *Station) bool {
	return slices.ContainsFunc(f.Arrivals, func(a Arrival) bool { return a.To == s })
}

// Refused reports whether the link actor turned the frame down on the spot.
func (f *Frame) Refused() bool { return f.Answered && !f.OK && f.AnsweredAt == f.At }

func (r *Rig) startStation(index int, station medium.Station, wiring link.Wiring) {
	s := &Station{Station: station, Index: index, rig: r, side: link.SlaveSide}
	s.forget()
	r.Stations = append(r.Stations, s)
	shard, name := r.shards[station.Shard], "slave"
	switch station.Role {
	case medium.Master:
		s.side, name, r.Masters = link.MasterSide, "master", append(r.Masters, s)
	case medium.Slave:
		r.Slaves = append(r.Slaves, s)
	}
	s.Cell = shard.NewCell(s.Name, name)
	if station.Role != medium.Repeater {
		s.Upper = shard.NewCell(s.Name, "nli")
	}
	socket := &link.Socket{Cell: s.Cell, Upper: s.Upper, Side: s.side, Serial: s.Serial, Observer: r.Observer}
	children := []supervision.Child{{Cell: s.Cell, New: wiring.Station(index, socket)}}
	if s.Upper != nil {
		children = append(children, supervision.Child{Cell: s.Upper, New: func() actor.Actor { return recorder{s} }})
	}
	s.Tree = r.supervise(shard, s.Name, children)
}

func (s *Station) forget() { s.Peers, s.open = map[uint32]link.Peer{}, map[uint64]*Frame{} }

// Knows reports whether the station has other logged in.
func (s *Station) Knows(other *Station) bool {
	_, known := s.Peers[other.Serial]
	return known
}

// Unanswered counts the sends for which a Sent is still due.
func (s *Station) Unanswered() int { return len(s.open) }

// SetStatus sets a slave's status, now and whenever its link actor starts.
func (s *Station) SetStatus(status uint16) {
	s.status = status
	s.Cell.Send(&link.SetStatus{Status: status})
}

// Expect tells a master whether an answer from a slave is awaited.
func (s *Station) Expect(peer uint32, priority link.Priority, awaited bool) {
	s.Cell.Send(&link.Expect{Peer: peer, Priority: priority, Awaited: awaited})
}

// Send hands the link actor a payload of that size. Payloads of four bytes or
// more are all different; of equal ones, the latest is credited with an arrival.
func (s *Station) Send(peer uint32, priority link.Priority, bytes int) *Frame {
	r := s.rig
	id := uint64(len(r.frames) + 1)
	data := binary.LittleEndian.AppendUint32(nil, uint32(id))
	for len(data) < bytes {
		data = binary.LittleEndian.AppendUint64(data, kernel.Mix(id, uint64(len(data))))
	}
	f := &Frame{Send: &link.Send{ID: id, Peer: peer, Priority: priority, Data: data[:bytes]}, From: s, At: s.Cell.Now()}
	r.frames, r.byData[string(f.Data)], s.open[id] = append(r.frames, f), f, f
	own := *f.Send
	own.Data = slices.Clone(f.Data)
	s.Cell.Send(&own)
	return f
}

// recorder stands in for the transport layer, and checks each message against the contract.
type recorder struct{ *Station }

func (r recorder) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *actor.Started:
		r.forget()
		r.Cell.Send(&link.Attach{})
		return
	case *link.Up:
		r.up(m)
	case *link.Login:
		r.login(m)
	case *link.Update:
		r.peer(m.Side, m.Peer.Serial, "Update")
		r.Peers[m.Peer.Serial] = m.Peer
	case *link.Logout:
		r.peer(m.Side, m.Peer, "Logout")
		r.Logouts++
		delete(r.Peers, m.Peer)
	case *link.Received:
		r.received(m)
	case *link.Sent:
		r.sent(m)
	default:
		r.Upper.Unhandled(m)
		return
	}
	if r.Watch != nil {
		r.Watch(ctx.Message())
	}
}

func (r recorder) require(holds bool, format string, args ...any) bool {
	if !holds {
		r.Cell.Shard().Violate("breach of contract", r.Cell.Path(), fmt.Sprintf(format, args...))
	}
	return holds
}

func (r recorder) up(m *link.Up) {
	c := m.Capacity
	r.require(c.PayloadBytes >= link.MinPayloadBytes && c.PeerRoom >= 1 && c.Room >= c.PeerRoom, "useless capacity %+v", c)
	r.forget()
	r.Ups++
	r.Capacity = c
	if r.side == link.SlaveSide {
		r.Cell.Send(&link.SetStatus{Status: r.status})
	}
}

func (r recorder) login(m *link.Login) {
	p := m.Peer
	_, known := r.Peers[p.Serial]
	r.require(m.Side == r.side && !known, "Login of %#x on the wrong side, or without a Logout since the last", p.Serial)
	r.require(p.Hops >= 1 && p.Transit > 0 && p.ErrorRate >= 0 && p.ErrorRate <= 1, "impossible link quality %+v", p)
	r.require(slices.ContainsFunc(r.rig.Stations, func(other *Station) bool {
		return other.Serial == p.Serial && other.side != r.side && p.RelayOnly == (other.Role == medium.Repeater)
	}), "Login of %+v, which is no possible peer", p)
	r.Logins++
	r.Peers[p.Serial] = p
}

func (r recorder) peer(side link.Side, serial uint32, what string) {
	_, known := r.Peers[serial]
	// A transport layer that has just started may hear of peers before its Attach is answered.
	r.require(side == r.side && (known || r.Upper.Incarnation() > 1), "%s for %#x, which is not logged in", what, serial)
}

func (r recorder) received(m *link.Received) {
	r.peer(m.Side, m.Peer, "Received")
	f := r.rig.byData[string(m.Data)]
	if !r.require(f != nil, "received bytes that nobody sent: %x", m.Data) {
		return
	}
	broadcast := f.Peer == link.Broadcast
	r.require(f.From.Serial == m.Peer && m.Broadcast == broadcast && (broadcast || f.Peer == r.Serial),
		"frame %d from %#x to %#x arrived as one from %#x, broadcast %v", f.ID, f.From.Serial, f.Peer, m.Peer, m.Broadcast)
	r.require(!broadcast || !f.Reached(r.Station), "broadcast %d arrived twice", f.ID)
	f.Arrivals = append(f.Arrivals, Arrival{r.Station, r.Cell.Now()})
	clear(m.Data) // it is ours, so a link actor that still shares it will show
}

func (r recorder) sent(m *link.Sent) {
	if !r.require(m.ID >= 1 && m.ID <= uint64(len(r.rig.frames)), "Sent for the unknown ID %d", m.ID) {
		return
	}
	f := r.rig.frames[m.ID-1]
	r.require(m.Side == r.side && f.From == r.Station && !f.Answered, "a second Sent for frame %d", m.ID)
	f.Answered, f.AnsweredAt, f.OK = true, r.Cell.Now(), m.OK
	delete(r.open, m.ID)
}
