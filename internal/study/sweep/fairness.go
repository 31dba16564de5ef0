package sweep

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/text/duration"
)

// terms are what a run's link layers were given to do. Defaults make them depend on the layers.
type terms struct {
	protocols []plan.Protocol // by segment, without repeats in a row
	blocks    []string        // of traffic, in the file's order
	traffic   map[string]schedule
}

type schedule struct{ start, timeout time.Duration }

func termsOf(p *plan.Plan) *terms {
	t := &terms{traffic: map[string]schedule{}}
	for i := range p.Segments {
		t.protocols = append(t.protocols, p.Segments[i].Protocol)
	}
	t.protocols = slices.Clone(slices.Compact(t.protocols))
	for i := range p.Traffic {
		t.blocks = append(t.blocks, p.Traffic[i].Name)
		t.traffic[p.Traffic[i].Name] = schedule{p.Traffic[i].Start, p.Traffic[i].Timeout}
	}
	return t
}

// unequalLoads warns where a variable that chooses the link layer also changes what is asked of it.
// A variable that changes only the load does so on purpose.
func (s *Summary) unequalLoads() []string {
	warnings := map[string]string{} // by traffic block
	for _, v := range s.Variables {
		for _, rivals := range s.differingOnlyIn(v.Name) {
			if !slices.ContainsFunc(rivals, func(p *Point) bool { return !slices.Equal(p.terms.protocols, rivals[0].terms.protocols) }) {
				continue
			}
			for _, block := range rivals[0].terms.blocks {
				if warnings[block] == "" {
					warnings[block] = compareLoads(v.Name, block, rivals)
				}
			}
		}
	}
	return slices.DeleteFunc(slices.Sorted(maps.Values(warnings)), func(text string) bool { return text == "" })
}

// differingOnlyIn groups the points that have a run by their other variables.
func (s *Summary) differingOnlyIn(variable string) (groups [][]*Point) {
	places := map[string]int{}
	for _, point := range s.Points {
		if point.Runs == 0 {
			continue
		}
		others := maps.Clone(point.Vars)
		delete(others, variable)
		key := fmt.Sprintf("%q", others)
		if _, known := places[key]; !known {
			places[key], groups = len(groups), append(groups, nil)
		}
		groups[places[key]] = append(groups[places[key]], point)
	}
	return groups
}

// compareLoads returns "" if the points were given the same, as far as it mattered.
func compareLoads(variable, block string, rivals []*Point) string {
	var latest schedule
	var offers, timeouts []string
	offered, first := "traffic."+block+".offered", rivals[0]
	offersDiffer, timeoutsDiffer, startsDiffer, anyFailed := false, false, false, false
	for _, p := range rivals {
		own := p.terms.traffic[block]
		latest = schedule{max(latest.start, own.start), max(latest.timeout, own.timeout)}
		offersDiffer = offersDiffer || p.Metrics[offered].Mean != first.Metrics[offered].Mean
		startsDiffer = startsDiffer || own.start != first.terms.traffic[block].start
		timeoutsDiffer = timeoutsDiffer || own.timeout != first.terms.traffic[block].timeout
		anyFailed = anyFailed || p.Metrics["traffic."+block+".failed"].Max > 0
		offers = append(offers, fmt.Sprintf("%s for %s", output.Count(int64(p.Metrics[offered].Mean)), p.Vars[variable]))
		timeouts = append(timeouts, fmt.Sprintf("%s for %s", duration.Format(own.timeout), p.Vars[variable]))
	}
	remedy := fmt.Sprintf("The defaults of start and timeout depend on the link layer. To make them equal, write start = %q and timeout = %q in that block.",
		duration.Format(latest.start), duration.Format(latest.timeout))
	switch {
	case offersDiffer && !startsDiffer:
		remedy = "To make them equal, give it the same devices, every and count for each."
		fallthrough
	case offersDiffer:
		return fmt.Sprintf("The loads differ with %s, so the rows cannot be compared: traffic %q offers %s. %s", variable, block, strings.Join(offers, ", "), remedy)
	case timeoutsDiffer && anyFailed:
		return fmt.Sprintf("The timeouts differ with %s, so failures cannot be compared: traffic %q waits %s. %s", variable, block, strings.Join(timeouts, ", "), remedy)
	}
	return ""
}

// cutRounds warns of traffic whose share delivered leaves devices out.
func (s *Summary) cutRounds() []string {
	warnings := []string{}
	for _, name := range s.Select("traffic.*.never_asked") {
		most := 0.0
		for _, point := range s.Points {
			most = max(most, point.Metrics[name].Max)
		}
		warnings = append(warnings, fmt.Sprintf("Up to %s never asked by traffic %q: its first round is cut short, so raise duration or stop, or shorten every.",
			output.Plural(int64(most), "device"), strings.TrimSuffix(strings.TrimPrefix(name, "traffic."), ".never_asked")))
	}
	return warnings
}
