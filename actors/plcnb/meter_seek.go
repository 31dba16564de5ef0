package plcnb

import (
	"slices"

	"github.com/remplictl/rempli/actors/plcnb/internal/bus"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

// A KeepAlive says nothing of the way back, and trying many neighbours in turn
// takes hours. So a meter whose JOINs go unheard becomes wary: it asks all its
// neighbours at once with a SEEK, and those that hear it echo it in their KeepAlives.

const (
	// waryAfter is how many JOINs in a row go unheard on a quiet line before a meter seeks.
	waryAfter = 3
	// weakLink is the weakness, in sixteenths, from which a JOIN is echoed as well. It is
	// also how much weaker than the way down a way back must be to make a meter wary.
	weakLink = 4
	// The pause between the SEEKs of a meter that has a parent doubles that often.
	maxSeekDoublings = 4
	// maxEchoes is how many a station owes, and how many a meter remembers.
	maxEchoes = 32
)

// echoes holds at most one for each station, the oldest first.
type echoes []frame.Echo

func (es echoes) find(serial uint32) (weakness uint8, found bool) {
	for _, e := range es {
		if e.Serial == serial {
			return e.Weakness, true
		}
	}
	return 0, false
}

func (es *echoes) forget(serial uint32) {
	*es = slices.DeleteFunc(*es, func(e frame.Echo) bool { return e.Serial == serial })
}

// add makes room by dropping the oldest.
func (es *echoes) add(e frame.Echo) {
	es.forget(e.Serial)
	*es = append((*es)[max(len(*es)+1-maxEchoes, 0):], e)
}

// noteSeeker plans an echo of a SEEK, or of a JOIN that only just arrived.
func (s *station) noteSeeker(f *frame.Frame, weakness uint8) {
	weakJoin := f.Kind == frame.Join && f.To == s.socket.Serial && f.From == f.Meter() && weakness >= weakLink
	if f.Kind == frame.Seek || weakJoin {
		s.echoesOwed.add(frame.Echo{Serial: f.From, Weakness: weakness})
	}
}

// takeEchoes gives those of the next KeepAlive. Nothing acknowledges that, so
// the room that new ones leave goes to those of the last.
func (s *station) takeEchoes() []frame.Echo {
	n := min(len(s.echoesOwed), frame.MaxEchoes)
	fresh := slices.Clone(s.echoesOwed[:n])
	list := fresh
	for _, e := range s.echoesSent {
		if _, listed := fresh.find(e.Serial); !listed && len(list) < frame.MaxEchoes {
			list = append(list, e)
		}
	}
	s.echoesOwed, s.echoesSent = s.echoesOwed[n:], fresh
	return list
}

// seeking is what a meter knows of who hears it.
type seeking struct {
	unheard int // JOINs in a row
	wary    bool
	seeks   int    // since it last entered the tree
	hearers echoes // each with the serial number of the neighbour that sent it
}

// joinUnheard follows a JOIN that was not acknowledged, though the line was quiet.
func (m *meter) joinUnheard(through uint32) {
	s := &m.seeking
	s.hearers.forget(through)
	s.unheard++
	s.wary = s.wary || s.unheard >= waryAfter
	m.reviewDoubts()
}

func (m *meter) doubts(serial uint32) bool {
	_, hears := m.seeking.hearers.find(serial)
	return m.seeking.wary && !hears
}

func (m *meter) reviewDoubts() {
	for i := range m.neighbours {
		m.neighbours[i].doubted = m.doubts(m.neighbours[i].serial)
	}
}

// wayBack reads a KeepAlive's echoes, and gives the weakness of the link to its
// sender. Without an echo that is taken to equal the weakness of the way down.
func (m *meter) wayBack(keepAlive *frame.Frame, down uint8) uint8 {
	s := &m.seeking
	if up, echoed := echoes(keepAlive.Echoes).find(m.socket.Serial); echoed {
		s.hearers.add(frame.Echo{Serial: keepAlive.From, Weakness: up})
		s.wary = s.wary || up >= down+weakLink
		m.reviewDoubts()
	}
	if up, known := s.hearers.find(keepAlive.From); known {
		return up
	}
	return down
}

// planSeek is for a meter in the tree that would move to a neighbour, if that hears it.
func (m *meter) planSeek(n *neighbour) {
	if p := m.place; p != nil && n.doubted && p.gainsBy(n) && !m.seekTimer.Running() {
		pause := upTo(p.pollEvery<<min(m.seeking.seeks, maxSeekDoublings), m.random())
		m.seekTimer.Set(m.socket.Cell, m.periods.scatter(m.now()+pause, m.random()), &seekDue{})
	}
}

func (m *meter) seek() {
	m.withdraw(bus.New, func(o *outgoing) bool { return o.Kind == frame.Seek })
	if m.maySend() && m.hasRoom(bus.New) {
		m.seeking.seeks++
		m.socket.Observer.Count("seeks", 1)
		m.enqueue(bus.New, &outgoing{own: true, Frame: frame.Frame{Kind: frame.Seek, Up: true, Management: true, To: frame.Everyone}})
	}
}
