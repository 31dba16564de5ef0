package why

import (
	"cmp"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/traffic"
	"github.com/remplictl/rempli/internal/text/duration"
)

// explainer holds what is shared while one result is explained.
type explainer struct {
	*Evidence
	plan    *plan.Plan
	result  *result.Result
	devices []*result.Device // by index, as are the next three
	parents []int
	vias    []int // the device before it on its path
	masters []int // where that path enters its segment

	faults    map[string]*plan.Fault
	strikesOn map[int][]*Strike // by segment
	moves     map[int][]Move    // by device
	segments  map[int]*segment
	rings     map[ringKey]*links
	powered   map[string][]bool
	toBridges map[int][]result.Hop // each bridge's usual path on its upstream segment
	gridSpans map[int][]float64
	visiting  map[int]bool
	shared    map[alike]*result.Why
	gaveUp    bool // a search has run out of work since this was cleared
}

// Explain fills in Via and Why for every device of a result.
func Explain(p *plan.Plan, r *result.Result, evidence *Evidence) {
	none := func() []int { return slices.Repeat([]int{plan.None}, len(p.Devices)) }
	e := &explainer{
		Evidence: evidence, plan: p, result: r, devices: make([]*result.Device, len(p.Devices)),
		parents: none(), vias: none(), masters: none(),
		faults: map[string]*plan.Fault{}, strikesOn: map[int][]*Strike{}, moves: map[int][]Move{}, segments: map[int]*segment{},
		rings: map[ringKey]*links{}, powered: map[string][]bool{}, visiting: map[int]bool{}, shared: map[alike]*result.Why{},
		toBridges: map[int][]result.Hop{},
	}
	for i := range p.Faults {
		e.faults[p.Faults[i].Name] = &p.Faults[i]
	}
	for _, fault := range evidence.Injected {
		e.faults[fault.Name] = fault
	}
	for i := range p.Devices {
		e.devices[i] = r.Devices[p.Devices[i].Name]
	}
	e.indexStrikes()
	// The segments with bridges on them come first and are kept, since those below depend on them.
	trunks, places := map[int]bool{}, map[int][]standing{}
	for i := range p.Devices {
		if d := &p.Devices[i]; d.Kind == plan.Bridge && !trunks[d.Upstream] {
			trunks[d.Upstream], places[d.Upstream] = true, e.place(d.Upstream)
		}
	}
	for index := range p.Segments {
		if !trunks[index] {
			places[index] = e.place(index)
		}
		e.explainSegment(index, places[index])
		if delete(places, index); !trunks[index] {
			delete(e.segments, index)
		}
	}
}

// place finds the paths on a segment. It returns nil if that was never simulated.
func (e *explainer) place(index int) []standing {
	if e.Shards[index].Reached == 0 {
		return nil
	}
	s := e.segment(index)
	slaves := s.spec.Stations[s.spec.Masters:]
	if slices.ContainsFunc(slaves, func(device int) bool { return e.devices[device].Parent != "" }) {
		named := make(map[string]int, len(s.spec.Stations))
		for _, device := range s.spec.Stations {
			named[e.plan.Devices[device].Name] = device
		}
		for _, device := range slaves {
			if parent, known := named[e.devices[device].Parent]; known {
				e.parents[device] = parent
			}
		}
	}
	e.gaveUp = false
	places := s.standings()
	for station, device := range slaves {
		first := s.spec.Masters + station
		if via := places[first].via; via != plan.None {
			e.vias[device] = s.spec.Stations[via]
		}
		for hops := 0; places[first].via != plan.None && hops < len(places); hops++ {
			first = places[first].via
		}
		if first < s.spec.Masters {
			e.masters[device] = s.spec.Stations[first]
		}
		if e.plan.Devices[device].Kind == plan.Bridge {
			e.toBridges[device] = usualPath(places, s.spec.Masters+station)
		}
	}
	return places
}

func (e *explainer) explainSegment(index int, places []standing) {
	spec := &e.plan.Segments[index]
	for station, device := range spec.Stations {
		planned, d := &e.plan.Devices[device], e.devices[device]
		why := result.Why{GridName: e.gridName(planned), Phase: planned.Phase}
		switch {
		case station < spec.Masters && planned.Kind == plan.Bridge:
			continue
		case places == nil:
			why.Cause, why.Text = result.Undecided, "The run stopped before it was simulated."
		case station < spec.Masters:
			why.Cause = result.Running
			if found := e.obstacle(device, e.Shards[index].Reached, false); found != nil {
				why.Cause, why.Culprit, why.Text = found.cause, found.culprit, found.text
			}
		default:
			e.segment(index).explainSlave(station, places, &why)
		}
		d.Why = e.share(&why)
	}
}

func (s *segment) explainSlave(station int, places []standing, why *result.Why) {
	device, place := s.spec.Stations[station], &places[station]
	d, path := s.devices[device], place.path
	if d.Link != nil {
		why.Phase = d.Link.Phase
	}
	if place.via != plan.None {
		d.Via, why.MarginDB, why.PER = place.hop.From, place.hop.MarginDB, place.hop.PER
	}
	var above []result.Hop
	switch {
	case d.Failed > 0 || !d.LoggedIn:
		found := s.inquire(device, why)
		why.Cause, why.Culprit, why.Text = found.cause, found.culprit, found.text+s.unreachableAnyway(found, station)
		if above = found.above; found.path != nil {
			path = found.path
		}
	case d.Delivered > 0:
		why.Cause = result.Read
	case d.Offered > 0:
		why.Cause = result.Pending
	default:
		why.Cause = result.LoggedIn
	}
	master := s.station(s.masters[device])
	if path != nil && !samePath(path, usualPath(places, station)) {
		why.Path = path
		master = slices.IndexFunc(s.spec.Stations[:s.spec.Masters], func(device int) bool { return s.plan.Devices[device].Name == path[0].From })
	}
	if master == plan.None {
		return
	}
	why.CableM = s.cableM(master, station)
	if above != nil && why.Path == nil {
		if upper := s.pathBelow(above, s.spec.Stations[master]); upper != nil {
			why.Path = slices.Concat(upper, usualPath(places, station))
		}
	}
}

// pathBelow continues the path that was left to a bridge down to a master, by the usual
// paths. It is nil if that bridge's path was as usual, or if the master is not below it.
func (e *explainer) pathBelow(above []result.Hop, master int) []result.Hop {
	var below []result.Hop
	for range len(e.toBridges) {
		if master == plan.None {
			break
		}
		if e.plan.Devices[master].Name == above[len(above)-1].To {
			if samePath(above, e.toBridges[master]) {
				break
			}
			return slices.Concat(above, below)
		}
		below, master = slices.Concat(e.toBridges[master], below), e.masters[master]
	}
	return nil
}

// inquire gives the commonest cause of a device's failures or, if it has none, that of its absence at the end.
func (e *explainer) inquire(device int, why *result.Why) *finding {
	q := &inquiry{explainer: e, device: device}
	for at := device; at != plan.None && e.plan.Devices[at].Upstream != plan.None && !slices.Contains(q.lineage, at); at = e.masters[at] {
		q.lineage = append(q.lineage, at)
	}
	failures := e.Failures[device]
	if len(failures) == 0 {
		end := e.Shards[e.plan.Devices[device].Upstream].Reached
		failures = []traffic.Failure{{Traffic: plan.None, Offered: end, At: end, Reason: "no_route", Since: duration.OfSeconds(e.devices[device].LastDeliveredS)}}
	}
	var findings []*finding
	for _, failure := range slices.SortedStableFunc(slices.Values(failures), func(a, b traffic.Failure) int { return cmp.Compare(b.At, a.At) }) {
		q.Failure, e.gaveUp = failure, false
		if found := q.decide(); !e.gaveUp {
			findings = append(findings, found)
		}
	}
	if len(findings) == 0 {
		return undecided("Its segment is too large, or changed too often, for every failure to be examined.")
	}
	found, count := commonest(findings)
	if int64(count) < e.devices[device].Failed {
		why.Examined, why.Explained = len(findings), count
	}
	return found
}

// gridName is the identifier in the name of a device that a grid made. A label goes before it.
func (e *explainer) gridName(d *plan.Device) string {
	if d.Stand == nil || d.Stand.Label != "" {
		return ""
	}
	own, made := strings.CutPrefix(d.Name, e.plan.Grids[d.Stand.Grid].Name+"-")
	if _, id, _ := strings.Cut(own, "-"); made {
		return id
	}
	return ""
}

// alike is a Why that has nothing of its own device.
type alike struct {
	cause                      result.Cause
	culprit, text              string
	examined, explained, phase int
	per                        float64
}

func (e *explainer) share(why *result.Why) *result.Why {
	if why.GridName != "" || why.CableM != nil || why.MarginDB != nil || why.Path != nil {
		return new(*why)
	}
	key := alike{why.Cause, why.Culprit, why.Text, why.Examined, why.Explained, why.Phase, why.PER}
	if e.shared[key] == nil {
		e.shared[key] = new(*why)
	}
	return e.shared[key]
}
