package wire

import (
	"math"
	"slices"
)

// Group is the targets of a multicast that one bridge is to reach or, with
// Via 0, those that hear this very flood.
type Group struct {
	Via  uint32
	Runs []Run
}

// Run is consecutive numbers, of devices or of pieces.
type Run struct{ First, Count uint32 }

// maxTargets bounds what a decoded multicast may expand to.
const maxTargets = 1 << 24

// NewGroup packs serial numbers into runs.
func NewGroup(via uint32, serials []uint32) Group {
	g := Group{Via: via}
	for _, serial := range slices.Compact(slices.Sorted(slices.Values(serials))) {
		if last := len(g.Runs) - 1; last >= 0 && g.Runs[last].First+g.Runs[last].Count == serial {
			g.Runs[last].Count++
		} else {
			g.Runs = append(g.Runs, Run{serial, 1})
		}
	}
	return g
}

// Has reports whether serial is in the group.
func (g Group) Has(serial uint32) bool {
	return slices.ContainsFunc(g.Runs, func(r Run) bool { return serial-r.First < r.Count })
}

// Serials unpacks the group.
func (g Group) Serials() []uint32 {
	var serials []uint32
	for _, run := range g.Runs {
		for i := range run.Count {
			serials = append(serials, run.First+i)
		}
	}
	return serials
}

// GroupVia finds a multicast's group for a bridge. It is empty if there is none.
func (h *Header) GroupVia(via uint32) Group {
	for _, g := range h.Groups {
		if g.Via == via {
			return g
		}
	}
	return Group{}
}

func appendGroups(b []byte, groups []Group) []byte {
	for _, g := range groups {
		b = appendRuns(appendNumbers(b, uint64(g.Via)), g.Runs)
	}
	return b
}

func appendRuns(b []byte, runs []Run) []byte {
	b = appendNumbers(b, uint64(len(runs)))
	var end uint32
	for _, run := range runs {
		b = appendNumbers(b, uint64(run.First-end), uint64(run.Count))
		end = run.First + run.Count
	}
	return b
}

func (r *reader) groups() []Group {
	var groups []Group
	targetsLeft := uint64(maxTargets)
	for len(r.rest) > 0 {
		groups = append(groups, Group{r.uint32(), r.runs(&targetsLeft)})
	}
	return groups
}

// runs takes the numbers that they cover off left.
func (r *reader) runs(left *uint64) (runs []Run) {
	var end uint64
	for n := r.number(uint64(len(r.rest))); n > 0 && !r.bad; n-- {
		first := end + r.number(math.MaxUint32-end)
		count := r.number(min(*left, math.MaxUint32-first))
		runs = append(runs, Run{uint32(first), uint32(count)})
		end, *left = first+count, *left-count
	}
	return runs
}
