package engine

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
)

// A link layer may act on a fault only after its end. A strike answers for
// losses for this long, plus so many crossings of the slowest link.
const (
	afterglow         = 30 * time.Second
	afterglowTransits = 20
)

type episodeKey struct {
	fault string
	site  int
}

// episode follows one site of a fault from a strike to the recovery. A strike
// that comes before that prolongs it; one that comes after starts it anew.
type episode struct {
	kind, cause    plan.FaultKind
	target         *standing
	a, b           []int
	repeats, alone bool
	forGood        bool

	beganAt               kernel.Time
	struckAt              kernel.Time // the strike whose detection is awaited
	lastStruckAt, endedAt kernel.Time
	lasting               int  // strikes that have not ended
	holdsDown             bool // its target has not worked since it struck
	detected              bool

	waiting  map[*standing]wait
	unserved int // of waiting, the target aside
	harmed   bool
	wholeAt  kernel.Time
	servedAt kernel.Time

	strikes   int
	affected  map[int]struct{}
	detection Times
	recovery  Times // of the times before this one
	failover  Times
}

// wait is what an episode wants of a device.
type wait struct {
	reach    int
	unserved bool
}

func (a *assessor) strike(d *standing, n *strikeNote) {
	e := a.episode(d, n)
	e.strikes++
	e.forGood = !n.Timed && !n.Kind.EndsByItself()
	if n.Timed || e.forGood {
		e.lasting++
	}
	if n.Missed {
		return
	}
	if len(e.waiting) == 0 {
		e.recovery, e.failover = e.times()
		e.beganAt, e.wholeAt, e.servedAt, e.harmed = a.now, a.now, a.now, false
	}
	if len(e.waiting) == 0 || e.detected || n.Kind == plan.Hang {
		e.struckAt, e.detected = a.now, false
	}
	e.lastStruckAt, e.endedAt = a.now, a.now
	if !n.Kind.StopsActors() {
		return
	}
	if !slices.Contains(d.aimed, e) {
		d.aimed = append(d.aimed, e)
	}
	d.broken, e.holdsDown = true, true
	switch n.Kind {
	case plan.Crash:
		a.detect([]*episode{e})
	case plan.PowerOff:
		a.takeOver(e)
	}
	e.await(d)
	a.review(d, nil)
}

func (a *assessor) episode(d *standing, n *strikeNote) *episode {
	key := episodeKey{n.Fault, n.Site}
	if a.episodes[key] == nil {
		e := &episode{
			kind: n.Kind, cause: n.Cause, target: d, a: n.A, b: n.B, repeats: n.Repeats, alone: n.Alone,
			waiting: map[*standing]wait{}, affected: map[int]struct{}{},
		}
		segment := segmentSubject(d.subject) // which is its own inverse
		if d.subject >= 0 {
			segment = a.plan.Devices[d.subject].Upstream
		}
		a.episodes[key], a.bySegment[segment] = e, append(a.bySegment[segment], e)
	}
	return a.episodes[key]
}

// takeOver is for a device that loses power. Faults elsewhere stop waiting for
// it, and those who wait for its earlier outages now wait for this one too.
func (a *assessor) takeOver(e *episode) {
	d := e.target
	d.retired = d.retired || e.forGood && a.plan.Devices[d.subject].Kind != plan.Node
	d.awaited = slices.DeleteFunc(d.awaited, func(other *episode) bool {
		if other.target != d {
			other.release(d, a.now)
		}
		return other.target != d
	})
	for _, other := range d.aimed {
		if other != e {
			for dependant, w := range other.waiting {
				e.await(dependant)
				e.note(dependant, wait{w.reach, w.unserved && dependant != d}, a.now)
			}
		}
	}
}

func (a *assessor) end(d *standing, n *strikeNote) {
	e := a.episode(d, n)
	e.lasting, e.endedAt = max(e.lasting-1, 0), a.now
	if e.forGood && e.kind == plan.PowerOff {
		e.forGood = false
		d.retired = d.retired && slices.ContainsFunc(d.aimed, func(other *episode) bool { return other.forGood })
		e.await(d)
	}
}

func (a *assessor) detect(episodes []*episode) {
	for _, e := range episodes {
		if !e.detected {
			e.detected = true
			e.detection.add(a.now - e.struckAt)
		}
	}
}

// stoppers names what has just stopped one of d's actors: a strike of this
// instant, or else all that have led its supervisor to.
func (a *assessor) stoppers(d *standing) []*episode {
	if found := a.inForce(d.aimed, func(e *episode) bool { return e.lastStruckAt == a.now && e.kind != plan.Hang }); found != nil {
		return found
	}
	return a.inForce(d.aimed, nil)
}

// inForce picks those of the candidates that still act, or else the last to have ended, if that is recent.
func (a *assessor) inForce(candidates []*episode, fits func(*episode) bool) (found []*episode) {
	var last *episode
	for _, e := range candidates {
		switch {
		case fits != nil && !fits(e):
		case e.lasting > 0 || e.holdsDown:
			found = append(found, e)
		case last == nil || e.endedAt >= last.endedAt:
			last = e
		}
	}
	if found == nil && last != nil && a.now-last.endedAt <= afterglow+afterglowTransits*a.transit {
		return []*episode{last}
	}
	return found
}

// suspects names what may have ended a login of which both ends were running, the nearest cause first.
func (a *assessor) suspects(s *session, hops int) []*episode {
	master, slave := s.master.subject, s.slave.subject
	around := a.bySegment[a.plan.Devices[slave].Upstream]
	if found := a.inForce(slices.Concat(around, s.master.aimed), func(e *episode) bool {
		return e.kind == plan.Hang && (e.target == s.master || e.target == s.slave) ||
			e.kind == plan.Noise && (among(e.a, master) || among(e.a, slave)) ||
			among(e.a, master) && among(e.b, slave) || among(e.a, slave) && among(e.b, master)
	}); found != nil {
		return found
	}
	// A cut between others, or the loss of another slave, matters only to one that needs relays.
	return a.inForce(around, func(e *episode) bool { return hops > 1 || e.target.subject < 0 && e.a == nil })
}

// onTheWay names the strikes on the bridges between d and its access points.
func (a *assessor) onTheWay(d *standing) []*episode {
	candidates := slices.Clone(d.aimed)
	upwards(d, func(s *session) { candidates = append(candidates, s.master.aimed...) })
	return a.inForce(candidates, nil)
}

// await makes the episode last until d is served again, and by as many access points as before.
func (e *episode) await(d *standing) {
	w, known := e.waiting[d]
	if !known {
		d.awaited = append(d.awaited, e)
	}
	if d.subject >= 0 {
		e.affected[d.subject] = struct{}{}
	}
	w.reach = max(w.reach, d.reach)
	e.waiting[d], e.harmed = w, true
}

// update reports whether the episode has done waiting for d.
func (e *episode) update(d *standing, served bool, now kernel.Time) bool {
	w := e.waiting[d]
	if served && (d.reach >= w.reach || e.forGood || d.retired) {
		e.release(d, now)
		return true
	}
	e.note(d, wait{w.reach, !served && d != e.target}, now)
	return false
}

func (e *episode) note(d *standing, w wait, now kernel.Time) {
	if before := e.waiting[d].unserved; w.unserved && !before {
		e.unserved++
	} else if before && !w.unserved {
		e.unserved, e.servedAt = e.unserved-1, now
	}
	e.waiting[d] = w
}

func (e *episode) release(d *standing, now kernel.Time) {
	e.note(d, wait{}, now)
	delete(e.waiting, d)
	e.wholeAt = now
}

// times adds the present episode, as far as it is over, to those before.
func (e *episode) times() (recovery, failover Times) {
	recovery, failover = e.recovery, e.failover
	if e.harmed && len(e.waiting) == 0 {
		recovery.add(e.wholeAt - e.beganAt)
	}
	if e.harmed && e.unserved == 0 {
		failover.add(e.servedAt - e.beganAt)
	}
	return recovery, failover
}
