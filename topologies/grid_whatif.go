package topologies

import (
	"slices"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// operateSwitches applies open and then close.
func operateSwitches(b *block, network *grid.Network) {
	var opens, closes []string
	b.identifiers("open", &opens)
	if b.identifiers("close", &closes); len(opens)+len(closes) == 0 {
		return
	}
	all := network.Switchables()
	names := namesOf(all, func(s *grid.Switchable) (string, string) { return s.ID, s.Name })
	opened, closed := findSwitches(b, "open", opens, all, names), findSwitches(b, "close", closes, all, names)
	if both := without(closed, without(closed, opened)); len(both) > 0 {
		b.errorf("close", "%s is in both open and close. Take it out of one.", names.some(both))
	}
	for _, i := range closed {
		all[i].Set(false)
	}
	for _, i := range opened {
		all[i].Set(true)
	}
	if still := slices.DeleteFunc(closed, func(i int) bool { return !all[i].LeftOpen() }); len(still) > 0 {
		b.warnf("close", "closing %s is not enough: its line is out of service, or open elsewhere too. Name the line to close all of it.", names.some(still))
	}
}

func findSwitches(b *block, attribute string, texts []string, all []grid.Switchable, names *fileNames) (found []int) {
	open := attribute == "open"
	isSwitch := func(i int) bool { return all[i].IsSwitch }
	for _, text := range texts {
		candidates := names.alike(text)
		if len(candidates) == 0 {
			if globbed := names.globbed(b, attribute, text); len(globbed) > 0 {
				found = append(found, globbed...)
				continue
			}
			text, candidates = names.ofClass(text, isSwitch)
		}
		// Of a line and a switch with one identifier, the one that would change is meant, or else the line.
		if changing := slices.DeleteFunc(slices.Clone(candidates), func(i int) bool { return all[i].IsOpen() == open }); len(changing) > 0 {
			candidates = changing
		}
		if best := names.best(text, candidates); len(best) == 2 && !isSwitch(best[0]) && isSwitch(best[1]) {
			b.warnf(attribute, `%.200q is both a line and a switch, and is taken as the line. Write "line.%.200[1]s" or "switch.%.200[1]s".`, text)
			candidates = best[:1]
		}
		i, ok := names.one(b, attribute, "line or switch", text, candidates)
		if !ok {
			continue
		}
		if found = append(found, i); all[i].IsOpen() == open {
			b.warnf(attribute, "%.200q is %s already, so this changes nothing.", text, map[bool]string{true: "open", false: "closed"}[open])
		}
	}
	return found
}

// passedLoads marks the loads that loads does not choose, and those that skip_loads does.
func passedLoads(b *block, network *grid.Network) []bool {
	var wanted, unwanted []string
	chooses := b.identifiers("loads", &wanted)
	if skips := b.identifiers("skip_loads", &unwanted); !chooses && !skips {
		return nil
	}
	passed := slices.Repeat([]bool{chooses}, len(network.Loads))
	names := namesOf(network.Loads, func(load *grid.Load) (string, string) { return load.ID, load.Name })
	types := namesOf(network.Loads, func(load *grid.Load) (string, string) { return load.Type, "" })
	mark := func(attribute string, patterns []string, as bool) {
		for _, pattern := range patterns {
			found := slices.Concat(names.alike(pattern), types.alike(pattern), names.globbed(b, attribute, pattern), types.globbed(b, attribute, pattern))
			if len(found) == 0 {
				b.errorf(attribute, "%.200q matches the identifier, name or type of no load.%s", pattern, lazyText(func() string {
					if known := types.hint(pattern).String(); known != "" {
						return known
					}
					return names.hint(pattern).String()
				}))
			}
			for _, load := range found {
				passed[load] = as
			}
		}
	}
	mark("loads", wanted, false)
	mark("skip_loads", unwanted, true)
	return passed
}
