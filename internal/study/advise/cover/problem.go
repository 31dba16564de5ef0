package cover

import (
	"math/bits"
	"slices"
)

// Graph is who hears whom in one draw. A link layer that may use another way back has two, one the reverse of the other.
type Graph struct{ out, in []Set }

// NewGraph asks about each ordered pair of points.
func NewGraph(points int, hears func(from, to int) bool) Graph {
	words := len(NewSet(points))
	g, all := Graph{make([]Set, points), make([]Set, points)}, make(Set, 2*points*words)
	for i := range points {
		g.out[i], g.in[i] = all[2*i*words:][:words], all[(2*i+1)*words:][:words]
	}
	for from := range points {
		for to := range points {
			if from != to && hears(from, to) {
				g.out[from].Add(to)
				g.in[to].Add(from)
			}
		}
	}
	return g
}

// Offer is a device that can be bought, at a point where there is no station yet.
type Offer struct {
	Point  int
	Master bool // or else a repeater
	Cost   float64
}

// Problem is a segment. Its points are its stations, and the places where others might go.
type Problem struct {
	Points                  int
	Graphs                  []Graph
	Masters, Relays, Meters Set
	Hops                    int // the most from a master to a meter, or 0 for any number
	Offers                  []Offer
	Room                    int // for further masters
	// Yields holds the master that gives way to a new one, where there is no room. It may be nil.
	Yields Set
}

// Choice lists the offers that are taken.
type Choice []int

func (c Choice) with(offer int) Choice { return append(slices.Clip(c), offer) }

// Without is the choice less the offer at an index.
func (c Choice) Without(index int) Choice { return slices.Delete(slices.Clone(c), index, index+1) }

// Cost is the sum over a choice.
func (p *Problem) Cost(c Choice) (cost float64) {
	for _, offer := range c {
		cost += p.Offers[offer].Cost
	}
	return cost
}

func (p *Problem) masterCount(c Choice) (count int) {
	for _, offer := range c {
		if p.Offers[offer].Master {
			count++
		}
	}
	return count
}

// fits reports whether an offer can be taken on top of a choice.
func (p *Problem) fits(c Choice, offer int) bool {
	room := p.Room
	if p.Yields != nil {
		room = 1
	}
	return !slices.Contains(c, offer) && (!p.Offers[offer].Master || p.masterCount(c) < room)
}

// Union is a choice with as much of another as fits.
func (p *Problem) Union(c, other Choice) Choice {
	for _, offer := range other {
		if p.fits(c, offer) {
			c = c.with(offer)
		}
	}
	return c
}

// layout is the points that send once a choice is installed. Masters do not relay, which
// loses nothing, since any chain through one may as well begin there.
type layout struct{ masters, senders Set }

func (p *Problem) layout(c Choice) layout {
	l := layout{p.Masters.clone(), p.Relays.clone()}
	if p.Yields != nil && p.masterCount(c) > 0 {
		for i, word := range p.Yields {
			l.masters[i] &^= word
		}
	}
	for _, offer := range c {
		if o := p.Offers[offer]; o.Master {
			l.masters.Add(o.Point)
		} else {
			l.senders.Add(o.Point)
		}
	}
	l.senders.join(l.masters)
	return l
}

// spread gives the points that lie within 0, 1, 2 and more hops of start, until no more are reached.
// The points in helpers[h] send after h hops too, and its last entry holds for all later hops.
func (p *Problem) spread(links []Set, start, senders Set, helpers []Set) []Set {
	levels, sent := []Set{start}, NewSet(p.Points)
	for hop := 0; p.Hops == 0 || hop < p.Hops; hop++ {
		reached, next := levels[hop], levels[hop].clone()
		for i := range reached {
			word := reached[i] & senders[i]
			if len(helpers) > 0 {
				word |= helpers[min(hop, len(helpers)-1)][i]
			}
			word &^= sent[i]
			for sent[i] |= word; word != 0; word &= word - 1 {
				next.join(links[i*64+bits.TrailingZeros64(word)])
			}
		}
		if hop >= len(helpers)-1 && slices.Equal(next, reached) {
			break
		}
		levels = append(levels, next)
	}
	return levels
}

func (p *Problem) reach(graph int, l layout) Set {
	levels := p.spread(p.Graphs[graph].out, l.masters, l.senders, nil)
	return levels[len(levels)-1]
}

// Need is, for each graph, some meters. It is nil for a graph that does not matter.
type Need []Set

// Everyone is all meters in all graphs.
func (p *Problem) Everyone() Need { return slices.Repeat(Need{p.Meters}, len(p.Graphs)) }

// Served is the part of a need that a choice meets.
func (p *Problem) Served(c Choice, need Need) Need {
	served, l := make(Need, len(need)), p.layout(c)
	for graph, meters := range need {
		if meters != nil {
			served[graph] = meters.within(p.reach(graph, l))
		}
	}
	return served
}

// Short counts the meters of a need that a choice leaves out, once for each graph.
func (p *Problem) Short(c Choice, need Need) (count int) {
	l := p.layout(c)
	for graph, meters := range need {
		if meters != nil {
			count += meters.outside(p.reach(graph, l))
		}
	}
	return count
}

// open leaves out the graphs in which a choice meets the need.
func (p *Problem) open(c Choice, need Need) Need {
	left, l := make(Need, len(need)), p.layout(c)
	for graph, meters := range need {
		if meters != nil && meters.outside(p.reach(graph, l)) > 0 {
			left[graph] = meters
		}
	}
	return left
}

// distance says how far a need is from being met by repeaters.
type distance struct {
	sum, most int // of the further repeaters that each meter would need for itself
	hopeless  int // meters that no repeaters would reach
}

func (d distance) plus(other distance) distance {
	return distance{d.sum + other.sum, max(d.most, other.most), d.hopeless + other.hopeless}
}

func (p *Problem) distance(c Choice, need Need, places Set) (d distance) {
	l := p.layout(c)
	for graph, meters := range need {
		if meters != nil {
			d = d.plus(p.distanceIn(graph, l, meters, places, distance{}))
		}
	}
	return d
}

// distanceIn may be told the distance with one repeater less, which saves its last and dearest spread:
// a repeater makes no meter further, and none less hopeless.
func (p *Problem) distanceIn(graph int, l layout, meters, places Set, before distance) (d distance) {
	var earlier []Set
	for repeaters, short := 0, 0; ; repeaters++ {
		levels := p.spread(p.Graphs[graph].out, l.masters, l.senders, helpersAmong(earlier, places))
		left := meters.outside(levels[len(levels)-1])
		if left < short {
			d.sum, d.most = d.sum+repeaters*(short-left), repeaters
		}
		if short = left; short == 0 || sameLevels(levels, earlier) {
			d.hopeless = short
			return d
		}
		if repeaters+1 == before.most {
			return distance{d.sum + before.most*(short-before.hopeless), before.most, before.hopeless}
		}
		earlier = levels
	}
}

// helpersAmong lets a spread use one more repeater than the one that gave those levels.
func helpersAmong(levels []Set, places Set) []Set {
	helpers := make([]Set, len(levels))
	for hop, level := range levels {
		helpers[hop] = level.within(places)
	}
	return helpers
}

// near is the points from which a meter that is out of reach is reached with fewer than so many further repeaters.
func (p *Problem) near(graph int, l layout, meters, places Set, repeaters int) Set {
	short, senders := NewSet(p.Points), l.senders.clone()
	for meter := range meters.without(p.reach(graph, l)) {
		short.Add(meter)
	}
	senders.join(short)
	levels := p.spread(p.Graphs[graph].in, short, senders, nil)
	for range repeaters - 1 {
		levels = p.spread(p.Graphs[graph].in, short, senders, helpersAmong(levels, places))
	}
	return levels[len(levels)-1]
}

func sameLevels(a, b []Set) bool {
	for hop := range max(len(a), len(b)) {
		if b == nil || !slices.Equal(a[min(hop, len(a)-1)], b[min(hop, len(b)-1)]) {
			return false
		}
	}
	return true
}

// Depth is the sum of all meters' hops. One out of reach counts as far more than any.
func (p *Problem) Depth(c Choice) (sum int) {
	const outOfReach = 20
	l := p.layout(c)
	for _, g := range p.Graphs {
		levels := p.spread(g.out, l.masters, l.senders, nil)
		left := p.Meters.outside(levels[len(levels)-1])
		for _, level := range levels {
			sum += p.Meters.outside(level) - left
		}
		sum += outOfReach * left
	}
	return sum
}

// Shallowest is the offer of a repeater, or of a master, that leaves the least Depth on top of a choice.
// It is -1 if none fits.
func (p *Problem) Shallowest(c Choice, master bool) (best int) {
	best, least := -1, 0
	for offer, o := range p.Offers {
		if o.Master == master && p.fits(c, offer) {
			if depth := p.Depth(c.with(offer)); best < 0 || depth < least {
				best, least = offer, depth
			}
		}
	}
	return best
}
