package report

import (
	"math"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
)

// fullStepKM is the length of line that is drawn as long as the distance between two meters. No line is drawn longer for its length.
const fullStepKM = 0.05

// fork is a bus in the diagram of a grid without coordinates.
type fork struct {
	arms     []arm
	children []*fork // the largest first
	parent   *fork
	segment  int
	km       float64 // from its parent
	buses    int     // it and all behind it
	occupied bool
	tap, at  point // where its line leaves the parent, and where it ends
}

type arm struct {
	to *fork
	km float64
}

// placeAsFeeders draws grids as they branch: the largest arm of each bus goes straight on, and the others leave at right angles.
// It fails unless every device is drawn and stands on a grid.
func (n *Network) placeAsFeeders() bool {
	p := n.plan
	if len(n.Sites) < len(p.Devices) || len(p.Grids) == 0 || slices.ContainsFunc(p.Devices, func(d plan.Device) bool { return d.Stand == nil }) {
		return false
	}
	forks := make([][]fork, len(p.Grids))
	for g := range p.Grids {
		forks[g] = forksOf(&p.Grids[g])
	}
	forkOf := func(d *plan.Device) *fork { return &forks[d.Stand.Grid][d.Stand.Bus] }
	for i := range p.Devices {
		forkOf(&p.Devices[i]).occupied = true
	}
	var trees [][]*fork
	var blocks []*block
	for _, roots := range []bool{true, false} {
		for i := range p.Devices {
			if d := &p.Devices[i]; forkOf(d).buses == 0 && (d.Kind == plan.AccessPoint || !roots) {
				tree := forkOf(d).grow()
				_, low, high := tree[0].lay()
				shift(tree, point{0, -low.y})
				trees, blocks = append(trees, tree), append(blocks, &block{size: point{high.x, high.y - low.y}})
			}
		}
	}
	shelve(blocks)
	for i, tree := range trees {
		shift(tree, blocks[i].at)
	}
	for _, f := range slices.Concat(trees...) {
		n.wire(f)
	}
	stacks := map[*fork]int{}
	for i := range n.Sites {
		f := forkOf(&p.Devices[n.Sites[i].device])
		n.Sites[i].X, n.Sites[i].Y, n.Sites[i].Stack = float32(f.at.x), float32(f.at.y), stacks[f]
		stacks[f]++
	}
	n.Layout, n.Pitch = "tree", 1
	n.busAt = func(grid, bus, towards int) (point, bool) {
		f, other := &forks[grid][bus], &forks[grid][towards]
		if other.parent == f {
			return other.tap, true
		}
		return f.at, f.buses > 0
	}
	return true
}

// wire draws the line that feeds a bus, and those that close a ring there.
func (n *Network) wire(f *fork) {
	if f.segment == plan.None {
		return
	}
	if f.parent != nil {
		n.addWire(f.segment, f.parent.at, f.tap, f.at)
	}
	for _, a := range f.arms {
		if a.to != f.parent && a.to.parent != f && (a.to.at.x > f.at.x || a.to.at.x == f.at.x && a.to.at.y > f.at.y) {
			n.addWire(f.segment, f.at, a.to.at)
		}
	}
}

// forksOf joins the buses that carry a signal.
func forksOf(g *plan.Grid) []fork {
	forks := make([]fork, len(g.Buses))
	for i := range forks {
		forks[i].segment = g.Buses[i].Segment
	}
	join := func(a, b *fork, km float64) {
		if a.segment != plan.None && b.segment != plan.None {
			a.arms, b.arms = append(a.arms, arm{b, km}), append(b.arms, arm{a, km})
		}
	}
	for i := range g.Lines {
		if line := &g.Lines[i]; !line.Open {
			join(&forks[line.A], &forks[line.B], line.KM)
		}
	}
	for _, pair := range g.Joins {
		join(&forks[pair[0]], &forks[pair[1]], fullStepKM)
	}
	return forks
}

// grow finds the tree behind a bus, and lists it with parents first.
func (f *fork) grow() []*fork {
	tree := []*fork{f}
	f.buses = 1
	for i := 0; i < len(tree); i++ {
		for _, a := range tree[i].arms {
			if a.to.buses == 0 {
				a.to.buses, a.to.parent, a.to.km = 1, tree[i], a.km
				tree[i].children, tree = append(tree[i].children, a.to), append(tree, a.to)
			}
		}
	}
	for _, child := range slices.Backward(tree) {
		slices.SortStableFunc(child.children, func(a, b *fork) int { return b.buses - a.buses })
		if child.parent != nil {
			child.parent.buses += child.buses
		}
	}
	return tree
}

func shift(tree []*fork, by point) {
	for _, f := range tree {
		f.tap, f.at = f.tap.plus(by), f.at.plus(by)
	}
}

// lay draws a bus and all behind it to the right of the origin, and returns them with the corners that hold them.
func (f *fork) lay() (tree []*fork, low, high point) {
	var x, tap float64
	free := [2]float64{} // from where on the trunk there is room, above it and below
	for first := f; ; f = f.children[0] {
		step := math.Min(math.Max(f.km/fullStepKM, 0.05), 1)
		if f.occupied || len(f.children) > 1 || f.parent != nil && f.parent.occupied {
			step = 1
		}
		if f != first {
			x += step
		}
		f.tap, f.at, tree = point{tap, 0}, point{x, 0}, append(tree, f)
		high.x = max(high.x, x)
		if len(f.children) == 0 {
			return tree, low, high
		}
		for i, child := range f.children[1:] {
			branch, from, to := child.lay()
			side, way := 0, -1.0
			if free[1] < free[0] {
				side, way = 1, 1
			}
			if x = max(x, free[side]-from.y); i == 0 && f != first {
				f.at.x = x
			}
			for _, b := range branch {
				b.tap, b.at = point{x + b.tap.y, way * (1 + b.tap.x)}, point{x + b.at.y, way * (1 + b.at.x)}
			}
			child.tap, free[side], tree = point{x, 0}, x+to.y+1, append(tree, branch...)
			low.y, high.y, high.x = min(low.y, way*(1+to.x)), max(high.y, way*(1+to.x)), max(high.x, x+to.y)
		}
		tap = x
	}
}
