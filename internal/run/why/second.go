package why

import (
	"slices"

	"github.com/remplictl/rempli/internal/result"
)

// besides adds to a shortfall of the network itself the hindrance that made it worse, so
// that nobody takes the smaller figure for what was missing. v is the survey with all hindrances.
func (v *survey) besides(found *finding, clean *survey, now state, station int) *finding {
	best := clean.best[station]
	if best == nil || best.strength == unheard || best.strength-strengthOf(v.best[station]) < tellingDB {
		return found
	}
	way := best.stations()
	harms := func(numbers []int) bool {
		return v.under(state{numbers, now.swingDB}).alongOne(way, best.way).strength <= best.strength-tellingDB
	}
	if !harms(now.hindrances) {
		return found
	}
	found.text += " Also in the way: " + v.listed(fewest(v.likeliestFirst(now.hindrances, best), harms)) + "." + v.whatWasLeft(station)
	if left := v.best[station]; left != nil {
		found.path = v.path(left)
	}
	return found
}

// under is the conditions of a state. Neighbours ask for the same few, so those are kept.
func (s *segment) under(part state) *conditions {
	const kept = 64
	s.work += len(part.hindrances)
	key := part.key(noLink)
	if s.partial[key] == nil {
		if len(s.partial) == kept {
			clear(s.partial)
		}
		s.partial[key] = s.conditions(part)
	}
	return s.partial[key]
}

// accomplices names other hindrances without which the guilty ones would have done no harm, if there are any.
func (s *segment) accomplices(guilty []int, now state, way *chain, cures func(removed []int) bool) string {
	rest := slices.DeleteFunc(slices.Clone(now.hindrances), func(number int) bool { return slices.Contains(guilty, number) })
	if len(rest) == 0 || !cures(rest) {
		return ""
	}
	return " That alone was not enough: it also took " + s.listed(fewest(s.likeliestFirst(rest, way), cures)) + "."
}

// unreachableAnyway is for a station that never logged in and was not running: mending that may not be enough.
func (s *segment) unreachableAnyway(found *finding, station int) string {
	if found.cause != result.NoPower && found.cause != result.Crashed && found.cause != result.CutCable || s.devices[s.spec.Stations[station]].Logins > 0 {
		return ""
	}
	if s.gaveUp = false; strengthOf(s.survey(s.typical()).best[station]) >= s.hopeless || s.gaveUp {
		return ""
	}
	return " Even without that, it is out of reach."
}
