package advise

import (
	"fmt"
	"slices"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
)

// variant is the network with some blocks in another band, or with none. The link model is worked out for each.
type variant struct {
	bands    []plan.Install
	bandCost float64
	plan     *plan.Plan
	// By segment, and nil until needed.
	sites []*site
	lists [][]option
}

func (v *variant) site(segment int) *site {
	if v.sites == nil {
		v.sites = make([]*site, len(v.plan.Segments))
	}
	if v.sites[segment] == nil {
		v.sites[segment] = newSite(v.plan, segment)
	}
	return v.sites[segment]
}

// advice is an option for each segment of a variant.
type advice struct {
	*variant
	options []option
}

func (v *variant) bare() advice { return advice{v, make([]option, len(v.plan.Segments))} }

func (a advice) with(segment int, o option) advice {
	a.options = slices.Clone(a.options)
	a.options[segment] = o
	return a
}

func (a advice) cost() float64 {
	cost := a.bandCost
	for segment, o := range a.options {
		if !o.empty() {
			cost += a.site(segment).cost(o)
		}
	}
	return cost
}

// key tells apart what is installed on the segments that pass a test.
func (a advice) key(counts func(segment int) bool) string {
	key := fmt.Sprint(a.bands)
	for segment, o := range a.options {
		if !o.empty() && counts(segment) {
			key += fmt.Sprint(segment, o.key())
		}
	}
	return key
}

func (a advice) equals(other advice) bool {
	all := func(int) bool { return true }
	return other.variant != nil && a.key(all) == other.key(all)
}

// installs names each new device after its kind and place.
func (a advice) installs() []plan.Install {
	installs, taken := slices.Clone(a.bands), map[string]bool{}
	for i := range a.plan.Devices {
		taken[a.plan.Devices[i].Name] = true
	}
	for segment, o := range a.options {
		if o.empty() {
			continue
		}
		s := a.site(segment)
		for _, offer := range o.devices {
			in, stem := plan.Install{Kind: plan.InstallRepeater, Segment: segment}, "repeater-"
			if s.bare.Offers[offer].Master {
				in.Kind, stem = plan.InstallAccessPoint, "ap-"
			}
			in.At = s.places[s.bare.Offers[offer].Point-len(s.segment.Stations)].at
			// A name like its neighbours' would be caught by the globs that are meant for them.
			stem = "new-" + stem + output.FileName(in.At.Bus)
			in.Device = stem
			for n := 2; taken[in.Device]; n++ {
				in.Device = fmt.Sprint(stem, "-", n)
			}
			installs, taken[in.Device] = append(installs, in), true
		}
		for _, name := range o.filters {
			installs = append(installs, plan.Install{Kind: plan.InstallFilter, Segment: segment, Device: name, At: s.addressOf(name)})
		}
	}
	return installs
}

func (s *site) addressOf(name string) plan.Address {
	for station := range s.segment.Stations {
		if d := s.device(station); d.Name == name && d.Stand != nil {
			g := &s.plan.Grids[d.Stand.Grid]
			return plan.Address{Grid: g.Name, Bus: g.Buses[d.Stand.Bus].ID}
		}
	}
	return plan.Address{Bus: name}
}

// otherBands lists a change for each grid or segment block that has a band which can be changed.
func otherBands(p *plan.Plan) (changes []plan.Install) {
	if !slices.Contains(p.Advice.Kinds, plan.InstallBand) {
		return nil
	}
	var blocks []string
	for i := range p.Segments {
		s := &p.Segments[i]
		if s.Band() == "" || slices.Contains(blocks, s.Block) {
			continue
		}
		blocks = append(blocks, s.Block)
		if !slices.ContainsFunc(p.Segments, func(other plan.Segment) bool { return other.Block == s.Block && tiedToBand(&other.Medium) }) {
			band := circuit.FCC
			if s.Band() == string(band) {
				band = circuit.CenelecA
			}
			changes = append(changes, plan.Install{Kind: plan.InstallBand, Segment: i, Band: string(band)})
		}
	}
	return changes
}

// tiedToBand reports whether a medium has figures that say nothing of another band.
func tiedToBand(m *plan.Medium) bool {
	return len(m.Measured) > 0 || m.Circuit != nil && (m.Circuit.Fit != nil || m.Circuit.FrequencyHz > 0)
}

// modems counts those that a change of band replaces.
func modems(p *plan.Plan, change plan.Install) (count int) {
	for i := range p.Segments {
		if p.Segments[i].Block == p.Segments[change.Segment].Block {
			count += len(p.Segments[i].Stations)
		}
	}
	return count
}
