package topologies

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
)

// hurriedTraffic marks a block whose pace has been warned of as a slip of the unit.
type hurriedTraffic string

// demand is the least time for which traffic needs a segment, and the time that it has.
type demand struct {
	neededS     float64
	from, until time.Duration
}

func (d demand) overload() float64 { return d.neededS / (d.until - d.from).Seconds() }

func (d demand) plus(more demand) demand {
	if d.neededS == 0 {
		return more
	}
	return demand{d.neededS + more.neededS, min(d.from, more.from), max(d.until, more.until)}
}

// warnOfOverload names the segment that is asked for the most beyond what it can carry. It counts
// one hop, no loss and no management, so the real capacity is lower still.
func (l *loader) warnOfOverload() {
	if l.errors > 0 || len(l.plan.Traffic) == 0 {
		return
	}
	var worst demand
	worstSegment, worstTraffic, overloaded := plan.None, "", map[int]bool{}
	consider := func(segment int, d demand, traffic string) {
		if d.neededS == 0 || d.overload() <= 1 {
			return
		}
		if overloaded[segment] = true; worstSegment == plan.None || d.overload() > worst.overload() {
			worst, worstSegment, worstTraffic = d, segment, traffic
		}
	}
	totals, feeders := make([]demand, len(l.plan.Segments)), l.feeders()
	for i := range l.plan.Traffic {
		t := &l.plan.Traffic[i]
		rounds, until := l.roundsOf(t)
		// A block with a deadline paces itself, and its result says what it could not do.
		if rounds == 0 || t.HasDeadline() || l.memo[hurriedTraffic(t.Name)] != nil {
			continue
		}
		for _, share := range l.crossings(t, feeders) {
			d := demand{rounds * share.operations * operationS(t, &l.plan.Segments[share.segment]), t.Start, until}
			consider(share.segment, d, `traffic "`+t.Name+`"`)
			totals[share.segment] = totals[share.segment].plus(d)
		}
	}
	for segment, d := range totals {
		consider(segment, d, "its traffic")
	}
	if worstSegment == plan.None {
		return
	}
	others := ""
	if len(overloaded) > 1 {
		others = " So it is with " + output.Plural(len(overloaded)-1, "more segment") + "."
	}
	s := &l.plan.Segments[worstSegment]
	l.sites[worstSegment].block.warnf("", "segment %q is beyond the capacity of %s: %s needs the medium for at least %s, and has %s, so not all can arrive.%s "+
		"Send less, allow more time, or split the segment.", s.Name, s.Protocol, worstTraffic, output.Seconds(worst.neededS), output.Seconds((worst.until - worst.from).Seconds()), others)
}

// roundsOf says how many rounds a block makes, and by when they must have ended. An endless one is taken for a year.
func (l *loader) roundsOf(t *plan.Traffic) (rounds float64, until time.Duration) {
	end := cmp.Or(l.plan.Duration, t.Start+365*day)
	last := min(end, cmp.Or(t.Stop, end))
	if t.Start >= last {
		return 0, 0
	} else if t.Every == 0 {
		return 1, min(t.Start+t.Timeout, end)
	}
	rounds = min(float64(last-t.Start)/float64(t.Every), float64(cmp.Or(t.Count, math.MaxInt)))
	return rounds, min(t.Start+time.Duration(rounds*float64(t.Every))+t.Timeout, end)
}

// operationS is the least time for which one operation keeps a segment's medium.
func operationS(t *plan.Traffic, s *plan.Segment) float64 {
	profile := s.Profile()
	carry := func(bytes int) float64 {
		frames := 1.0
		if profile.PayloadBytes > 0 {
			frames = max(math.Ceil(float64(bytes)/float64(profile.PayloadBytes)), 1)
		}
		return max(frames*profile.FrameTime.Seconds(), 8*float64(bytes)/s.Layer().BitRate())
	}
	switch t.Kind {
	case plan.Status:
		return 0
	case plan.Request, plan.Alarm:
		return carry(t.Size) + carry(t.ResponseSize)
	}
	return carry(t.Size)
}

// feeders gives for each segment the one above it that all its traffic must cross, if there is one.
func (l *loader) feeders() []int {
	feeders := make([]int, len(l.plan.Segments))
	for i := range feeders {
		feeders[i] = plan.None
		s := &l.plan.Segments[i]
		above := func(master int) int { return l.plan.Devices[master].Upstream }
		if masters := s.Stations[:s.Masters]; len(masters) > 0 && !slices.ContainsFunc(masters, func(m int) bool { return above(m) != above(masters[0]) }) {
			feeders[i] = above(masters[0])
		}
	}
	return feeders
}

type crossing struct {
	segment    int
	operations float64
}

// crossings counts the operations of one round on each segment that any must cross.
func (l *loader) crossings(t *plan.Traffic, feeders []int) (all []crossing) {
	own, places := map[int]float64{}, map[int]int{}
	var homes []int
	for _, subject := range t.Subjects() {
		segment := l.plan.Devices[subject].Upstream
		if own[segment]++; own[segment] == 1 {
			homes = append(homes, segment)
		}
	}
	for _, home := range homes {
		for segment := home; segment != plan.None; segment = feeders[segment] {
			if _, known := places[segment]; !known {
				places[segment], all = len(all), append(all, crossing{segment: segment})
			}
			if c := &all[places[segment]]; t.Kind == plan.Multicast {
				c.operations = 1
			} else {
				c.operations += own[home]
			}
		}
	}
	return all
}
