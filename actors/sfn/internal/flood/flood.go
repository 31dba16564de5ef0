package flood

import (
	"math/bits"

	"github.com/remplictl/rempli/medium"
)

// negligible is a chance of sending, or of still missing a frame, that is taken for 0.
const negligible = 1e-12

// network is a segment's links, as floods read them. It is safe for concurrent use.
type network struct {
	channel  *medium.Channel
	masters  int // the first stations, which never repeat
	maxLevel int
	rows     [][]word // by sender: the slaves that may hear it
}

// word is the part of a set of stations that begins at 64 times index.
type word struct {
	index int
	bits  uint64
}

func newNetwork(model medium.Model, stations, masters, maxLevel int) *network {
	n := &network{medium.NewChannel(medium.NewTable(model, stations)), masters, maxLevel, make([][]word, stations)}
	for from := range n.rows {
		var row []word
		for to := range n.channel.Reach(from) {
			if to < masters {
				continue
			}
			if len(row) == 0 || row[len(row)-1].index != to/64 {
				row = append(row, word{index: to / 64})
			}
			row[len(row)-1].bits |= 1 << (to % 64)
		}
		n.rows[from] = row
	}
	return n
}

// inRange marks the stations that a flood from source can reach at all.
func (n *network) inRange(source int) []bool {
	reached, front := make([]bool, len(n.rows)), []int{source}
	for range n.maxLevel + 1 {
		var next []int
		for _, from := range front {
			for to := range n.channel.Reach(from) {
				if to >= n.masters && !reached[to] {
					reached[to], next = true, append(next, to)
				}
			}
		}
		front = next
	}
	return reached
}

type sender struct {
	station int
	chance  float64
}

// flooder works out floods, one at a time.
type flooder struct {
	*network
	unheard, miss []float64 // by station
	senders       []sender
	listening     []uint64 // the set of stations that may still miss the frame
}

func (n *network) newFlooder() *flooder {
	stations := len(n.rows)
	return &flooder{network: n, unheard: make([]float64, stations), miss: make([]float64, stations), listening: make([]uint64, stations/64+1)}
}

// arrivals is equation 4, summed: for each repeater level, the chance that a
// frame from source has reached target. A station sends in the slot after the one
// in which it first heard the frame, and stations are taken to be independent.
// The list ends where a higher level cannot lower equation 3.
func (f *flooder) arrivals(source, target int) []float64 {
	var arrived []float64
	f.senders = append(f.senders[:0], sender{source, 1})
	for level, missed := 0, 1.0; len(f.senders) > 0; level++ {
		for _, s := range f.senders {
			missed *= 1 - s.chance*(1-f.channel.PER(s.station, target))
		}
		arrived = append(arrived, 1-missed)
		// One more slot lengthens even the longest exchange by more than is left to gain.
		if level == f.maxLevel || missed*float64(3+level+f.maxLevel) <= 1 {
			break
		}
		if level == 0 {
			f.reset(source, target)
		}
		for _, s := range f.senders {
			f.spread(s)
		}
		f.endSlot()
	}
	return arrived
}

func (f *flooder) reset(source, target int) {
	for i := range f.unheard {
		f.unheard[i], f.miss[i] = 1, 1
	}
	for i := range f.listening {
		f.listening[i] = ^uint64(0)
	}
	f.listening[source/64] &^= 1 << (source % 64)
	f.listening[target/64] &^= 1 << (target % 64)
}

// spread passes over those that are sure to have heard, which in a dense segment are most.
func (f *flooder) spread(s sender) {
	for _, w := range f.rows[s.station] {
		for left := w.bits & f.listening[w.index]; left != 0; left &= left - 1 {
			to := 64*w.index + bits.TrailingZeros64(left)
			f.miss[to] *= 1 - s.chance*(1-f.channel.PER(s.station, to))
			if f.unheard[to]*f.miss[to] < negligible {
				f.miss[to] = 0
				f.listening[w.index] &^= left & -left
			}
		}
	}
}

// endSlot makes those that have just heard the frame the next senders.
func (f *flooder) endSlot() {
	f.senders = f.senders[:0]
	for station, miss := range f.miss {
		if miss == 1 {
			continue
		}
		if first := f.unheard[station] * (1 - miss); first > negligible {
			f.senders = append(f.senders, sender{station, first})
		}
		f.unheard[station] *= miss
		f.miss[station] = 1
	}
}
