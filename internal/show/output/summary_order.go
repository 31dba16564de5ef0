package output

import (
	"cmp"
	"slices"

	"github.com/remplictl/rempli/internal/result"
)

// tellingFirst takes in turn the segments that miss the most slaves and those that
// are busiest, so that many of one sort cannot push the other off the table.
func tellingFirst(segments map[string]*result.Segment) (ordered []string) {
	const busyFrom = 0.1
	missing := func(name string) int { return segments[name].Slaves - segments[name].LoggedIn }
	busiest := sortedNames(segments)
	slices.SortStableFunc(busiest, func(a, b string) int { return cmp.Compare(segments[b].Utilisation, segments[a].Utilisation) })
	worst := slices.DeleteFunc(slices.Clone(busiest), func(name string) bool { return missing(name) == 0 })
	slices.SortStableFunc(worst, func(a, b string) int { return missing(b) - missing(a) })
	taken := map[string]bool{}
	take := func(name string) {
		if !taken[name] {
			ordered, taken[name] = append(ordered, name), true
		}
	}
	for i, name := range worst {
		if take(name); segments[busiest[i]].Utilisation >= busyFrom {
			take(busiest[i])
		}
	}
	for _, name := range busiest {
		take(name)
	}
	return ordered
}

// someDevices is someOf, with the names that a grid file gives them.
func someDevices(r *result.Result, names []string) string {
	called := slices.Clone(names)
	for i, name := range names {
		if d := r.Devices[name]; d != nil && d.Label != "" {
			called[i] += " (" + d.Label + ")"
		}
	}
	return someOf(called)
}
