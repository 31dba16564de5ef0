package plan

import "time"

// Formation estimates, with time to spare, when the last device will have logged in and have a route.
// A segment takes longer in proportion to its slaves, and the segments on the way to an access point add up.
func (p *Plan) Formation() (longest time.Duration) {
	const usualSlaves = 50 // that a link layer's own figure is for
	known := make([]time.Duration, len(p.Segments))
	var until func(segment int) time.Duration
	until = func(segment int) time.Duration {
		if s := &p.Segments[segment]; known[segment] == 0 {
			var above time.Duration
			for _, master := range s.Stations[:s.Masters] {
				if upstream := p.Devices[master].Upstream; upstream != None {
					above = max(above, until(upstream))
				}
			}
			known[segment] = above + s.Profile().Formation/usualSlaves*time.Duration(max(usualSlaves, len(s.Stations)-s.Masters))
		}
		return known[segment]
	}
	for segment := range p.Segments {
		longest = max(longest, until(segment))
	}
	return longest
}
