package engine

import (
	"maps"
	"slices"
	"sync"

	"github.com/remplictl/rempli/internal/plan"
)

// site is the part of a fault that one shard applies: one target, or one segment.
type site struct {
	fault  *plan.Fault
	number int // among the fault's sites
	shard  int
	target plan.Target
	a, b   []int // of a cut: the devices of each side on this segment. Noise at some devices has only a
	silent bool  // of a cable cut elsewhere, which may only take power from its devices
	// stream names its random schedule. The sites of a cut share one, and so strike together.
	stream string
}

// subject numbers what is struck: a device by its index, a segment by [segmentSubject].
func (s *site) subject() int {
	if s.target.Device != plan.None {
		return s.target.Device
	}
	return segmentSubject(s.shard)
}

// segmentSubject lies below plan.None.
func segmentSubject(segment int) int { return -2 - segment }

// faultIndex says which shard applies which faults.
type faultIndex struct {
	once   sync.Once
	sites  map[int][]*site // by shard
	power  powerCache
	struck map[int]bool // by island
}

func (l *Layout) indexFaults() *faultIndex {
	index := &l.faults
	index.once.Do(func() {
		index.sites, index.struck = map[int][]*site{}, map[int]bool{}
		for i := range l.Plan.Faults {
			for _, site := range l.sitesOf(&l.Plan.Faults[i]) {
				index.sites[site.shard] = append(index.sites[site.shard], site)
				index.struck[l.IslandOf[site.shard]] = true
			}
		}
	})
	return index
}

func (l *Layout) sitesOf(fault *plan.Fault) []*site {
	var sites []*site
	add := func(shard int, target plan.Target, stream string) *site {
		sites = append(sites, &site{fault: fault, number: len(sites), shard: shard, target: target, stream: stream})
		return sites[len(sites)-1]
	}
	for _, target := range fault.Targets {
		if target.Device == plan.None {
			add(target.Segment, target, l.Plan.Segments[target.Segment].Name+"/"+target.Component)
		} else {
			d := &l.Plan.Devices[target.Device]
			add(d.Home(), target, d.Name+"/"+target.Component)
		}
	}
	a, b := l.bySegment(fault.A), l.bySegment(fault.B)
	for _, segment := range fault.Segments {
		add(segment, plan.Target{Device: plan.None, Segment: segment}, l.Plan.Segments[segment].Name).a = a[segment]
	}
	if fault.Kind == plan.CableCut {
		shards, heard := l.reachOfCut(fault)
		for _, shard := range shards {
			add(shard, plan.Target{Device: plan.None, Segment: shard}, "").silent = !heard[shard]
		}
	}
	for _, segment := range slices.Sorted(maps.Keys(a)) {
		if b[segment] != nil {
			cut := add(segment, plan.Target{Device: plan.None, Segment: segment}, "")
			cut.a, cut.b = a[segment], b[segment]
		}
	}
	return sites
}

// bySegment lists the devices, in ascending order, under each segment that they are on.
func (l *Layout) bySegment(devices []int) map[int][]int {
	groups := map[int][]int{}
	for _, device := range slices.Sorted(slices.Values(devices)) {
		for _, segment := range [...]int{l.Plan.Devices[device].Upstream, l.Plan.Devices[device].Downstream} {
			if segment != plan.None {
				groups[segment] = append(groups[segment], device)
			}
		}
	}
	return groups
}

func among(sorted []int, device int) bool {
	_, found := slices.BinarySearch(sorted, device)
	return found
}
