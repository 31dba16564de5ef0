package sweep

import (
	"slices"
	"strings"
)

// The most traffic blocks, and the most figures of any other kind, in the headline.
const headlineBlocks, headlineOthers = 20, 3

// Headline picks the figures that most people look for first, and those without which these would mislead.
func (s *Summary) Headline() []string {
	few := func(names []string) []string { return names[:min(len(names), headlineOthers)] }
	all, chosen := s.MetricNames(), few(s.bitRates())
	offers := s.Select("traffic.*.offered")
	if len(s.Runs) > 0 {
		blocks := s.Points[slices.IndexFunc(s.Points, func(p *Point) bool { return p.Runs > 0 })].terms.blocks
		place := func(offered string) int {
			return slices.Index(blocks, strings.TrimSuffix(strings.TrimPrefix(offered, "traffic."), ".offered"))
		}
		slices.SortStableFunc(offers, func(a, b string) int { return place(a) - place(b) })
	}
	for _, offered := range offers[:min(len(offers), headlineBlocks)] {
		if s.alwaysZero(offered) {
			continue
		}
		for _, figure := range []string{"offered", "delivered_percent", "on_time_percent", "latency_s.p95"} {
			if name := strings.TrimSuffix(offered, "offered") + figure; slices.Contains(all, name) {
				chosen = append(chosen, name)
			}
		}
	}
	for _, pattern := range []string{"faults.*.failover_s", "faults.*.recovery_s"} {
		chosen = append(chosen, few(slices.DeleteFunc(s.Select(pattern), s.alwaysZero))...)
	}
	// A network with devices missing has not formed, however early the others came.
	missing := slices.ContainsFunc(s.Runs, func(run *Run) bool { return run.devicesMissing })
	if missing || len(offers) == 0 {
		chosen = append(chosen, s.Select("network.logged_in")...)
	}
	if !missing {
		chosen = append(chosen, s.Select("network.formation_s")...)
	}
	if len(offers) == 0 {
		chosen = slices.Concat(chosen, few(s.Select("segments.*.poll_cycle_slots")), few(s.Select("segments.*.management_bps")))
	}
	return chosen
}

// bitRates names those that tell points apart, and each if link layers are compared,
// leaving out a segment whose rates are those of an earlier one.
func (s *Summary) bitRates() (names []string) {
	ran := slices.DeleteFunc(slices.Clone(s.Points), func(p *Point) bool { return p.Runs == 0 })
	layersDiffer := slices.ContainsFunc(ran, func(p *Point) bool { return !slices.Equal(p.terms.protocols, ran[0].terms.protocols) })
	var constant []string
	for _, name := range s.Select("segments.*.bit_rate") {
		repeats := func(earlier string) bool {
			return !slices.ContainsFunc(ran, func(p *Point) bool { return p.Metrics[name].Mean != p.Metrics[earlier].Mean })
		}
		switch {
		case slices.ContainsFunc(names, repeats) || slices.ContainsFunc(constant, repeats):
		case slices.ContainsFunc(ran, func(p *Point) bool { return p.Metrics[name].Mean != ran[0].Metrics[name].Mean }):
			names = append(names, name)
		case layersDiffer:
			constant = append(constant, name)
		}
	}
	if names == nil {
		return constant
	}
	return names
}

func (s *Summary) alwaysZero(name string) bool {
	return !slices.ContainsFunc(s.Points, func(p *Point) bool { return p.Metrics[name].Max != 0 || p.Metrics[name].N < p.Runs })
}
