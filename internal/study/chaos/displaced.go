package chaos

import (
	"slices"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

func (s *Survey) noteParents(calm *result.Result) {
	byName := map[string]int{}
	for d := range s.plan.Devices {
		byName[s.plan.Devices[d].Name] = d
	}
	s.parents = map[int]int{}
	for d := range s.plan.Devices {
		if parent, ok := byName[calm.Devices[s.plan.Devices[d].Name].Parent]; ok {
			s.parents[d] = parent
		}
	}
}

// displaced finds the steady devices that cannot be expected back. Where a link layer
// has no room for all, the order of asking decides who gets in, and a fault changes
// that order. Those that it leaves out take with them all that was reached through them.
func (s *Survey) displaced(r *result.Result) map[int]bool {
	crowdedOut := func(d int) bool {
		device := r.Devices[s.plan.Devices[d].Name]
		return !device.LoggedIn && device.Gauges[link.CrowdedOut] > 0
	}
	behindOne := func(d int) bool {
		for range s.plan.Devices { // parents that changed during the run may form a loop
			parent, has := s.parents[d]
			if crowdedOut(d) || !has {
				break
			}
			d = parent
		}
		return crowdedOut(d)
	}
	displaced := map[int]bool{}
	for _, d := range s.Steady {
		if !r.Devices[s.plan.Devices[d].Name].LoggedIn && behindOne(d) {
			displaced[d] = true
		}
	}
	if len(displaced) == 0 {
		return nil
	}
	joined := s.joinedSegments(func(bridge int) bool { return !displaced[bridge] && slices.Contains(s.Steady, bridge) })
	for _, d := range s.Steady {
		if upstream := s.plan.Devices[d].Upstream; upstream != plan.None && !joined[upstream] {
			displaced[d] = true
		}
	}
	return displaced
}
