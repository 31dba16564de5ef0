package geojson

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"github.com/paulmach/orb/quadtree"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/topologies/internal/grid/survey"
)

// joint is where lines end: all that name it, or one that names nothing. Joints that meet become one bus.
type joint struct {
	name    string
	at      orb.Point
	placed  bool
	spans   []int
	reachM  float64 // of a site's outline
	gathers bool    // the site joins all ends within its reach
	ends    int     // of lines, in all the joints that have met this one
}

func (j *joint) place(at orb.Point) {
	if !j.placed {
		j.at, j.placed = at, true
	}
}

func (b *builder) jointNamed(name string) int {
	index, known := b.named[survey.Key(name)]
	if !known {
		index, b.joints = len(b.joints), append(b.joints, joint{name: name})
	}
	if name != "" {
		b.named[survey.Key(name)] = index
	}
	return index
}

// pin is a joint in the index.
type pin struct {
	at    orb.Point
	joint int
}

func (p pin) Point() orb.Point { return p.at }

// tap is a joint on the way of a line.
type tap struct {
	joint int
	along float64 // from 0 to 1
}

// joiner joins by place what no identifier joins.
type joiner struct {
	*builder
	pieces plan.Groups // joints that lines already connect
	work   int         // neighbours left to look at
	found  []orb.Pointer
}

// meeting is a way to join a joint to another, or to the way of a span.
type meeting struct {
	metres       float64
	joint, other int
	span         int
	along        float64
}

func (b *builder) joinByPlace() error {
	b.same = plan.NewGroups(len(b.joints))
	j := &joiner{builder: b, pieces: plan.NewGroups(len(b.joints)), work: 100_000 + 100*len(b.joints)}
	for i := range b.joints {
		b.joints[i].ends = len(b.joints[i].spans)
	}
	if !slices.ContainsFunc(b.joints, func(j joint) bool { return j.name == "" }) {
		return nil
	}
	for _, s := range b.spans {
		j.pieces.Join(s.A, s.B)
		j.work += 10 * len(s.path)
	}
	var pins []pin
	exact := map[orb.Point]int{}
	for i, at := range b.joints {
		if first, seen := exact[at.at]; at.placed && (!seen || !j.merge(first, i) || at.gathers) {
			exact[at.at], pins = i, append(pins, pin{at.at, i})
		}
	}
	j.joinEnds(pins)
	j.joinWays(slices.DeleteFunc(pins, func(p pin) bool { return !j.isLoose(p.joint) }))
	if j.work < 0 {
		return fmt.Errorf("%s: too many ends lie within %g m of each other or of one line; lower tolerance_m, and check the crs", b.path, b.toleranceM)
	}
	if b.nearMisses > 0 {
		b.net.Notef("%d ends and points are joined to a line or an end that they miss by less than %g m; tolerance_m sets that", b.nearMisses, b.toleranceM)
	}
	return nil
}

// isLoose is true of a dead end or a lone site that no identifier speaks for.
func (j *joiner) isLoose(joint int) bool {
	root := j.joints[j.same.Find(joint)]
	return root.name == "" && root.ends <= 1
}

// merge refuses two joints that have different names.
func (j *joiner) merge(a, b int) bool {
	a, b = j.same.Find(a), j.same.Find(b)
	if a == b || j.joints[a].name != "" && j.joints[b].name != "" {
		return false
	}
	root := &j.joints[min(a, b)]
	root.name, root.ends = cmp.Or(j.joints[a].name, j.joints[b].name), j.joints[a].ends+j.joints[b].ends
	j.same.Join(a, b)
	j.pieces.Join(a, b)
	return true
}

func index(pins []pin) *quadtree.Quadtree {
	points := make(orb.MultiPoint, len(pins))
	for i, p := range pins {
		points[i] = p.at
	}
	tree := quadtree.New(points.Bound().Pad(1))
	for _, p := range pins {
		_ = tree.Add(p) // it is within the bound
	}
	return tree
}

func (j *joiner) within(tree *quadtree.Quadtree, bound orb.Bound) []orb.Pointer {
	if j.work < 0 {
		return nil
	}
	j.found = tree.InBound(j.found, bound)
	j.work -= len(j.found)
	return j.found
}

func nearestFirst(meetings []meeting) []meeting {
	slices.SortStableFunc(meetings, func(a, b meeting) int { return cmp.Compare(a.metres, b.metres) })
	return meetings
}

// joinEnds goes by the nearest first, and leaves alone what is joined already, so that short lines keep their length.
func (j *joiner) joinEnds(pins []pin) {
	var meetings []meeting
	tree := index(pins)
	for _, p := range pins {
		reach := j.toleranceM + j.joints[p.joint].reachM
		for _, found := range j.within(tree, p.at.Bound().Pad(reach)) {
			if q := found.(pin); q.joint < p.joint && planar.Distance(p.at, q.at) <= reach && j.joints[j.same.Find(q.joint)].ends > 0 {
				meetings = append(meetings, meeting{metres: planar.Distance(p.at, q.at), joint: p.joint, other: q.joint})
			}
		}
	}
	for _, m := range nearestFirst(meetings) {
		apart := j.pieces.Find(m.joint) != j.pieces.Find(m.other)
		if len(j.joints[m.joint].spans) == 0 {
			apart = j.joints[j.same.Find(m.joint)].ends == 0 || apart && j.joints[m.joint].gathers
		} else if !apart {
			apart = j.closesRing(m.joint, m.other) || j.closesRing(m.other, m.joint)
		}
		if apart && j.merge(m.joint, m.other) {
			j.nearMisses++
		}
	}
}

// closesRing is true of a dead end whose line is too long for the other joint to be merely its start.
func (j *joiner) closesRing(end, other int) bool {
	if !j.isLoose(end) || len(j.joints[end].spans) == 0 {
		return false
	}
	s := j.spans[j.joints[end].spans[0]]
	return s.drawnM > 2*j.toleranceM && j.same.Find(s.A) != j.same.Find(other) && j.same.Find(s.B) != j.same.Find(other)
}

// joinWays taps the lines that loose ends and sites touch between their ends, as a service cable does a main.
func (j *joiner) joinWays(loose []pin) {
	var meetings []meeting
	tree := index(loose)
	for i, s := range j.spans {
		walked, whole := 0.0, planar.Length(s.path)
		for k := 1; k < len(s.path) && len(loose) > 0 && whole > 0; k++ {
			a, z := s.path[k-1], s.path[k]
			for _, found := range j.within(tree, a.Bound().Extend(z).Pad(j.toleranceM)) {
				p := found.(pin)
				if metres := planar.DistanceFromSegment(a, z, p.at); metres <= j.toleranceM && j.mayTap(p.joint, &s) {
					foot := math.Sqrt(max(planar.DistanceSquared(a, p.at)-metres*metres, 0))
					along := (walked + min(foot, planar.Distance(a, z))) / whole
					meetings = append(meetings, meeting{metres: metres, joint: p.joint, span: i, along: min(along, 1)})
				}
			}
			walked += planar.Distance(a, z)
		}
	}
	for _, m := range nearestFirst(meetings) {
		if s := &j.spans[m.span]; j.isLoose(m.joint) && j.pieces.Find(m.joint) != j.pieces.Find(s.A) {
			s.taps = append(s.taps, tap{m.joint, m.along})
			j.joints[j.same.Find(m.joint)].ends += 2
			if j.pieces.Join(m.joint, s.A); m.metres > 0.01 {
				j.nearMisses++
			}
		}
	}
}

// mayTap keeps a low-voltage cable off the medium-voltage one in the same trench.
func (j *joiner) mayTap(joint int, s *span) bool {
	own := j.joints[joint].spans
	return len(own) == 0 || s.kv == 0 || j.spans[own[0]].kv == 0 || (s.kv > 1) == (j.spans[own[0]].kv > 1)
}
