package transport

import (
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/stream"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

const (
	// headlessTimeout is how long pieces are kept after the last, while the header has not told their deadline.
	headlessTimeout = time.Hour
	// firstPieces are all that a station asks for while it has none. They may tell it that it needs no more.
	firstPieces = 4
)

// gathering is the receiving end of a multicast that is repaired. It is
// remembered until the deadline, so that later floods are not delivered again.
type gathering struct {
	from     *neighbour
	transfer uint32
	receiver stream.Receiver
	early    map[uint32][]byte
	data     []byte
	ended    bool
	expiry   kernel.Timer
}

type gatheringExpired struct{ gathering *gathering }

func (g *gathering) forget() {
	if g.from.gatherings[g.transfer] == g {
		delete(g.from.gatherings, g.transfer)
	}
}

func (g *gathering) end() { g.ended, g.early, g.data = true, nil, nil }

func (q *qm) gather(n *neighbour, f *wire.Frame) {
	g := n.gatherings[f.Transfer]
	if g == nil {
		g = &gathering{from: n, transfer: f.Transfer}
		put(&n.gatherings, f.Transfer, g)
	}
	if g.ended || f.Number < g.receiver.Next() {
		return
	}
	if g.receiver.Header == nil {
		g.expiry.Set(q.QM, q.QM.Now()+headlessTimeout, &gatheringExpired{g})
	}
	put(&g.early, f.Number, f.Data)
	for !g.ended {
		next := g.receiver.Next()
		piece, has := g.early[next]
		if !has {
			return
		}
		delete(g.early, next)
		g.receiver.Add(uint8(next), piece)
		q.readPiece(g)
	}
}

func (q *qm) readPiece(g *gathering) {
	hadHeader := g.receiver.Header != nil
	data, _, err := g.receiver.Read()
	header := g.receiver.Header
	if header != nil && !hadHeader {
		deadline := header.RaisedAt + header.Timeout
		g.expiry.Set(q.QM, max(deadline, q.QM.Now()), &gatheringExpired{g})
		concerned := header.GroupVia(0).Has(q.Serial) || len(header.GroupVia(q.Serial).Runs) > 0
		// An earlier incarnation may have delivered what began before this one.
		if !concerned || deadline <= q.QM.Now() || header.RaisedAt < q.startedAt.Truncate(time.Millisecond) {
			g.end()
			return
		}
	}
	if err != nil {
		g.end()
		return
	}
	if g.data = append(g.data, data...); g.receiver.Complete() {
		q.gathered(header, g.data)
		g.end()
	}
}

// gathered delivers a whole multicast and, in a bridge, spreads it on the next segment.
func (q *qm) gathered(header *wire.Header, data []byte) {
	label := link.Label{Application: header.Application, Tag: header.Tag}
	if header.GroupVia(0).Has(q.Serial) {
		q.RCIM.Send(&arrived{header: header, data: data, Label: label})
	}
	if targets := header.GroupVia(q.Serial).Serials(); len(targets) > 0 && q.mayForwardFlood() {
		q.route(q.newQueue(&outbound{header: *header, targets: targets, deadline: header.RaisedAt + header.Timeout, label: label}, data))
	}
}

// reportGaps answers a survey with as many gaps as a frame holds.
func (q *qm) reportGaps(n *neighbour, survey *wire.Frame) {
	f := wire.Frame{Kind: wire.Gaps, Transfer: survey.Transfer, Priority: survey.Priority, Flood: true, FromEpoch: q.QM.Incarnation(), ToEpoch: n.epoch}
	switch g := n.gatherings[survey.Transfer]; {
	case g == nil:
		f.Missing = []wire.Run{{Count: min(survey.Number, firstPieces)}}
	case !g.ended:
		room := q.capacity[n.side].PayloadBytes
		f.Missing = g.gaps(survey.Number, room/2)
		for len(f.Missing) > 1 && len(f.Append(nil)) > room {
			f.Missing = f.Missing[:len(f.Missing)-1]
		}
	}
	q.sendControl(n, f, link.Label{})
}

func (g *gathering) gaps(pieces uint32, most int) (runs []wire.Run) {
	for number := g.receiver.Next(); number < pieces; number++ {
		_, has := g.early[number]
		switch last := len(runs) - 1; {
		case has:
		case last >= 0 && runs[last].First+runs[last].Count == number:
			runs[last].Count++
		case len(runs) == most:
			return runs
		default:
			runs = append(runs, wire.Run{First: number, Count: 1})
		}
	}
	return runs
}
