package geojson

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// URBANopt's usual levels, for a transformer whose catalogue name gives none.
const (
	usualPrimaryKV   = 12.47
	usualSecondaryKV = 0.48
)

// station is a transformer's outline and the junctions that name it.
type station struct {
	site   int
	joints []int
}

// followJunctions puts URBANopt's buildings and substations at the junctions that name them, and lists its transformers.
func (b *builder) followJunctions() (stations []station) {
	outlines, stationOf := map[string]int{}, map[int]int{}
	for i, s := range b.sites {
		if s.building == "" && s.station == "" {
			outlines[s.id] = i
		}
	}
	linked := false
	for _, junction := range b.sites {
		i, known := outlines[cmp.Or(junction.building, junction.station)]
		if !known || junction.joint == none {
			continue
		}
		outline := &b.sites[i]
		if linked = true; outline.joint == none {
			outline.joint = junction.joint
		}
		if strings.HasPrefix(strings.ToLower(outline.kind), "transformer") {
			if _, listed := stationOf[i]; !listed {
				stationOf[i], stations = len(stations), append(stations, station{site: i})
			}
			stations[stationOf[i]].joints = append(stations[stationOf[i]].joints, junction.joint)
		}
	}
	for i := range b.sites {
		// A building that no junction names has no supply, whatever passes near it.
		b.sites[i].drawn = b.sites[i].drawn && !linked
	}
	return stations
}

// catalogueKV ends a name such as PM3_6_12_47_0_480, for 12.47 and 0.480 kV.
var catalogueKV = regexp.MustCompile(`_(\d+)_(\d+)_(\d+)_(\d+)$`)

func ratings(catalogue string) (primary, secondary float64, stated bool) {
	if found := catalogueKV.FindStringSubmatch(catalogue); found != nil {
		primary, _ = strconv.ParseFloat(found[1]+"."+found[2], 64) // 0 or too large, if not a number
		secondary, _ = strconv.ParseFloat(found[3]+"."+found[4], 64)
		if grid.Figure(secondary) > 0 && grid.Figure(primary) > secondary {
			return primary, secondary, true
		}
	}
	return usualPrimaryKV, usualSecondaryKV, false
}

// addStations walks from the sources, since only that tells a transformer's sides apart. At
// one with a single junction, the lines that lead on are moved to a new bus on its lower side.
func (b *builder) addStations(stations []station) {
	n := b.net
	n.MainsHz = 60
	at, linesAt := map[int]*station{}, make([][]int, len(n.Buses))
	for i, s := range stations {
		for _, joint := range s.joints {
			at[b.busOf[joint]] = &stations[i]
		}
	}
	for i, line := range n.Lines {
		linesAt[line.A], linesAt[line.B] = append(linesAt[line.A], i), append(linesAt[line.B], i)
	}
	var queue []int
	seen, walked, assumed := make([]bool, len(n.Buses)), make([]bool, len(n.Lines)), 0
	visit := func(bus int) {
		if !seen[bus] {
			seen[bus], queue = true, append(queue, bus)
		}
	}
	for _, source := range n.Sources {
		visit(source.Bus)
	}
	sourceKV := b.options.KV
	for ; len(queue) > 0; queue = queue[1:] {
		bus, onward := queue[0], queue[0]
		if s := at[bus]; s != nil && s.joints != nil {
			outline := b.sites[s.site]
			primary, secondary, stated := ratings(outline.catalogue)
			if sourceKV = cmp.Or(sourceKV, primary); !stated {
				assumed++
			}
			lower := b.lowerSide(s, bus, visit)
			if lower == none {
				lower, onward = len(n.Buses), len(n.Buses)
				n.Buses = append(n.Buses, grid.Bus{ID: n.Buses[bus].ID + "-lv", Place: n.Buses[bus].Place})
			}
			n.Transformers = append(n.Transformers, grid.Transformer{
				ID: outline.id, Name: outline.name, Windings: []grid.Winding{{Bus: bus, KV: primary}, {Bus: lower, KV: secondary}},
			})
		}
		for _, i := range linesAt[bus] {
			if line := &n.Lines[i]; !walked[i] {
				near, far := &line.A, line.B
				if far == bus {
					near, far = &line.B, line.A
				}
				walked[i], *near = true, onward
				visit(far)
			}
		}
	}
	for i := range n.Sources {
		n.Sources[i].KV = cmp.Or(sourceKV, usualPrimaryKV)
	}
	n.Skip("transformers that no source feeds", len(stations)-len(n.Transformers))
	if assumed > 0 {
		n.Notef("%d transformers have no voltages in their catalogue names, and are taken to be %g to %g kV", assumed, usualPrimaryKV, usualSecondaryKV)
	}
}

// lowerSide joins a station's other junctions into one busbar, and marks the station as done.
func (b *builder) lowerSide(s *station, upper int, visit func(bus int)) int {
	lower := none
	for _, joint := range s.joints {
		bus := b.busOf[joint]
		if bus == upper {
			continue
		}
		if visit(bus); lower == none {
			lower = bus
		} else {
			b.net.Lines = append(b.net.Lines, grid.Line{ID: b.sites[s.site].id, A: lower, B: bus, IsSwitch: true})
		}
	}
	s.joints = nil
	return lower
}
