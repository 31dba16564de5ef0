package topologies

import (
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
)

// decodeNetwork makes the segments and devices. It returns false if they are too many.
func (l *loader) decodeNetwork(file *block) bool {
	segments, segmentTotal := l.repetitions(file.children("segment", "name"), "segments", maxSegments)
	devices, deviceTotal := l.repetitions(file.childrenOf(deviceKinds, "name"), "devices", maxDevices)
	if segmentTotal > maxSegments || deviceTotal > maxDevices {
		return false
	}
	for _, r := range segments {
		r.each(l.decodeSegment)
	}
	for _, b := range file.named("grid", "name") {
		before := l.errors
		if l.decodeGrid(b, devices); l.errors > before || len(l.plan.Segments) == 0 && l.errors > 0 {
			l.incomplete, l.unmade = true, append(l.unmade, b.name())
		}
	}
	deviceTotal = min(deviceTotal, len(l.plan.Segments)*maxStations)
	l.plan.Devices = slices.Grow(l.plan.Devices, deviceTotal)
	if l.devices.byName == nil {
		l.devices = nameIndex{names: make([]string, 0, deviceTotal), byName: make(map[string]int, deviceTotal)}
	}
	for _, r := range devices {
		r.each(l.decodeDevice)
	}
	if l.overfull {
		return false
	}
	if len(l.plan.Devices) == 0 && l.errors == 0 {
		l.errorAt(wholeFile, "the topology has no devices. It needs a segment with an access_point and nodes, or a grid; `remplictl init` writes an example.")
	}
	l.numberDevices()
	l.seatStations()
	l.checkBridgeLoops()
	for _, s := range l.sites {
		s.finish()
	}
	l.checkFilters()
	l.checkGrids()
	return true
}

// repetitions works out every count before anything is made.
func (l *loader) repetitions(blocks []*block, noun string, most int) (all []repetition, total int) {
	for _, b := range blocks {
		r := b.repetition(most)
		// Its instances' names would not show it.
		if r.counted && strings.TrimSpace(b.name()) == "" {
			b.checkName(b.name())
		}
		if r.count == 0 && !l.incomplete {
			l.zeroed = append(l.zeroed, b.name())
		}
		if r.count == 0 && l.incomplete {
			l.unmade = append(l.unmade, b.name())
		}
		if total += r.count; total > most {
			b.errorf("count", "this makes %d %s in all, and the limit is %d.", total, noun, most)
			break
		}
		all = append(all, r)
	}
	return all, total
}

// seatStations puts masters first, then the rest.
func (l *loader) seatStations() {
	segments := l.plan.Segments
	for i := range l.plan.Devices {
		if at := l.plan.Devices[i].Downstream; at != plan.None {
			segments[at].Stations = append(segments[at].Stations, i)
			segments[at].Masters++
		}
	}
	for i := range l.plan.Devices {
		if at := l.plan.Devices[i].Upstream; at != plan.None {
			segments[at].Stations = append(segments[at].Stations, i)
		}
	}
}

// checkBridgeLoops walks upstream from each segment, depth first.
func (l *loader) checkBridgeLoops() {
	type step struct{ segment, nextMaster int }
	const unseen, onPath, cleared = 0, 1, 2
	segments := l.plan.Segments
	state := make([]uint8, len(segments))
	for start := range segments {
		if state[start] != unseen {
			continue
		}
		state[start] = onPath
		for path := []step{{start, 0}}; len(path) > 0; {
			at := &path[len(path)-1]
			if at.nextMaster == segments[at.segment].Masters {
				state[at.segment], path = cleared, path[:len(path)-1]
				continue
			}
			master := segments[at.segment].Stations[at.nextMaster]
			at.nextMaster++
			switch above := l.plan.Devices[master].Upstream; {
			case above == plan.None || state[above] == cleared:
			case state[above] == unseen:
				state[above], path = onPath, append(path, step{above, 0})
			default:
				l.deviceBlocks[master].errorf("upstream", "bridge %q closes a loop of segments: %.300s. Bridges must lead away from the access points.",
					l.plan.Devices[master].Name, lazyText(func() string {
						names := []string{segments[above].Name}
						for i := len(path) - 1; path[i].segment != above; i-- {
							names = append(names, segments[path[i].segment].Name)
						}
						return strings.Join(append(names, segments[above].Name), " -> ")
					}))
			}
		}
	}
}
