package analysis

import (
	"sync"

	"github.com/remplictl/rempli/medium"
)

// negligible is a chance of sending that is left out, which keeps a flood's front narrow.
const negligible = 1e-12

// network is a segment's links, as floods read them. It is safe for concurrent use.
type network struct {
	channel  *medium.Channel
	masters  int // the first stations, which never repeat
	maxLevel int
	rows     []row
}

// row caches the links from one repeater to the others.
type row struct {
	once  sync.Once
	links []hop
}

type hop struct {
	to      int32
	success float32
}

func newNetwork(model medium.Model, stations, masters, maxLevel int) *network {
	return &network{medium.NewChannel(medium.NewTable(model, stations)), masters, maxLevel, make([]row, stations)}
}

func (n *network) appendLinks(links []hop, from int) []hop {
	for to := range n.channel.Reach(from) {
		if to >= n.masters {
			links = append(links, hop{int32(to), float32(1 - n.channel.PER(from, to))})
		}
	}
	return links
}

func (n *network) linksFrom(from int) []hop {
	r := &n.rows[from]
	r.once.Do(func() { r.links = n.appendLinks(nil, from) })
	return r.links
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
	firstLinks    []hop
}

func (n *network) newFlooder() *flooder {
	return &flooder{network: n, unheard: make([]float64, len(n.rows)), miss: make([]float64, len(n.rows))}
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
			for i := range f.unheard {
				f.unheard[i], f.miss[i] = 1, 1
			}
			f.unheard[source], f.unheard[target] = 0, 0
			// Not cached: every station is a source once, but few may ever repeat.
			f.firstLinks = f.appendLinks(f.firstLinks[:0], source)
			f.spread(f.firstLinks, 1)
		} else {
			for _, s := range f.senders {
				f.spread(f.linksFrom(s.station), s.chance)
			}
		}
		f.endSlot()
	}
	return arrived
}

func (f *flooder) spread(links []hop, chance float64) {
	for _, link := range links {
		f.miss[link.to] *= 1 - chance*float64(link.success)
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
