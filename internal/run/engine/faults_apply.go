package engine

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
	"github.com/remplictl/rempli/supervision"
)

// hold counts the strikes that keep one actor from working, since they may overlap.
type hold struct {
	crashes         int // each of which fells it again as soon as it restarts
	hangs           int
	hungIncarnation uint32
}

// apply breaks the one thing that the site names, and returns how to stop doing so.
func (c *course) apply(length time.Duration) (undo func()) {
	switch c.fault.Kind {
	case plan.LinkDown, plan.Partition:
		return c.cut()
	case plan.Noise:
		return c.disturb()
	case plan.CableCut:
		return c.cutCable(length)
	}
	s, subject := c.shard, c.subject()
	tree := s.tree(subject)
	s.checkHealth(subject)
	if c.fault.Kind == plan.PowerOff {
		tree.PowerOff()
		return tree.PowerOn
	}
	var undos []func()
	for _, cell := range c.cells() {
		switch {
		case c.fault.Kind == plan.Hang:
			undos = append(undos, s.hang(tree, cell))
		case length > 0:
			undos = append(undos, s.keepCrashing(tree, cell))
		default:
			tree.Crash(cell)
		}
	}
	return func() {
		for _, undo := range undos {
			undo()
		}
		s.checkHealth(subject)
	}
}

func (c *course) cells() []*kernel.Cell {
	return slices.DeleteFunc(c.shard.tree(c.subject()).Cells(), func(cell *kernel.Cell) bool {
		return c.target.Component != "" && cell.Name() != c.target.Component
	})
}

// misses reports whether a strike will change nothing, because its actors are down or hung already.
func (c *course) misses(length time.Duration) bool {
	if kind := c.fault.Kind; !kind.EndsByItself() || kind == plan.Crash && length > 0 {
		return false
	}
	return !slices.ContainsFunc(c.cells(), func(cell *kernel.Cell) bool {
		return !cell.Down() && (!cell.Hung() || c.fault.Kind == plan.Crash || length > 0)
	})
}

func (s *Shard) tree(subject int) *supervision.Tree {
	if subject >= 0 {
		return s.Devices[subject].Tree
	}
	return s.Slots
}

func (s *Shard) hold(cell *kernel.Cell) *hold {
	if s.faults.holds == nil {
		s.faults.holds = map[*kernel.Cell]*hold{}
	}
	if s.faults.holds[cell] == nil {
		s.faults.holds[cell] = &hold{}
	}
	return s.faults.holds[cell]
}

// hang lasts no longer than the incarnation that it strikes.
func (s *Shard) hang(tree *supervision.Tree, cell *kernel.Cell) (release func()) {
	h, incarnation := s.hold(cell), cell.Incarnation()
	if h.hungIncarnation != incarnation {
		h.hungIncarnation, h.hangs = incarnation, 0
	}
	h.hangs++
	tree.Hang(cell)
	return func() {
		if h.hungIncarnation == incarnation {
			if h.hangs--; h.hangs == 0 {
				cell.Release()
			}
		}
	}
}

func (s *Shard) keepCrashing(tree *supervision.Tree, cell *kernel.Cell) (stop func()) {
	h := s.hold(cell)
	h.crashes++
	tree.Crash(cell)
	return func() { h.crashes-- }
}

// crashAgain is for an actor that its supervisor is about to start.
func (s *Shard) crashAgain(subject int, cell *kernel.Cell) {
	if h := s.faults.holds[cell]; h != nil && h.crashes > 0 {
		s.At(s.Now(), func() { s.tree(subject).Crash(cell) })
	}
}

// stations are where some devices, in ascending order, are on the site's segment.
func (c *course) stations(devices []int) (stations []int) {
	for station, device := range c.shard.Layout.Plan.Segments[c.site.shard].Stations {
		if among(devices, device) {
			stations = append(stations, station)
		}
	}
	return stations
}

func (c *course) cut() (mend func()) {
	a, b, channel := c.stations(c.a), c.stations(c.b), c.shard.Segment.Channel
	forth := channel.Cut(a, b)
	if c.fault.OneWay {
		return forth
	}
	back := channel.Cut(b, a)
	return func() { forth(); back() }
}

// disturb begins with a burst, so that even a short strike does something.
func (c *course) disturb() (end func()) {
	s, f := c.shard, c.fault
	if f.Burst > 0 && c.bursts == nil {
		c.bursts = s.Rand("bursts " + f.Name + " " + c.stream)
	}
	add := s.Segment.Channel.AddNoise
	if c.a != nil {
		at := c.stations(c.a)
		add = func(noise medium.Noise) func() { return s.Segment.Channel.AddNoiseAt(noise, at) }
	}
	var quiet, toggle func()
	ended := false
	toggle = func() {
		next := f.Gap
		if quiet != nil {
			quiet()
			quiet = nil
		} else if !ended {
			quiet, next = add(medium.Noise{PER: f.PER, Corrupt: f.Corrupt}), f.Burst
		}
		if f.Burst > 0 && !ended {
			s.At(s.Now()+max(exponential(c.bursts, next), 1), toggle)
		}
	}
	toggle()
	return func() {
		ended = true
		toggle()
	}
}
