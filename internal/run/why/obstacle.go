package why

import (
	"cmp"
	"slices"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/medium"
)

// finding is a cause, with what is said of it.
type finding struct {
	cause   result.Cause
	culprit string
	text    string
	path    []result.Hop // on the device's own segment, if the cause lies in its links
	above   []result.Hop // to one of its bridges, if the cause lies in the links there
	// blocks is set if nothing could pass. Otherwise the cause only made failure likelier.
	blocks   bool
	lasting  bool    // it lies in the network, and in no fault or disturber
	strength float64 // of the path
}

func (f *finding) sameAs(other *finding) bool {
	return f.cause == other.cause && f.culprit == other.culprit
}

// obstacle is what stood between a device and every access point at a time, or nil.
// For a bridge it can be asked what kept operations from passing through.
func (e *explainer) obstacle(device int, at time.Duration, passing bool) *finding {
	d := &e.plan.Devices[device]
	if e.visiting[device] {
		return &finding{cause: result.NoMaster, text: "Its bridges only lead to each other.", blocks: true, lasting: true}
	}
	e.visiting[device] = true
	defer delete(e.visiting, device)
	if d.Upstream == plan.None {
		return e.segment(d.Downstream).stopped(device, at, passing)
	}
	s := e.segment(d.Upstream)
	if own := s.stopped(device, at, passing); own != nil {
		return own
	}
	if s.spec.Masters == 0 {
		return &finding{cause: result.NoMaster, culprit: s.spec.Name, text: "Its segment has no access point or bridge.", blocks: true, lasting: true}
	}
	station, now := s.station(device), s.stateAt(at)
	v := s.survey(now)
	if best := v.best[station]; strengthOf(best) >= s.sound {
		if master := best.stations()[0]; s.device(master).Kind == plan.Bridge {
			return s.behind(master, s.obstacle(s.spec.Stations[master], at, true))
		}
		return nil
	}
	if v.obstacles[station] != nil {
		return v.obstacles[station]
	}
	found, lies := s.blame(v, now, station, at)
	if lies == here && !e.gaveUp {
		v.obstacles[station] = found
	}
	return found
}

// stopped is what kept a device itself from running at a time, or nil.
func (s *segment) stopped(device int, at time.Duration, passing bool) *finding {
	d, station := &s.plan.Devices[device], s.station(device)
	var cables []*plan.Fault
	for _, number := range s.struck(at) {
		switch h := s.hindrances[number]; {
		case h.fault.Kind == plan.CableCut:
			cables = append(cables, h.fault)
		case h.station == station && stopsDevice(d, h.actor, passing):
			cause := result.Crashed
			if h.fault.Kind == plan.PowerOff {
				cause = result.NoPower
			}
			return &finding{cause: cause, culprit: h.fault.Name, text: "It " + stoppage(h) + ".", blocks: true}
		}
	}
	dark := func(cuts []*plan.Fault) bool {
		if len(cuts) == 0 || d.Stand == nil || d.Stand.Grid != cuts[0].Grid {
			return false
		}
		live, _ := s.live(cuts)
		return !live[d.Stand.Bus]
	}
	if !dark(cables) {
		return nil
	}
	cables = fewest(cables, dark)
	return &finding{cause: result.CutCable, culprit: cables[0].Name, text: "It had no power, as " + s.cutText(cables) + ".", blocks: true}
}

// fewest picks items that are enough, and of which none can be left out. It prefers
// the first. All together must be enough, and none at all must not.
func fewest[T any](items []T, enough func([]T) bool) []T {
	var chosen []T
	for len(items) > 0 && (len(chosen) == 0 || !enough(chosen)) {
		// The shortest prefix that completes the choice ends in an item that is needed.
		low, high := 1, len(items)
		for low < high {
			if middle := (low + high) / 2; enough(slices.Concat(chosen, items[:middle])) {
				high = middle
			} else {
				low = middle + 1
			}
		}
		chosen, items = append(chosen, items[low-1]), items[:low-1]
	}
	slices.Reverse(chosen)
	return chosen
}

// place says whether a cause lies on a segment or above one of its masters.
type place bool

const here, above place = false, true

// tellingDB is the least harm that is held against a hindrance.
const tellingDB = 1

// blame finds what leaves a station without a sound chain.
func (s *segment) blame(v *survey, now state, station int, at time.Duration) (*finding, place) {
	clean := s.survey(state{swingDB: now.swingDB})
	is, couldBe := strengthOf(v.best[station]), strengthOf(clean.best[station])
	if couldBe < s.hopeless || couldBe < s.sound && is >= s.hopeless && couldBe-is < tellingDB {
		return v.besides(clean.shortfall(station), clean, now, station), here
	}
	cured := s.sound
	if couldBe < s.sound {
		cured = max(couldBe-tellingDB/2, s.hopeless)
	}
	if s.gaveUp {
		return nil, above
	}
	cures := func(removed []int) bool {
		gone := medium.NewSet(len(s.hindrances))
		for _, number := range removed {
			gone.Add(number)
		}
		left := slices.DeleteFunc(slices.Clone(now.hindrances), gone.Has)
		s.work += len(now.hindrances)
		return strengthOf(s.surveyDownTo(s.hopeless, state{left, now.swingDB}).best[station]) >= cured
	}
	// Among many hindrances, those that were to blame for a neighbour are tried first.
	const many = 16
	suspects := v.lastGuilty
	if len(now.hindrances) < many || suspects == nil || !cures(suspects) {
		suspects = s.likeliestFirst(now.hindrances, clean.best[station])
	}
	guilty := fewest(suspects, cures)
	if v.lastGuilty = guilty; len(guilty) == 0 {
		return nil, above
	}
	found := s.accuse(guilty, at)
	if h := s.hindrances[guilty[0]]; h.fault == nil && h.disturber == plan.None {
		return found, above
	}
	if found.blocks, found.strength = is < s.hopeless, is; v.best[station] != nil {
		found.path = v.path(v.best[station])
	}
	if len(now.hindrances) < many {
		found.text += s.accomplices(guilty, now, clean.best[station], cures)
	}
	if found.cause == result.Disturber || found.cause == result.DeadRelay || found.cause == result.LinkDown {
		found.text += v.whatWasLeft(station)
	}
	return found, here
}

// likeliestFirst puts faults before disturbers, and of those the loudest at the chain's stations first.
func (s *segment) likeliestFirst(numbers []int, way *chain) []int {
	numbers = slices.Clone(numbers)
	rises := map[int]float64{}
	for _, number := range numbers {
		rises[number] = 1000
		if d := s.hindrances[number].disturber; d != plan.None {
			rises[number] = 0
			for _, station := range way.stations() {
				rises[number] = max(rises[number], s.whole.solved.RiseDB(d, station))
			}
		}
	}
	slices.SortStableFunc(numbers, func(a, b int) int { return cmp.Compare(rises[b], rises[a]) })
	return numbers
}

// shortfall says what is wrong with a station's chain when nothing hinders it.
func (v *survey) shortfall(station int) *finding {
	best := v.best[station]
	found := &finding{cause: result.TooFar, path: v.path(best), strength: strengthOf(best), lasting: true}
	found.blocks = found.strength < v.hopeless
	if v.profile.Hops > 0 {
		unlimited := v.unlimited
		if unlimited == nil {
			if unlimited = v.chains(0, v.hopeless); !v.exhausted() {
				v.unlimited = unlimited
			}
		}
		if longer := unlimited[station]; strengthOf(longer) >= v.sound || found.blocks && strengthOf(longer) >= v.hopeless {
			found.cause, found.text = result.TooManyHops, v.hopsText(longer, best)
			return found
		}
	}
	if best == nil {
		found.text = "It is out of reach: no chain of stations carries a signal between it and a master." + v.relayingText()
		return found
	}
	link := weakest(best)
	there, back := v.strength(link.before.station, link.station, down), v.strength(link.before.station, link.station, up)
	switch {
	case found.blocks && max(there, back) >= v.hopeless && v.links.solved == nil:
		found.cause, found.text = result.OneWay, v.oneWayText(link, there < back)
	case found.strength >= 0 || !found.blocks && !v.links.hasDB(link.before.station, link.station):
		found.cause, found.text = result.WeakLink, "Its best path is weak: "+v.linkText(link, station)+"."
	default:
		found.text = "It is too far: " + v.linkText(link, station) + "." + v.relayingText()
	}
	return found
}
