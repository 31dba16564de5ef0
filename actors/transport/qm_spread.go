package transport

import (
	"slices"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/stream"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// A multicast that is repaired crosses one segment at a time, in numbered
// pieces. The master floods them all, then asks a few stations at a time what
// they miss, and floods that again. Those asked later profit by it.

// spread is the sending end of such a multicast.
type spread struct {
	bytes      []byte
	pieceBytes int
	floodedAt  []uint32 // by piece: the clock when the link last let go of it, or pending
	clock      uint32   // orders floods and surveys
	flood      outlet

	members map[uint32]*member // that still miss pieces, as far as is known
	turns   []*member          // to be asked
	busy    int                // members that are being asked or sent pieces, stalled ones aside
	atOnce  int                // how many may be
}

// pending marks a piece that is about to be flooded.
const pending = ^uint32(0)

// outlet is the pieces that are to go to one neighbour, or to all.
type outlet struct {
	to      *neighbour
	pieces  []uint32
	offered bool
	inLink  int
}

func (o *outlet) idle() bool { return len(o.pieces)+o.inLink == 0 }

func (s *spread) outlet(peer uint32) *outlet {
	if peer == link.Broadcast {
		return &s.flood
	}
	if m := s.members[peer]; m != nil {
		return &m.outlet
	}
	return nil
}

func (q *qm) piece(out *outbound, number uint32) wire.Frame {
	return wire.Frame{Kind: wire.Piece, Transfer: out.transfer, Priority: out.header.Priority, Flood: true, FromEpoch: q.QM.Incarnation(), Number: number}
}

func (q *qm) openSpread(out *outbound) {
	s := &spread{bytes: stream.Whole(out.header.Append(nil), out.early), flood: outlet{to: out.to}, members: map[uint32]*member{}, atOnce: firstSurveys}
	out.spread, out.early = s, nil
	q.assignTransfer(out)
	put(&q.spreads, out.transfer, out)

	longest := q.piece(out, uint32(len(s.bytes)/(link.MinPayloadBytes/4)))
	s.pieceBytes = q.capacity[link.MasterSide].PayloadBytes - len(longest.Append(nil))
	for number := range uint32((len(s.bytes) + s.pieceBytes - 1) / s.pieceBytes) {
		s.floodedAt, s.flood.pieces = append(s.floodedAt, pending), append(s.flood.pieces, number)
	}
	for _, group := range out.header.Groups {
		serials := []uint32{group.Via}
		if group.Via == 0 {
			serials = group.Serials()
		}
		for _, serial := range serials {
			if s.members[serial] == nil {
				s.members[serial] = &member{out: out, outlet: outlet{to: q.neighbour(hop{link.MasterSide, serial})}}
				s.turns = append(s.turns, s.members[serial])
			}
		}
	}
	q.takeStakes(out)
	q.leaveLine(out)
	q.noteProgress(out)
	q.offerPieces(out, &s.flood)
}

func (q *qm) offerPieces(out *outbound, o *outlet) {
	if !o.offered && len(o.pieces) > 0 {
		o.offered = true
		q.TRM.Send(&queueReady{out.number, lane{o.to.hop, out.header.Priority}, out.label})
	}
}

func (q *qm) takePiece(out *outbound, peer uint32) *transmit {
	s := out.spread
	o := s.outlet(peer)
	if o == nil {
		return nil
	}
	if o.offered = false; len(o.pieces) == 0 {
		return nil
	}
	f := q.piece(out, o.pieces[0])
	first := int(f.Number) * s.pieceBytes
	f.Data = s.bytes[first:min(first+s.pieceBytes, len(s.bytes))]
	o.pieces, o.inLink = o.pieces[1:], o.inLink+1
	q.offerPieces(out, o)
	r := receipt{lane: lane{o.to.hop, out.header.Priority}, queue: out.number, transfer: out.transfer, fragment: f.Number, Label: out.label}
	return &transmit{r, f.Append(nil), out.deadline}
}

func (q *qm) pieceReleased(out *outbound, r *receipt) {
	s := out.spread
	o := s.outlet(r.lane.peer)
	if o == nil || o.inLink == 0 {
		return
	}
	if o.inLink--; o == &s.flood {
		s.clock++
		s.floodedAt[r.fragment] = s.clock
	} else if o.idle() {
		q.requeue(s.members[r.lane.peer])
	}
	q.advanceSpread(out)
}

// resumeSpread follows a restart of TRM or the link, which has lost what forget takes back.
func (q *qm) resumeSpread(out *outbound, forget func(*outlet)) {
	s := out.spread
	if forget(&s.flood); s.flood.inLink == 0 {
		for number, at := range s.floodedAt {
			if at == pending {
				s.floodedAt[number] = 0
			}
		}
		for _, number := range s.flood.pieces {
			s.floodedAt[number] = pending
		}
	}
	q.offerPieces(out, &s.flood)
	for _, serial := range sortedKeys(s.members) {
		m := s.members[serial]
		wasIdle := m.idle()
		if forget(&m.outlet); m.idle() && !wasIdle {
			q.requeue(m)
		}
		q.offerPieces(out, &m.outlet)
	}
	q.advanceSpread(out)
}

// advanceSpread asks further members, whenever no piece is waiting to be flooded.
func (q *qm) advanceSpread(out *outbound) {
	s := out.spread
	if len(s.members) == 0 {
		q.settle(&out.stake, out.to)
		q.conclude(out, 0, nil)
		return
	}
	if !s.flood.idle() {
		return
	}
	if out.operation != 0 {
		q.RCIM.Send(&concluded{operation: out.operation, unreached: out.unreached, Label: out.label})
		out.operation = 0
	}
	for len(s.turns) > 0 && s.busy < s.atOnce {
		m := s.turns[0]
		if s.turns = s.turns[1:]; s.members[m.to.peer] != nil {
			q.survey(m)
		}
	}
	if s.busy == 0 {
		q.withdraw(&out.stake, out.to) // only silent members are left
	}
}

func (q *qm) endSpread(out *outbound) {
	delete(q.spreads, out.transfer)
	for _, serial := range sortedKeys(out.spread.members) {
		m := out.spread.members[serial]
		q.standDown(m)
		m.to.controls = slices.DeleteFunc(m.to.controls, func(c control) bool { return c.Kind == wire.Survey && c.Transfer == out.transfer })
	}
	out.spread.bytes = nil // stopped timers keep the rest alive for a while
}
