package plan

import (
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/remplictl/rempli/internal/text/suggest"
)

// Names finds devices by what people call them, whatever the case and outer spaces.
type Names struct {
	exact map[string]int
	// By the device's name; by what its grid file calls it; by its bus.
	tiers [3]map[string][]int
}

// Names indexes the plan's devices.
func (p *Plan) Names() *Names {
	n := &Names{exact: make(map[string]int, len(p.Devices)), tiers: [3]map[string][]int{{}, {}, {}}}
	for i := range p.Devices {
		d := &p.Devices[i]
		add := func(tier int, names ...string) {
			for _, name := range names {
				if key := FoldName(name); key != "" && !slices.Contains(n.tiers[tier][key], i) {
					n.tiers[tier][key] = append(n.tiers[tier][key], i)
				}
			}
		}
		n.exact[d.Name] = i
		if add(0, d.Name); d.Stand == nil {
			continue
		}
		g := &p.Grids[d.Stand.Grid]
		if own, made := strings.CutPrefix(d.Name, g.Name+"-"); made {
			_, id, _ := strings.Cut(own, "-")
			add(1, own, id)
		}
		add(1, d.Aliases()...)
		add(2, g.Buses[d.Stand.Bus].ID, g.Buses[d.Stand.Bus].Name)
	}
	return n
}

// FoldName makes names equal that differ only in case, outer spaces or the encoding of accents.
func FoldName(name string) string { return norm.NFC.String(strings.ToLower(strings.TrimSpace(name))) }

// Find lists the devices that a name fits best.
func (n *Names) Find(name string) []int {
	if device, known := n.exact[name]; known {
		return []int{device}
	}
	key := FoldName(name)
	for _, tier := range n.tiers {
		if found := tier[key]; len(found) > 0 {
			return found
		}
	}
	return nil
}

// Nearest is the device's name that an unknown one may have meant.
func (n *Names) Nearest(name string) (string, bool) {
	return suggest.Nearest(name, slices.Sorted(maps.Keys(n.exact)))
}
