package topologies

import (
	"math"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
	"github.com/remplictl/rempli/topologies/internal/channelgen"
)

// areaKey and presetKey let equal segments share one model.
type (
	areaKey struct {
		area     channelgen.Area
		stations int
	}
	presetKey struct {
		name     string
		stations int
	}
)

func decodeArea(b *block, s *site) plan.Medium {
	area := channelgen.DefaultArea()
	b.number("side_m", &area.SideM, 0, maxCableM)
	b.number("loss_db_per_km", &area.LossDBPerKM, 0, maxLossDB)
	b.number("tap_db", &area.TapDB, 0, maxLossDB)
	b.number("budget_db", &area.BudgetDB, 0, maxLossDB)
	b.unsigned("seed", &area.Seed, 0, math.MaxUint64)
	key := areaKey{area, len(s.segment.Stations)}
	cable, known := s.loader.memo[key].(*medium.Cable)
	if !known {
		cable = new(area.Cable(key.stations))
		s.loader.memo[key] = cable
	}
	return plan.Medium{Cable: cable}
}

func decodePreset(b *block, s *site) plan.Medium {
	var name string
	if !b.require("name") || !b.text("name", &name) {
		return plan.Medium{}
	}
	preset, stations := channelgen.Find(name), len(s.segment.Stations)
	if preset == nil {
		var names []string
		for _, known := range channelgen.Presets {
			names = append(names, known.Name)
		}
		b.errorf("name", "unknown preset %.60q.%s", name, hint{name, names})
		return plan.Medium{}
	}
	if stations > preset.Stations {
		b.errorf("name", `preset %q has %d stations, masters included, and segment %q has %d. Choose a larger preset, or medium "area" or "ring".`,
			preset.Name, preset.Stations, s.segment.Name, stations)
		return plan.Medium{}
	}
	key := presetKey{preset.Name, stations}
	matrix, known := s.loader.memo[key].(medium.Matrix)
	if !known {
		matrix = preset.Matrix(stations)
		s.loader.memo[key] = matrix
	}
	return plan.Medium{Matrix: matrix}
}
