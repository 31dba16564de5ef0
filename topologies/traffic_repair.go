package topologies

import (
	"cmp"
	"math"
	"slices"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

// A multicast without repair is warned of below either of these chances to arrive whole.
const (
	likelyOnAverage = 0.9
	likelyAtWorst   = 0.5
)

func (l *loader) decodeRepair(b *block, t *plan.Traffic) {
	b.flag("repair", &t.Repair)
	switch {
	case t.Kind != plan.Multicast && t.Repair:
		b.warnf("repair", "repair has no effect on %s traffic: only a multicast can have gaps.", t.Kind)
		t.Repair = false
	case t.Kind == plan.Multicast && !t.Repair && !t.HasDeadline() && l.errors == 0 && !l.incomplete:
		l.warnOfGaps(b, t)
	}
}

func (l *loader) warnOfGaps(b *block, t *plan.Traffic) {
	odds := &multicastOdds{loader: l, bytes: t.Size, whole: map[int]float64{}}
	sum, reached, worst, worstAt := 0.0, 0, 1.0, 0
	for _, device := range t.To {
		// A device that nothing reaches has a problem that repair does not mend.
		if chance := odds.of(device); chance >= 0 {
			if sum, reached = sum+chance, reached+1; chance < worst {
				worst, worstAt = chance, device
			}
		}
	}
	if reached > 0 && (sum < likelyOnAverage*float64(reached) || worst < likelyAtWorst) {
		b.warnf("size", "multicast %q is unlikely to arrive whole, since a target that misses one frame misses it all. "+
			"By the links' error rates alone, about %.0f%% of its targets get it, and %q has a chance of about %.0f%%. Set repair = true.",
			t.Name, 100*sum/float64(reached), l.plan.Devices[worstAt].Name, 100*worst)
	}
}

// multicastOdds estimates the chance that every frame of a multicast reaches a device.
type multicastOdds struct {
	*loader
	bytes int
	whole map[int]float64 // by device; negative if no frame reaches it
}

type broadcastKey struct{ segment, master int }

func (o *multicastOdds) of(device int) float64 {
	at := o.plan.Devices[device].Upstream
	if at == plan.None {
		return 1
	}
	if chance, known := o.whole[device]; known {
		return chance
	}
	const usualPayloadBytes, headerBytes = 100, 20
	segment := &o.plan.Segments[at]
	profile := segment.Profile()
	frames := math.Ceil(float64(o.bytes+headerBytes) / float64(cmp.Or(profile.PayloadBytes, usualPayloadBytes)-2))
	for _, station := range segment.Stations[segment.Masters:] {
		o.whole[station] = -1
	}
	for master, sender := range segment.Stations[:segment.Masters] {
		above := o.of(sender)
		misses, known := o.memo[broadcastKey{at, master}].([]float64)
		if !known {
			misses = broadcastMisses(o.plan.Site(segment), master, profile.Broadcast)
			o.memo[broadcastKey{at, master}] = misses
		}
		for i, station := range segment.Stations {
			if i >= segment.Masters && above >= 0 && misses[i] < 1 {
				o.whole[station] = max(o.whole[station], above*math.Pow((1-misses[i])*(1-profile.Loss), frames))
			}
		}
	}
	return o.whole[device]
}

// broadcastMisses estimates how often each station misses a frame from one master. It goes out
// hop by hop: a station is served by those one hop nearer and then by those as far as itself.
// On one path the best of them counts, and otherwise all help.
func broadcastMisses(site *link.Site, master int, way link.Spreading) []float64 {
	n := len(site.Stations)
	misses, placed, row := make([]float64, n), medium.NewSet(n), make([]float64, n)
	for i := range misses {
		misses[i] = 1
	}
	misses[master] = 0
	// No help makes a station surer than the surest of the hop before, which all depend on.
	floor := 0.0
	send := func(from int, miss float64) {
		site.Model.Row(from, row)
		for to := site.Masters; to < n; to++ {
			switch missed := 1 - (1-miss)*(1-row[to]); {
			case to == from || placed.Has(to):
			case way != link.Relayed:
				misses[to] = max(misses[to]*missed, floor)
			default:
				misses[to] = min(misses[to], missed)
			}
		}
	}
	send(master, 0)
	if way == link.Acknowledged {
		// Which stations repeat is not known, so all that could are taken to. One of the last hop is addressed.
		for hop := nextHop(site, misses, placed); len(hop) > 0; {
			overheard := slices.Clone(misses)
			for _, station := range hop {
				placed.Add(station)
			}
			for _, station := range hop {
				misses[station] = 0
				send(station, 0)
			}
			next := nextHop(site, misses, placed)
			if len(next) == 0 {
				overheard[hop[0]] = 0
				return overheard
			}
			hop = next
		}
	}
	for hop := nextHop(site, misses, placed); len(hop) > 0; hop = nextHop(site, misses, placed) {
		direct := slices.Clone(misses)
		for _, from := range hop {
			send(from, direct[from])
		}
		floor = 1
		for _, station := range hop {
			placed.Add(station)
			floor = min(floor, misses[station])
		}
		// What these have sent onward counts again, with the chances that they have given each other.
		for to := range misses {
			if !placed.Has(to) {
				misses[to] = direct[to]
			}
		}
		for _, from := range hop {
			send(from, misses[from])
		}
	}
	return misses
}

// nextHop lists the stations not yet placed that get most frames or, failing that, any.
func nextHop(site *link.Site, misses []float64, placed medium.Set) (hop []int) {
	for _, limit := range []float64{0.5, 1} {
		for station := site.Masters; station < len(misses); station++ {
			if !placed.Has(station) && misses[station] < limit {
				hop = append(hop, station)
			}
		}
		if len(hop) > 0 {
			break
		}
	}
	return hop
}
