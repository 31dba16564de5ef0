package risks

import (
	"slices"

	"github.com/remplictl/rempli/internal/plan"
)

// lasts reports whether a fault is in force from the start and for good, and so is part of the network as it stands.
func lasts(f *plan.Fault) bool {
	return f.At == 0 && f.Duration == 0 && f.Every == 0 && f.MTBF == 0 && f.MTTR == 0 && !f.Kind.EndsByItself()
}

// asItStands is a plan without its traffic, and with only the faults that last.
func asItStands(p *plan.Plan) (_ *plan.Plan, kept, setAside []string) {
	bare := *p
	bare.Traffic, bare.Faults, bare.Expectations, bare.Tunnels = nil, nil, nil, nil
	kept, setAside = []string{}, []string{}
	for i := range p.Faults {
		if f := &p.Faults[i]; lasts(f) {
			bare.Faults, kept = append(bare.Faults, *f), append(kept, f.Name)
		} else {
			setAside = append(setAside, f.Name)
		}
	}
	return &bare, kept, setAside
}

// cutLines are those of a grid that the plan's faults cut.
func cutLines(p *plan.Plan, grid int) (lines []int) {
	for i := range p.Faults {
		if f := &p.Faults[i]; f.Kind == plan.CableCut && f.Grid == grid {
			lines = append(lines, f.Lines...)
		}
	}
	return lines
}

// offDevices marks those that the plan's faults leave without power.
func offDevices(p *plan.Plan, supplies []*supply) []bool {
	off := make([]bool, len(p.Devices))
	for i := range p.Devices {
		at := p.Devices[i].Stand
		off[i] = at != nil && !supplies[at.Grid].feeds(at.Bus)
	}
	for i := range p.Faults {
		for _, target := range p.Faults[i].Targets {
			off[target.Device] = true
		}
	}
	return off
}

// disturbance is what one fault does to the error rates from one of a segment's stations to all.
type disturbance func(from int, per []float64)

// disturbances are those of the plan's faults on a segment.
func disturbances(p *plan.Plan, segment int) (all []disturbance) {
	stations := p.Segments[segment].Stations
	marked := func(devices []int) []bool {
		sorted, marks := slices.Sorted(slices.Values(devices)), make([]bool, len(stations))
		for i, device := range stations {
			marks[i] = among(sorted, device)
		}
		return marks
	}
	for i := range p.Faults {
		switch f := &p.Faults[i]; {
		case f.Kind == plan.LinkDown || f.Kind == plan.Partition:
			all = append(all, parting(marked(f.A), marked(f.B), f.OneWay))
		case f.Kind == plan.Noise && slices.Contains(f.Segments, segment):
			all = append(all, spoiling(f, marked(f.A)))
		}
	}
	return all
}

func parting(a, b []bool, oneWay bool) disturbance {
	return func(from int, per []float64) {
		for to := range per {
			if a[from] && b[to] || !oneWay && b[from] && a[to] {
				per[to] = 1
			}
		}
	}
}

func spoiling(f *plan.Fault, targets []bool) disturbance {
	spoiled := f.PER
	if f.Burst > 0 {
		spoiled = min(spoiled, usablePER) // frames pass between the bursts
	}
	return func(_ int, per []float64) {
		for to := range per {
			if len(f.A) == 0 || targets[to] {
				per[to] += (1 - per[to]) * spoiled
			}
		}
	}
}
