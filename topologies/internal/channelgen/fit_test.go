package channelgen_test

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/remplictl/rempli/internal/study/analysis"
	"github.com/remplictl/rempli/topologies"
	"github.com/remplictl/rempli/topologies/internal/channelgen"
)

const streetOnPreset = `
segment "s" {
  medium "preset" { name = %q }
}
access_point "ap" {}
node "meter" { count = %d }`

// This keeps the fit; it does not reproduce the table.
func TestPresetsFitTable1(t *testing.T) {
	table1 := map[string]float64{"ring10": 28.4, "ring100": 419.1, "area100": 380.5, "area200": 987.1}
	for _, preset := range channelgen.Presets {
		topology, err := topologies.Parse(fmt.Appendf(nil, streetOnPreset, preset.Name, preset.Stations-1), "t.hcl", ".", topologies.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var got struct {
			CycleSlots  float64 `json:"poll_cycle_slots"`
			Unreachable []string
		}
		text, _ := json.Marshal(analysis.Analyze(topology.Plan).Segments["s"])
		if err := json.Unmarshal(text, &got); err != nil {
			t.Fatal(err)
		}
		if len(got.Unreachable) > 0 {
			t.Errorf("%s cannot reach %v", preset.Name, got.Unreachable)
		}
		if want, fitted := table1[preset.Name]; fitted && math.Abs(got.CycleSlots-want) > 0.05 {
			t.Errorf("%s has a cycle of %v slots, want %v", preset.Name, got.CycleSlots, want)
		}
	}
}
