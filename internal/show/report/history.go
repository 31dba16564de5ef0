package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/supervision"
)

const (
	loginSteps  = 600 // of the chart of logins
	memberSteps = 60  // of a summarised segment's logins
	maxEvents   = 10_000
)

// history is what the time slider plays.
type history struct {
	Changes []change `json:"changes"` // in order of time
	// Members has, for each summarising site, its members that are logged in after each step.
	Members map[int32][]int32 `json:"members"`
	// LoggedIn is the same for the whole network.
	LoggedIn []int32        `json:"logged_in"`
	Events   []result.Event `json:"events"`
	// EventsLeftOut counts the events that are not in Events.
	EventsLeftOut int64 `json:"events_left_out"`
}

// change is a site's new status. Every site but an access point begins as Waiting.
type change struct {
	AtS    float64 `json:"at_s"`
	Site   int32   `json:"site"`
	Status Status  `json:"status"`
}

// course follows one device through its events.
type course struct {
	off, joined              bool
	sessions, routes         int // those that it has once it has joined; sessions less those lost
	lostRoutes               []route
	crashed                  []string
	lastStatus               Status
	wasLoggedIn, accessPoint bool
}

type route struct{ accessPoint, way string }

func (c *course) apply(e *result.Event) {
	switch supervision.Event(e.Kind) {
	case "login":
		c.sessions++
	case "logout":
		c.sessions--
	case "route_found":
		c.lostRoutes = slices.DeleteFunc(c.lostRoutes, func(r route) bool { return r == route{e.Peer, e.Detail} })
	case "route_lost":
		c.lostRoutes = append(c.lostRoutes, route{e.Peer, e.Detail})
	case supervision.PoweredOff, supervision.Rebooting:
		c.off, c.crashed = true, nil
	case supervision.PoweredOn:
		c.off = false
	case supervision.Crashed, supervision.Hung:
		c.crashed = append(c.crashed, e.Detail)
	case supervision.Restarted:
		c.crashed = slices.DeleteFunc(c.crashed, func(actor string) bool { return actor == e.Detail })
	}
}

func (c *course) loggedIn() bool { return c.joined && c.sessions > 0 }

func (c *course) status() Status {
	switch {
	case c.off:
		return Off
	case len(c.crashed) > 0:
		return Crashed
	case c.accessPoint:
		return Up
	case !c.joined:
		return Waiting
	case c.sessions <= 0:
		return LoggedOut
	case len(c.lostRoutes) >= c.routes:
		return NoRoute
	}
	return Up
}

type historian struct {
	history
	network   *Network
	durationS float64
	routes    []int // by segment: the most routes that one of its slaves can have; 0 until known
}

func (n *Network) history(r *result.Result, devices []*result.Device) history {
	h := &historian{network: n, durationS: r.SimulatedS, routes: make([]int, len(n.plan.Segments))}
	h.Changes, h.Members, h.LoggedIn = []change{}, map[int32][]int32{}, make([]int32, loginSteps+1)
	for i := range n.Sites {
		if n.Sites[i].Members > 0 {
			h.Members[int32(i)] = make([]int32, memberSteps+1)
		}
	}
	events := map[string][]*result.Event{}
	for i := range r.Timeline {
		events[r.Timeline[i].Device] = append(events[r.Timeline[i].Device], &r.Timeline[i])
	}
	for i, d := range devices {
		h.follow(i, d, events[n.plan.Devices[i].Name])
	}
	slices.SortStableFunc(h.Changes, func(a, b change) int { return cmp.Compare(a.AtS, b.AtS) })
	accumulate(h.LoggedIn)
	for _, steps := range h.Members {
		accumulate(steps)
	}
	h.Events = notableEvents(r.Timeline)
	h.EventsLeftOut = r.TimelineDropped + int64(len(r.Timeline)-len(h.Events))
	return h.history
}

func accumulate(steps []int32) {
	for i := 1; i < len(steps); i++ {
		steps[i] += steps[i-1]
	}
}

// follow replays a device. The timeline has neither its first login at each
// master nor its first routes, so they all count from its very first login.
func (h *historian) follow(device int, d *result.Device, events []*result.Event) {
	c := course{sessions: d.Logins, lastStatus: Waiting}
	if upstream := h.network.plan.Devices[device].Upstream; upstream == plan.None {
		c.accessPoint, c.lastStatus = true, Up
	} else {
		for _, e := range events {
			if e.Kind == "login" {
				c.sessions--
			}
		}
		c.sessions, c.routes = min(c.sessions, h.network.plan.Segments[upstream].Masters), h.mostRoutes(upstream)
	}
	// Nor has it the end of a reboot, which follows from the policy.
	bootedS := math.Inf(1)
	catchUp := func(byS float64) {
		if bootedS <= byS {
			c.off = false
			h.note(device, &c, bootedS)
			bootedS = math.Inf(1)
		}
		if !c.joined && d.Logins > 0 && d.FirstLoginS <= byS {
			c.joined = true
			h.note(device, &c, d.FirstLoginS)
		}
	}
	for _, e := range events {
		catchUp(e.AtS)
		c.apply(e)
		switch supervision.Event(e.Kind) {
		case supervision.Rebooting:
			bootedS = e.AtS + h.network.plan.Supervision.Reboot.Seconds()
		case supervision.PoweredOff:
			bootedS = math.Inf(1)
		}
		h.note(device, &c, e.AtS)
	}
	catchUp(h.durationS)
	// A timeline that was cut short must still end as the run did.
	if c.joined && c.loggedIn() != d.LoggedIn {
		if c.sessions = 0; d.LoggedIn {
			c = course{joined: true, sessions: 1, routes: 1, lastStatus: c.lastStatus}
		}
		h.note(device, &c, h.durationS)
	}
}

// mostRoutes counts a route for each chain of masters up to an access point.
func (h *historian) mostRoutes(index int) int {
	if h.routes[index] == 0 {
		h.routes[index] = 1 // ends a loop of bridges
		segment, routes := &h.network.plan.Segments[index], 0
		for _, master := range segment.Stations[:segment.Masters] {
			if above := h.network.plan.Devices[master].Upstream; above == plan.None {
				routes++
			} else {
				routes += h.mostRoutes(above)
			}
		}
		h.routes[index] = min(max(routes, 1), math.MaxInt16)
	}
	return h.routes[index]
}

func (h *historian) note(device int, c *course, atS float64) {
	if site, status := h.network.siteOf[device], c.status(); site != plan.None && status != c.lastStatus {
		h.Changes, c.lastStatus = append(h.Changes, change{atS, site, status}), status
	}
	if c.loggedIn() == c.wasLoggedIn {
		return
	}
	delta := int32(-1)
	if c.wasLoggedIn = c.loggedIn(); c.wasLoggedIn {
		delta = 1
	}
	h.LoggedIn[h.step(atS, loginSteps)] += delta
	if site := h.network.standIn[device]; site != plan.None {
		h.Members[site][h.step(atS, memberSteps)] += delta
	}
}

// step is the first of the steps that is not before atS.
func (h *historian) step(atS float64, steps int) int {
	if atS >= h.durationS {
		return steps
	}
	return int(math.Ceil(atS / h.durationS * float64(steps)))
}

// notableEvents keeps faults and restarts in preference to the logins and routes that follow from them.
func notableEvents(timeline []result.Event) []result.Event {
	routine := func(e *result.Event) bool {
		return slices.Contains([]string{"login", "logout", "master_lost", "route_found", "route_lost"}, e.Kind)
	}
	room := maxEvents
	for i := range timeline {
		if !routine(&timeline[i]) {
			room--
		}
	}
	events := []result.Event{}
	for i := 0; i < len(timeline) && len(events) < maxEvents; i++ {
		if routine(&timeline[i]) {
			if room--; room < 0 {
				continue
			}
		}
		events = append(events, timeline[i])
	}
	return events
}
