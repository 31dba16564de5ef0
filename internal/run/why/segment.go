package why

import (
	"cmp"
	"slices"
	"sort"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
)

// segment is what has been worked out of one medium. It numbers devices as stations.
type segment struct {
	*explainer
	index   int
	spec    *plan.Segment
	profile link.Profile
	whole   *links
	// Strengths below hopeless are blocked, and those below sound are weak.
	hopeless, sound float64

	strikes []*Strike       // on it or its stations
	changes []time.Duration // when they begin or end, in order
	inForce map[int][]int   // by the number of changes that have passed

	hindrances []hindrance
	numbers    map[hindrance]int
	severed    map[string]*links
	surveys    map[string]*survey
	partial    map[string]*conditions
	distances  map[int][]float64
	work       int
}

// A link that loses hopelessPER is taken to carry nothing, and one that loses less than soundPER is never blamed.
const (
	hopelessPER = 0.8
	soundPER    = 0.1
)

func (e *explainer) segment(index int) *segment {
	if s := e.segments[index]; s != nil {
		return s
	}
	spec := &e.plan.Segments[index]
	s := &segment{
		explainer: e, index: index, spec: spec, profile: spec.Profile(), strikes: e.strikesOn[index],
		whole:   e.linksOf(&spec.Medium, len(spec.Stations), e.Shards[index].Solved),
		inForce: map[int][]int{}, numbers: map[hindrance]int{}, severed: map[string]*links{},
		surveys: map[string]*survey{}, partial: map[string]*conditions{}, distances: map[int][]float64{},
	}
	s.hopeless, s.sound = s.whole.scale.strength(hopelessPER), s.whole.scale.strength(soundPER)
	for _, strike := range s.strikes {
		s.changes = append(s.changes, strike.From, strike.Until)
	}
	slices.Sort(s.changes)
	s.changes, e.segments[index] = slices.Compact(s.changes), s
	return s
}

// station is plan.None for a device that is not on the segment.
func (s *segment) station(device int) int {
	if master := slices.Index(s.spec.Stations[:s.spec.Masters], device); master >= 0 {
		return master
	}
	if slave, found := slices.BinarySearch(s.spec.Stations[s.spec.Masters:], device); found {
		return s.spec.Masters + slave
	}
	return plan.None
}

func (s *segment) device(station int) *plan.Device { return &s.plan.Devices[s.spec.Stations[station]] }

func (s *segment) name(station int) string { return s.device(station).Name }

func (s *segment) relays(station int) bool {
	return !s.profile.OnlyRepeatersRelay || s.device(station).Kind == plan.Repeater
}

// hindrance is something that may keep frames from arriving: a fault, a disturber,
// or, if it is neither, a master that is itself cut off.
type hindrance struct {
	fault     *plan.Fault
	station   int // or plan.None
	actor     string
	disturber int // or plan.None
}

func (s *segment) number(h hindrance) int {
	if _, known := s.numbers[h]; !known {
		s.numbers[h], s.hindrances = len(s.hindrances), append(s.hindrances, h)
	}
	return s.numbers[h]
}

// struck numbers the faults in force at a time. The caller must not change the list.
func (s *segment) struck(at time.Duration) []int {
	passed := sort.Search(len(s.changes), func(i int) bool { return s.changes[i] > at })
	numbers, known := s.inForce[passed]
	if !known {
		for _, strike := range s.strikes {
			if strike.From <= at && at < strike.Until {
				numbers = append(numbers, s.number(hindrance{s.faults[strike.Fault], s.station(strike.Device), strike.Actor, plan.None}))
			}
		}
		numbers = slices.Clip(numbers)
		s.inForce[passed], s.work = numbers, s.work+len(s.strikes)
	}
	return numbers
}

// state is the hindrances in force, and the background noise above the typical one.
type state struct {
	hindrances []int
	swingDB    float64
}

func (s *segment) stateAt(at time.Duration) state {
	now := state{hindrances: s.struck(at)}
	if n := s.whole.solved; n != nil {
		now.swingDB = tenths(n.SwingDB(at))
		for i := range n.Disturbers {
			if n.Disturbers[i].On(at) {
				now.hindrances = append(now.hindrances, s.number(hindrance{station: plan.None, disturber: i}))
			}
		}
	}
	for master := range s.spec.Masters {
		if s.device(master).Kind != plan.Bridge || s.stopped(s.spec.Stations[master], at, true) != nil {
			continue
		}
		if above := s.obstacle(s.spec.Stations[master], at, true); above != nil && above.blocks {
			now.hindrances = append(now.hindrances, s.number(hindrance{station: master, disturber: plan.None}))
		}
	}
	return now
}

// typical has no faults, and the disturbers that are never off.
func (s *segment) typical() (usual state) {
	if n := s.whole.solved; n != nil {
		for i := range n.Disturbers {
			if n.Disturbers[i].Always() {
				usual.hindrances = append(usual.hindrances, s.number(hindrance{station: plan.None, disturber: i}))
			}
		}
	}
	return usual
}

// indexStrikes lists each strike under the segments that it bears on.
func (e *explainer) indexStrikes() {
	for index := range e.Shards {
		for i := range e.Shards[index].Strikes {
			strike := &e.Shards[index].Strikes[i]
			if e.faults[strike.Fault] == nil {
				continue
			}
			e.strikesOn[index] = append(e.strikesOn[index], strike)
			if strike.Device != plan.None && e.plan.Devices[strike.Device].Kind == plan.Bridge {
				above := e.plan.Devices[strike.Device].Upstream
				e.strikesOn[above] = append(e.strikesOn[above], strike)
			}
		}
		for _, move := range e.Shards[index].Moves {
			e.moves[move.Device] = append(e.moves[move.Device], move)
		}
	}
	for _, strikes := range e.strikesOn {
		slices.SortStableFunc(strikes, func(a, b *Strike) int { return cmp.Compare(a.From, b.From) })
	}
}
