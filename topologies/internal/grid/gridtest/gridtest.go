// Package gridtest writes networks and layouts as short text, for tests to compare.
//
// It imports the grid model and the plan.
package gridtest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

// Options lose 1 dB a metre on low voltage.
var Options = grid.Options{LowDBPerKM: 1000, MediumDBPerKM: 3, TapDB: 1.5, BudgetDB: 50, MaxMasters: 4, MaxMeters: 1000}

// Network lists what is switched on: lines as a-b:metres, transformers as id(bus@kV ...), and loads as bus*count.
func Network(n *grid.Network) string {
	var parts []string
	for _, line := range n.Lines {
		if line.Conducts() {
			parts = append(parts, fmt.Sprintf("%s-%s:%.6g", n.Buses[line.A].ID, n.Buses[line.B].ID, 1000*line.KM))
		}
	}
	for _, t := range n.Connected() {
		var windings []string
		for _, w := range t.Windings {
			windings = append(windings, fmt.Sprintf("%s@%.4g", n.Buses[w.Bus].ID, w.KV))
		}
		parts = append(parts, fmt.Sprintf("%s(%s)", t.ID, strings.Join(windings, " ")))
	}
	loads := make([]int, len(n.Buses))
	for _, load := range n.Loads {
		loads[load.Bus]++
	}
	for i, bus := range n.Buses {
		if loads[i] > 0 {
			parts = append(parts, fmt.Sprintf("%s*%d", bus.ID, loads[i]))
		}
	}
	return strings.Join(parts, " ")
}

// Devices lists each device's name, and after < the segment where it is a slave.
func Devices(l *grid.Layout) string {
	var parts []string
	for _, d := range l.Devices {
		if d.Upstream != plan.None {
			d.Name += "<" + strings.TrimPrefix(l.Segments[d.Upstream].Name, "segment-")
		}
		parts = append(parts, d.Name)
	}
	return strings.Join(parts, " ")
}

// Lay makes the cables for the layout's own devices, in their order.
func Lay(l *grid.Layout) {
	stations := make([][]int, len(l.Segments))
	for _, d := range l.Devices {
		for _, at := range [][2]int{{d.Upstream, d.UpstreamBus}, {d.Downstream, d.DownstreamBus}} {
			if at[0] != plan.None {
				stations[at[0]] = append(stations[at[0]], at[1])
			}
		}
	}
	for i, s := range l.Segments {
		s.Lay(stations[i])
	}
}

// CheckImport fails unless the network is refused, or gives a layout in which names
// are unique, bridges make no loop, and an access point stands above every device.
func CheckImport(t interface {
	Fatalf(string, ...any)
}, n *grid.Network, options grid.Options) *grid.Layout {
	layout, err := grid.Import(n, options)
	if err != nil {
		return nil
	}
	Lay(layout)
	names, masters := map[string]bool{}, make([]int, len(layout.Segments))
	for _, d := range layout.Devices {
		if names[d.Name] {
			t.Fatalf("two devices are named %s", d.Name)
		}
		if names[d.Name] = true; d.Downstream != plan.None {
			masters[d.Downstream]++
		}
	}
	// Peel off the masters whose upstream segment has none left. A loop would remain.
	for peeled := true; peeled; {
		peeled = false
		for _, d := range layout.Devices {
			if names[d.Name] && d.Downstream != plan.None && (d.Upstream == plan.None || masters[d.Upstream] == 0) {
				masters[d.Downstream]--
				names[d.Name], peeled = false, true
			}
		}
	}
	for i, s := range layout.Segments {
		if slices.Contains(s.Cable.StationAt, plan.None) {
			t.Fatalf("a station of %s is at no junction", s.Name)
		}
		if masters[i] != 0 || len(s.Places) != 0 && len(s.Places) != s.Cable.Junctions {
			t.Fatalf("%s is in a loop of bridges, or only partly placed: %s", s.Name, Devices(layout))
		}
	}
	return layout
}

// WantError fails unless err holds want.
func WantError(t *testing.T, input string, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%.100q: got %v, want %q", input, err, want)
	}
}
