package fit

import (
	"fmt"
	"slices"
)

// valued reports whether a link has a measurement that is more than a bound.
func (l *Link) valued() bool {
	return slices.ContainsFunc(l.Samples, func(s Sample) bool { return s.Side == Exactly })
}

// oneSided reports whether all that was measured are bounds on the same side,
// which any channel that is good enough, or bad enough, satisfies.
func oneSided(links []*Link) bool {
	side := links[0].Samples[0].Side
	return side != Exactly && !slices.ContainsFunc(links, func(l *Link) bool {
		return slices.ContainsFunc(l.Samples, func(s Sample) bool { return s.Side != side })
	})
}

// Bounds sums up the links of which only a bound was measured.
type Bounds struct {
	Links       int `json:"links"`
	WrongBefore int `json:"wrong_before"` // that the model puts on the wrong side of it
	WrongAfter  int `json:"wrong_after"`
}

func countBounds(before, after []comparison) (b Bounds) {
	for i := range after {
		if after[i].valued {
			continue
		}
		if b.Links++; before[i].offDB != 0 {
			b.WrongBefore++
		}
		if after[i].offDB != 0 {
			b.WrongAfter++
		}
	}
	return b
}

// snrCell is where a value of the table's SNR column went.
type snrCell struct {
	link    *Link
	sample  int
	needsDB float64
}

// liftFloor makes bounds of a lowest SNR that several links share. An export writes
// such a figure, as -99 or 0, for a link that it did not hear or that lies below its scale.
func (r *reader) liftFloor() {
	const leastAlike = 3
	floorDB, links := 0.0, map[*Link]bool{}
	for _, c := range r.snrs {
		floorDB = min(floorDB, c.link.Samples[c.sample].DB)
	}
	floor := slices.DeleteFunc(r.snrs, func(c snrCell) bool { return c.link.Samples[c.sample].DB != floorDB })
	for _, c := range floor {
		links[c.link] = true
	}
	if len(links) < leastAlike {
		return
	}
	for _, c := range floor {
		s := &c.link.Samples[c.sample]
		s.DB, s.Side = max(floorDB, c.needsDB), AtMost
	}
	r.Warnings = append(r.Warnings, fmt.Sprintf("%d links share the lowest SNR, %g dB, which is taken to mean only that they were too weak to work.", len(links), floorDB))
}
