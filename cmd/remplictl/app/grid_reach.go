package app

import (
	"fmt"
	"io"
	"math"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
)

// warnOfCircuitReach does for grids with a circuit channel what loading does
// for the others. It has to solve them, so only commands that describe a grid call it.
func warnOfCircuitReach(w io.Writer, p *plan.Plan) {
	const (
		edgeDB    = 3 // a link that lacks less may work at a quieter hour
		mostLinks = 5_000_000
	)
	var far []string
	links, unchecked, shortDB := 0, 0, 0.0
	for i := range p.Segments {
		s := &p.Segments[i]
		if s.Medium.Circuit == nil || s.Medium.Cable == nil || s.Masters == 0 {
			continue
		}
		own := len(s.Stations) * len(s.Stations)
		if links+own > mostLinks {
			unchecked++
			continue
		}
		links += own
		solution := s.Medium.Solve(p.Seed)
		for station, standing := range solution.Survey(solution.TypicalNoise())[s.Masters:len(s.Stations)] {
			if standing.RelayedMarginDB < -edgeDB {
				far, shortDB = append(far, p.Devices[s.Stations[s.Masters+station]].Called()), max(shortDB, -standing.RelayedMarginDB)
			}
		}
	}
	if len(far) > 0 {
		budget := fmt.Sprintf("The link budget would have to be %.0f dB higher for half of their frames to pass.", math.Ceil(shortDB))
		if shortDB > 200 {
			budget = "No link budget would be enough."
		}
		fmt.Fprintf(w, "Warning: %d device(s) are out of their master's reach with the houses and noise that seed %d draws: %s. %s Check the lines' lengths and the houses, or add repeaters.\n",
			len(far), p.Seed, output.Some(far), budget)
	}
	if unchecked > 0 {
		fmt.Fprintf(w, "Reach was not checked in %s, as the grid is large; a run names the devices that are out of it.\n", output.Plural(unchecked, "segment"))
	}
}
