package output

import (
	"fmt"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
)

// ChannelNotes says whether the channels are assumed or fitted, and how to see
// what that leaves open. It is empty without a circuit or an imported grid.
func ChannelNotes(p *plan.Plan) []string {
	const mostBlocks = 3
	var notes, blocks []string
	var guessedM float64
	mediumVoltage := false
	note := func(texts ...string) {
		for _, text := range texts {
			if !slices.Contains(notes, text) {
				notes = append(notes, text)
			}
		}
	}
	for i := range p.Segments {
		m := &p.Segments[i].Medium
		switch n := m.Circuit; {
		case n != nil:
			mediumVoltage = mediumVoltage || n.MediumVoltage
			if guessedM += n.GuessedM; len(blocks) < mostBlocks && !slices.Contains(blocks, n.Block) {
				blocks = append(blocks, n.Block)
				note(circuitNotes(p, n)...)
			}
		case m.Cable != nil && len(p.Segments[i].Stations) > 0 && p.Devices[p.Segments[i].Stations[0]].Stand != nil:
			note(`The channel is assumed: a fixed loss for each km and tap. channel = "circuit" computes it from the cables, and can be fitted to measurements.`)
		}
	}
	if mediumVoltage {
		note("On medium voltage the circuit is optimistic: its couplers are ideal and its lines lose a few dB/km, where one measured line lost 10 to 20.")
	}
	if guessedM > 0 {
		note(fmt.Sprintf("The grid file describes no conductor for %.3g km of line, so the cable there is assumed too; see default_cable.", guessedM/1000))
	}
	return notes
}

func circuitNotes(p *plan.Plan, n *circuit.Network) []string {
	band := strings.ToUpper(string(n.Band))
	if n.FrequencyHz > 0 {
		band = fmt.Sprintf("%g kHz", n.FrequencyHz/1000)
	}
	houses := string(n.Class) + " houses"
	if n.Class == circuit.NoHouses {
		houses = "the stated loads"
	}
	inputs, sweep := fmt.Sprintf("%s, %s, noise of %.0f dBµV", band, houses, n.Noise.DBuV), "remplictl sweep "+ShellWord(p.Name)
	if n.Fit != nil {
		seed := "This seed is one draw of what the measurements leave open."
		if n.Fit.Seed == p.Seed {
			seed = "This seed gives all that the measurements leave open its likeliest value, which flatters the worst meters."
		}
		off := fmt.Sprintf("and was off by %.1f dB on those left out", n.Fit.ErrorDB)
		if n.Fit.ErrorDB == 0 {
			off = "but its error is unknown, as they gave little more than bounds"
		}
		return []string{
			fmt.Sprintf("The channel of %s is fitted to %s (%s), %s.", n.Block, Plural(n.Fit.Links, "measured link"), inputs, off),
			fmt.Sprintf("%s For the range: %s --seeds 10", seed, sweep),
		}
	}
	assumed := fmt.Sprintf("The channel of %s is assumed, not measured (%s); `remplictl fit` fits it to measurements.", n.Block, inputs)
	const why = "Houses can move a far meter by tens of dB, and this seed is one draw of them."
	switch {
	case n.Class == circuit.NoHouses:
		return []string{assumed, fmt.Sprintf("This seed is one draw of the noise at each site. For the range: %s --seeds 10", sweep)}
	case n.ClassVariable == "":
		return []string{assumed, fmt.Sprintf("%s For the range, set houses = var.houses and run: %s --var houses=light,medium,heavy --seeds 5", why, sweep)}
	}
	return []string{assumed, fmt.Sprintf("%s For the range: %s --var %s=light,medium,heavy --seeds 5", why, sweep, n.ClassVariable)}
}

// ShellWord quotes a text where a shell would need that.
func ShellWord(text string) string {
	if strings.ContainsAny(text, " \t\n\"'`\\$&|;<>()[]{}*?!#~") {
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return text
}

func (s *summary) channel() {
	if notes := ChannelNotes(s.plan); len(notes) > 0 {
		s.line("\n%s", strings.Join(notes, "\n"))
	}
}
