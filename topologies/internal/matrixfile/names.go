package matrixfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/remplictl/rempli/medium"
)

const nowhere = -1

// roster finds a name's place, in any case of letters unless two names differ only by that.
type roster struct{ exact, folded map[string]int }

func newRoster(names []string) roster {
	r := roster{make(map[string]int, len(names)), make(map[string]int, len(names))}
	for place, name := range names {
		r.exact[name] = place
		folded := strings.ToLower(name)
		if _, taken := r.folded[folded]; taken {
			place = nowhere
		}
		r.folded[folded] = place
	}
	return r
}

func (r roster) place(label string) int {
	if place, found := r.exact[label]; found {
		return place
	} else if place, found := r.folded[strings.ToLower(label)]; found {
		return place
	}
	return nowhere
}

// places looks labels up. The odd ones are no names, or repeat one.
func (r roster) places(labels []string) (places []int, odd []string) {
	taken := map[int]bool{}
	for _, label := range labels {
		place := r.place(label)
		if place == nowhere || taken[place] {
			odd = append(odd, label)
		}
		places, taken[place] = append(places, place), true
	}
	return places, odd
}

// seat puts the matrix into the stations' order if its labels are their names.
// If only some are, the file's order holds, with a warning.
func (s *square) seat(stations []string) (matrix medium.Matrix, warning string, err error) {
	names := newRoster(stations)
	var order []int
	var odd []string
	for _, labels := range [][]string{s.columns, s.rows} {
		// One side may be numbered, or worded otherwise, while the other has names.
		if places, strays := names.places(labels); len(strays) < len(labels) {
			order, odd = places, append(odd, strays...)
		}
	}
	slices.Sort(odd)
	odd = slices.Compact(odd)
	switch {
	case len(s.rates) != len(stations):
		return nil, "", s.wrongSize(stations, order, odd)
	case s.disorder != nil && (order == nil || len(odd) > 0):
		return nil, "", s.disorder
	case len(odd) > 0:
		return s.rates, fmt.Sprintf("only some labels are names of this segment's stations, so rows and columns are taken in the stations' order: %s. "+
			"To match by name, correct %s", some(stations), some(odd)), nil
	case slices.IsSorted(order):
		return s.rates, "", nil
	}
	matrix = make(medium.Matrix, len(stations))
	for from, rates := range s.rates {
		matrix[order[from]] = make([]float64, len(stations))
		for to, per := range rates {
			matrix[order[from]][order[to]] = per
		}
	}
	return matrix, "", nil
}

func (s *square) wrongSize(stations []string, order []int, odd []string) error {
	text := fmt.Sprintf("the matrix is for %d stations, and the segment has %d", len(s.rates), len(stations))
	if len(odd) > 0 {
		text += "; it has no station " + some(odd)
	}
	var absent []string
	for place, name := range stations {
		if order != nil && !slices.Contains(order, place) {
			absent = append(absent, name)
		}
	}
	if len(absent) > 0 {
		text += "; the matrix lacks " + some(absent)
	}
	return errorAt(0, "%s", text)
}

// some quotes the first few names.
func some(names []string) string {
	const most = 5
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, fmt.Sprintf("%.40q", name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-most)
	}
	return strings.Join(quoted, ", ")
}
