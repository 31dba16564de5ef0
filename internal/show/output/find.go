package output

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/text/suggest"
)

// FindDevice finds a device of a result by its own name, by what its grid file calls it, or by its bus.
func FindDevice(r *result.Result, asked string) (string, error) {
	if r.Devices[asked] != nil {
		return asked, nil
	}
	key, names := plan.FoldName(asked), sortedNames(r.Devices)
	var known []string
	var tiers [3][]string
	for _, name := range names {
		d := r.Devices[name]
		for tier, words := range [...][]string{{name}, gridNames(name, d), {d.Bus}} {
			for _, word := range words {
				if word != "" && plan.FoldName(word) == key {
					tiers[tier] = append(tiers[tier], name)
				} else if word != "" {
					known = append(known, word)
				}
			}
		}
	}
	for _, found := range tiers {
		if found = slices.Compact(found); len(found) == 1 {
			return found[0], nil
		} else if len(found) > 1 {
			return "", fmt.Errorf("%.200q fits %d devices: %s. Name one", asked, len(found), someDevices(r, found))
		}
	}
	// The search for a likeness stops early in a long list, so names that end alike go first.
	ending := func(word string) int { return commonSuffix(plan.FoldName(word), key) }
	if len(known) > suggest.MaxCandidates {
		known = slices.Concat(slices.DeleteFunc(slices.Clone(known), func(word string) bool { return ending(word) < 2 }), known)
	}
	if nearest, ok := suggest.Nearest(strings.TrimSpace(asked), known); ok {
		return "", fmt.Errorf("there is no device named %.200q. Did you mean %q?", asked, nearest)
	}
	return "", fmt.Errorf("there is no device named %.200q. devices.csv lists them: %s", asked, someOf(names))
}

// gridNames are a device's label, and its name without the grid's, and then without its kind.
func gridNames(name string, d *result.Device) []string {
	kind := "-" + cmp.Or(map[string]string{"access_point": "ap"}[d.Kind], d.Kind) + "-"
	if _, id, made := strings.Cut(name, kind); made {
		return []string{d.Label, id, kind[1:] + id}
	}
	return []string{d.Label}
}

func commonSuffix(a, b string) (length int) {
	for length < min(len(a), len(b)) && a[len(a)-1-length] == b[len(b)-1-length] {
		length++
	}
	return length
}
