package risks

import (
	"slices"

	"github.com/remplictl/rempli/internal/plan"
)

// supply says which buses each single line feeds. One search answers for all
// lines, where asking [plan.Grid.Live] for each would take the square of that.
type supply struct {
	order  []int          // the buses with power, as a search from the sources meets them
	place  []int          // by bus: its place in order, from 1; 0 without power
	behind map[int][2]int // by line that is in no ring: the range of order that it alone feeds
}

// newSupply takes the lines that are cut already.
func newSupply(g *plan.Grid, cut []int) *supply {
	type edge struct{ to, id int } // a line's id is its index
	root, id := len(g.Buses), len(g.Lines)
	edges := make([][]edge, root+1)
	join := func(a, b, id int) { edges[a], edges[b] = append(edges[a], edge{b, id}), append(edges[b], edge{a, id}) }
	for i := range g.Lines {
		if line := &g.Lines[i]; !line.Open && !slices.Contains(cut, i) {
			join(line.A, line.B, i)
		}
	}
	for i, pair := range g.Joins {
		join(pair[0], pair[1], id+i)
	}
	for i, bus := range g.Sources {
		join(root, bus, id+len(g.Joins)+i)
	}
	s := &supply{place: make([]int, root+1), behind: map[int][2]int{}}
	// search returns the earliest place that anything below a bus is joined to.
	var search func(bus, via int) int
	search = func(bus, via int) int {
		s.order = append(s.order, bus)
		s.place[bus] = len(s.order)
		earliest := s.place[bus]
		for _, e := range edges[bus] {
			if s.place[e.to] == 0 {
				earliest = min(earliest, search(e.to, e.id))
			} else if e.id != via {
				earliest = min(earliest, s.place[e.to])
			}
		}
		if earliest == s.place[bus] && via != plan.None {
			s.behind[via] = [2]int{s.place[bus] - 1, len(s.order)}
		}
		return earliest
	}
	search(root, plan.None)
	return s
}

func (s *supply) feeds(bus int) bool { return s.place[bus] > 0 }

// dark lists the buses that lose power with a line. There are none if it is in a ring.
func (s *supply) dark(line int) []int {
	within := s.behind[line]
	return s.order[within[0]:within[1]]
}
