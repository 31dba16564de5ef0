package survey

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

const maxLevels = 20

// Levels gives the sources their voltages, and puts a transformer wherever lines of two
// voltages meet. lineKV is 0 for a line that states none, which then has that of its
// neighbours or else kv. Loads stay on the lower side, and a source goes to the higher.
func Levels(n *grid.Network, lineKV []float64, kv float64) error {
	if err := roundLevels(lineKV); err != nil {
		return err
	}
	lowest := make([]float64, len(n.Buses))
	for i, line := range n.Lines {
		for _, bus := range []int{line.A, line.B} {
			if lineKV[i] > 0 && (lowest[bus] == 0 || lineKV[i] < lowest[bus]) {
				lowest[bus] = lineKV[i]
			}
		}
	}
	n.SpreadKV(lowest)
	type side struct {
		bus int
		kv  float64
	}
	upper, top := map[side]int{}, map[int]side{}
	for i := range n.Lines {
		line := &n.Lines[i]
		for _, end := range []*int{&line.A, &line.B} {
			bus, at := *end, side{*end, lineKV[i]}
			if at.kv <= lowest[bus] {
				continue
			}
			if _, made := upper[at]; !made {
				low := n.Buses[bus]
				upper[at] = len(n.Buses)
				n.Buses = append(n.Buses, grid.Bus{ID: fmt.Sprintf("%s@%gkV", low.ID, at.kv), Place: low.Place})
				n.Transformers = append(n.Transformers, grid.Transformer{
					ID: low.ID, Name: low.Name, Windings: []grid.Winding{{Bus: upper[at], KV: at.kv}, {Bus: bus, KV: lowest[bus]}},
				})
			}
			if *end = upper[at]; at.kv > top[bus].kv {
				top[bus] = side{*end, at.kv}
			}
		}
	}
	if len(upper) > 0 {
		n.Notef("lines of different voltages meet in %d places, and each is taken for a transformer", len(upper))
	}
	for i, source := range n.Sources {
		at := cmp.Or(top[source.Bus], side{source.Bus, lowest[source.Bus]})
		if n.Sources[i].Bus, n.Sources[i].KV = at.bus, cmp.Or(at.kv, kv, grid.UsualLowKV); at.kv == 0 && kv == 0 && i == 0 && longest(n) > 1 {
			n.Notef("the file gives no voltage, so it is taken to be %g kV, although a line is %.3g km long; set kv if it is higher", grid.UsualLowKV, longest(n))
		}
	}
	return nil
}

func longest(n *grid.Network) (km float64) {
	for _, line := range n.Lines {
		km = max(km, line.KM)
	}
	return km
}

// roundLevels makes one level of voltages that are near each other, and of all up to 1 kV, such as 230 and 400 V.
func roundLevels(lineKV []float64) error {
	var levels []float64
	for i, kv := range lineKV {
		if kv == 0 {
			continue
		}
		at := slices.IndexFunc(levels, func(level float64) bool { return max(kv, level) <= 1 || max(kv, level) < 1.25*min(kv, level) })
		if at < 0 {
			if at, levels = len(levels), append(levels, kv); len(levels) > maxLevels {
				return errors.New("the lines have too many different voltages to be levels; rename that column, or name the right one as kv in columns")
			}
		}
		lineKV[i] = levels[at]
	}
	return nil
}

// Degrees counts the lines at each bus.
func Degrees(n *grid.Network) []int {
	degrees := make([]int, len(n.Buses))
	for _, line := range n.Lines {
		degrees[line.A]++
		degrees[line.B]++
	}
	return degrees
}

// Hops counts the buses on the shortest way from a source to each bus, over lines that conduct. It is 0 where there is none.
func Hops(n *grid.Network) []int {
	next, hops := make([][]int, len(n.Buses)), make([]int, len(n.Buses))
	for _, line := range n.Lines {
		if !line.Open && !line.OutOfService {
			next[line.A], next[line.B] = append(next[line.A], line.B), append(next[line.B], line.A)
		}
	}
	var queue []int
	for _, source := range n.Sources {
		hops[source.Bus], queue = 1, append(queue, source.Bus)
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, bus := range next[queue[0]] {
			if hops[bus] == 0 {
				hops[bus], queue = hops[queue[0]]+1, append(queue, bus)
			}
		}
	}
	return hops
}

// LoadDeadEnds gives a customer to each end of a branch, for a file that says nothing of customers.
func LoadDeadEnds(n *grid.Network) {
	degrees := Degrees(n)
	for _, source := range n.Sources {
		degrees[source.Bus] = 0
	}
	for bus, degree := range degrees {
		if degree == 1 {
			n.Loads = append(n.Loads, grid.Load{ID: n.Buses[bus].ID, Name: n.Buses[bus].Name, Bus: bus})
		}
	}
	n.Notef("the file says nothing of customers, so each of its %d dead ends gets one; add a column for them, or name it as customers in columns", len(n.Loads))
}
