package engine

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
)

// assessor keeps, for one island, both what the devices believe of logins and
// routes and what is so. Whenever a device is the worse for a change, the strikes
// that explain it wait until the device is whole again. No device hears from it.
type assessor struct {
	plan      *plan.Plan
	now       kernel.Time // of the latest note
	transit   kernel.Time // the longest of any login
	subjects  map[int]*standing
	episodes  map[episodeKey]*episode
	bySegment map[int][]*episode // those aimed at a segment or at one of its slaves
}

// standing is how things are with a device, or with a segment's slot actors.
type standing struct {
	subject  int
	broken   bool
	retired  bool // off for good, and no node: the network can be whole without it
	sessions []*session
	slaves   []*session
	routes   []route
	routed   bool // ever
	reach    int  // the access points with a sound route to it, as last reviewed

	aimed   []*episode
	awaited []*episode
}

// session is a login that has existed.
type session struct {
	master, slave *standing
	held          bool // the master believes in it
	live          bool // and is right
	brokenBy      []*episode
}

type route struct{ accessPoint, via int }

func newAssessor(p *plan.Plan) *assessor {
	return &assessor{plan: p, subjects: map[int]*standing{}, episodes: map[episodeKey]*episode{}, bySegment: map[int][]*episode{}}
}

func (a *assessor) standing(subject int) *standing {
	if a.subjects[subject] == nil {
		a.subjects[subject] = &standing{subject: subject}
	}
	return a.subjects[subject]
}

func (a *assessor) take(n *faultNote) {
	a.now, a.transit = n.At, max(a.transit, n.Transit)
	d := a.standing(n.Subject)
	switch n.Kind {
	case noteStrike:
		a.strike(d, n.Strike)
	case noteEnd:
		a.end(d, n.Strike)
	case noteCaught:
		a.detect(a.inForce(d.aimed, func(e *episode) bool { return e.kind == plan.Hang }))
	case noteWorking, noteBroken:
		a.health(d, n.Kind == noteBroken)
	case noteSlaveStopped:
		for _, s := range d.sessions {
			if s.held {
				a.sever(s, a.stoppers(d))
			}
		}
	case noteRouteFound:
		d.routes, d.routed = append(d.routes, route{n.Peer, n.Via}), true
		a.review(d, nil)
	case noteRouteLost:
		a.routeLost(d, route{n.Peer, n.Via})
	default:
		a.sessionChanged(a.session(d, a.standing(n.Peer)), n)
	}
}

func (a *assessor) health(d *standing, broken bool) {
	if d.broken = broken; !broken {
		for _, e := range d.aimed {
			if e.holdsDown {
				e.holdsDown, e.endedAt = false, a.now
			}
		}
	}
	a.review(d, nil)
}

func (a *assessor) session(slave, master *standing) *session {
	if i := slices.IndexFunc(slave.sessions, func(s *session) bool { return s.master == master }); i >= 0 {
		return slave.sessions[i]
	}
	s := &session{master: master, slave: slave}
	slave.sessions, master.slaves = append(slave.sessions, s), append(master.slaves, s)
	return s
}

func (a *assessor) sessionChanged(s *session, n *faultNote) {
	if n.Kind == noteMasterStopped {
		s.held = false
		a.sever(s, a.stoppers(s.master))
		return
	}
	if n.Kind == noteLogout && s.live {
		s.held = false
		a.sever(s, a.suspects(s, n.Hops))
	}
	// A logout at either end, or a new login, shows that the network has noticed.
	a.detect(s.brokenBy)
	s.brokenBy = nil
	switch n.Kind {
	case noteLogin:
		s.held, s.live = true, true
		a.reviewBelow(s.slave, nil)
	case noteLogout:
		s.held = false
		a.review(s.slave, nil)
	case noteMasterLost:
		if s.live {
			a.detect(a.suspects(s, n.Hops))
		}
	}
}

func (a *assessor) sever(s *session, causes []*episode) {
	for _, e := range causes {
		if !slices.Contains(s.brokenBy, e) {
			s.brokenBy = append(s.brokenBy, e)
		}
	}
	if s.live {
		s.live = false
		a.reviewBelow(s.slave, causes)
	}
}

func (a *assessor) routeLost(d *standing, lost route) {
	// The end of a stale route is part of a recovery, not a new loss.
	var causes []*episode
	if slices.Contains(soundRoutes(d), lost) {
		if causes = a.inForce(a.standing(lost.accessPoint).aimed, nil); causes == nil {
			causes = a.onTheWay(d)
		}
	}
	d.routes = slices.DeleteFunc(d.routes, func(r route) bool { return r == lost })
	a.review(d, causes)
}

// upwards visits each live session on a way from d to an access point.
func upwards(d *standing, visit func(*session)) {
	seen := []*standing{d}
	for i := 0; i < len(seen); i++ {
		for _, s := range seen[i].sessions {
			if !s.live {
				continue
			}
			if visit(s); !slices.Contains(seen, s.master) {
				seen = append(seen, s.master)
			}
		}
	}
}

// soundRoutes lists the first hops behind which live logins lead to d.
func soundRoutes(d *standing) (sound []route) {
	upwards(d, func(s *session) { sound = append(sound, route{s.master.subject, s.slave.subject}) })
	return sound
}

// judge says whether a device works and can be reached by every route that is
// believed in, and from how many access points.
func judge(d *standing) (served bool, reach int) {
	if d.retired {
		return len(d.routes) == 0 && !slices.ContainsFunc(d.sessions, func(s *session) bool { return s.held }), 0
	}
	sound := soundRoutes(d)
	served = !d.broken && (len(d.sessions) == 0 || len(sound) > 0) && (!d.routed || len(d.routes) > 0)
	var from []int
	for _, r := range d.routes {
		if !slices.Contains(sound, r) {
			served = false
		} else if !slices.Contains(from, r.accessPoint) {
			from = append(from, r.accessPoint)
		}
	}
	return served, len(from)
}

// reviewBelow reviews d and all that is logged in behind it.
func (a *assessor) reviewBelow(d *standing, causes []*episode) {
	seen := map[*standing]bool{d: true}
	for queue := []*standing{d}; len(queue) > 0; queue = queue[1:] {
		a.review(queue[0], causes)
		for _, s := range queue[0].slaves {
			if s.live && !seen[s.slave] {
				seen[s.slave], queue = true, append(queue, s.slave)
			}
		}
	}
}

// review lays any harm to d at the door of causes, and tells those that wait for it.
func (a *assessor) review(d *standing, causes []*episode) {
	served, reach := judge(d)
	if !served || reach < d.reach {
		for _, e := range causes {
			e.await(d)
		}
	}
	d.reach = reach
	d.awaited = slices.DeleteFunc(d.awaited, func(e *episode) bool { return e.update(d, served, a.now) })
}
