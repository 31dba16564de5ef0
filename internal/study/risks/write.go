package risks

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
)

// assumptions says what the figures mean and rest on.
func (s *study) assumptions(r *Report) []string {
	var notes []string
	add := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	if r.Meters > 0 {
		add("One part fails at a time, once the network has formed, and is repaired after %s. Meanwhile each meter is asked for a small read until it answers.",
			r.span(func(is Island) float64 { return is.WatchS }))
		add("A meter is lost if it is not read before the repair, and delayed if it takes over twice as long as without the failure, plus %s. "+
			"Harm that could be chance must show in two runs.", output.Seconds(lateMargin.Seconds()))
		add("Recovery is from the failure until the last delayed meter is read by another way; lost meters have none. " +
			"After repair is from the repair until the last lost meter is read, and is known only from a simulation.")
		add("Times include reading the meters in turn, which takes %s, and pauses of up to %s between tries. A gap shorter than %s does not show.",
			r.span(func(is Island) float64 { return is.RoundS }), r.span(func(is Island) float64 { return is.RetryGapS }),
			r.span(func(is Island) float64 { return is.LateS }))
	}
	if len(r.Uncounted) > 0 {
		add("No part is blamed for the %s that cannot be read reliably and in time even without a failure. No column counts them, nor the power that they lose: %s.",
			output.Plural(len(r.Uncounted), "meter"), output.Some(r.Uncounted))
	}
	add("The figures are those of seed %d. The file's traffic, duration and expectations are set aside, and any access point may read any meter.", r.Seed)
	if len(r.FaultsKept) > 0 {
		add("Faults that last from the start stay in force: %s.", output.Some(r.FaultsKept))
	}
	if len(r.FaultsSetAside) > 0 {
		add("Faults that come later or pass are set aside: %s.", output.Some(r.FaultsSetAside))
	}
	if len(s.plan.Grids) > 0 {
		add("When a cable is cut no protection trips, nobody switches, and no device has a battery.")
	}
	if slices.ContainsFunc(s.plan.Devices, func(d plan.Device) bool { return d.Stand == nil }) {
		add("Only the cables of an imported grid are cut.")
	}
	return append(notes, output.ChannelNotes(s.plan)...)
}

// span writes the least and the most of a time among the islands.
func (r *Report) span(of func(Island) float64) string {
	least, most := math.Inf(1), 0.0
	for _, is := range r.Islands {
		if is.Meters > 0 {
			least, most = min(least, of(is)), max(most, of(is))
		}
	}
	return strings.Join(slices.Compact([]string{output.Seconds(least), output.Seconds(most)}), " to ")
}

// Title is the part's name, followed by any label.
func (r *Risk) Title() string {
	if r.Label == "" {
		return r.Name
	}
	return r.Name + " (" + r.Label + ")"
}

// Headline gives the worst failure in a sentence.
func (r *Report) Headline() string {
	switch {
	case len(r.Risks) == 0 && r.Partial:
		return "it was stopped before any failure was ranked"
	case r.Meters == 0 && r.Partial:
		return "no meter was read before it was stopped"
	case r.Meters == 0 && len(r.Uncounted) == 0:
		return "the network has no meters to lose"
	case r.Meters == 0:
		return "no meter is read in time even without a failure, so none can be lost. `remplictl up` says why, and `remplictl advise` what to install"
	}
	worst, meters := &r.Risks[0], output.Plural(r.Meters, "meter")
	if len(r.Uncounted) > 0 {
		meters = "the " + meters + " that can be read"
	}
	if worst.Lost == 0 {
		return "none of the " + output.Plural(len(r.Risks), "failure") + " loses any of " + meters
	}
	return fmt.Sprintf("the worst of %s, that of %s %s, loses %s of %s",
		output.Plural(len(r.Risks), "failure"), worst.Kind.words(), worst.Title(), output.Count(worst.Lost), meters)
}

// harms counts the failures by what they do, since the table leaves most of them out.
func (r *Report) harms() string {
	var lose, delay, open int
	for i := range r.Risks {
		switch risk := &r.Risks[i]; {
		case risk.Lost > 0:
			lose++
		case risk.Delayed > 0:
			delay++
		case risk.Basis == Estimated:
			open++
		}
	}
	harms := fmt.Sprintf("Failures: %s with meters lost; %s with meters only delayed; %s with no harm that shows",
		output.Count(lose), output.Count(delay), output.Count(len(r.Risks)-lose-delay-open))
	if open > 0 {
		harms += fmt.Sprintf("; %s whose harm is not known", output.Count(open))
	}
	return harms + "."
}

// Tally says how many risks rest on each basis.
func (r *Report) Tally() string {
	counts := map[Basis]int{}
	for i := range r.Risks {
		counts[r.Risks[i].Basis]++
	}
	tally := fmt.Sprintf("Basis: %s simulated; %s alike to one of those; %s settled by the grid's lines and links alone",
		output.Count(counts[Simulated]), output.Count(counts[Alike]), output.Count(counts[Grid]))
	if counts[Estimated] > 0 {
		tally += fmt.Sprintf("; %s only estimated from the links, which may lose more or fewer", output.Count(counts[Estimated]))
	}
	if r.Unranked > 0 {
		tally += fmt.Sprintf("; %s not ranked", output.Count(r.Unranked))
	}
	return tally + "."
}

// WriteText writes the verdict, the worst of each kind of part, and what is assumed.
func (r *Report) WriteText(w io.Writer, p *plan.Plan) {
	word := "RISKS"
	if len(r.Violations) > 0 {
		word = "FAILED"
	} else if r.Partial {
		word = "PARTIAL"
	}
	fmt.Fprintf(w, "%s: %s\n%s: %s\n", word, r.Headline(), p.Name, output.Size(p.Counts()))
	if rows := r.worstRows(); len(rows) > 1 {
		fmt.Fprintln(w)
		output.WriteTable(w, 4, rows)
	}
	if fmt.Fprintln(w); r.Meters > 0 {
		fmt.Fprintln(w, r.harms())
	}
	fmt.Fprintln(w, r.Tally())
	for _, v := range r.Violations[:min(len(r.Violations), rowsOfAKind)] {
		with := "without a failure"
		if v.Part != "" {
			with = "when " + v.Part + " fails"
		}
		fmt.Fprintf(w, "Violation %s, %s at %s: %s\n", with, v.Kind, v.Where, v.Text)
	}
	fmt.Fprintf(w, "\n%s\n", strings.Join(r.Assumptions, "\n"))
}

const rowsOfAKind = 5

// worstRows has the first few of each kind that do harm, since one kind would otherwise fill the table.
// Cables that do the same share a row.
func (r *Report) worstRows() [][]string {
	rows := [][]string{strings.Split("Rank|Kind|Part|Basis|Lost|No power|No link|Delayed|Recovery|After repair", "|")}
	shown, rowOf, twins := map[Kind]int{}, map[string]int{}, map[int]int{}
	for i := range r.Risks {
		risk := &r.Risks[i]
		group := risk.SameAs
		if group == "" {
			group = risk.Kind.words() + " " + risk.Name
		}
		if row, known := rowOf[risk.Grid+"\n"+group]; known && risk.Kind == Cable {
			twins[row]++
		} else if risk.Lost+risk.Delayed > 0 && shown[risk.Kind] < rowsOfAKind {
			if shown[risk.Kind]++; risk.Kind == Cable {
				rowOf[risk.Grid+"\n"+group] = len(rows)
			}
			rows = append(rows, []string{
				output.Count(risk.Rank), risk.Kind.words(), risk.Title(), string(risk.Basis), output.Count(risk.Lost), output.Count(risk.LosePower),
				output.Count(risk.LoseLink), output.Count(risk.Delayed), timeOrDash(risk.RecoveryS), risk.afterRepair(),
			})
		}
	}
	for row, count := range twins {
		rows[row][2] += " and " + output.Count(count) + " alike"
	}
	return rows
}

func (r *Risk) afterRepair() string {
	if r.NotBack > 0 {
		return output.Count(r.NotBack) + " not back"
	}
	return timeOrDash(r.AfterRepairS)
}

func timeOrDash(seconds *float64) string {
	if seconds == nil {
		return "-"
	}
	return output.Seconds(*seconds)
}

// Detail is what a page says of a risk besides its meters.
func (r *Risk) Detail() string {
	switch {
	case r.NotBack > 0:
		return output.Count(r.NotBack) + " not back after the repair. " + r.Why
	case r.AfterRepairS != nil:
		return "All are read " + output.Seconds(*r.AfterRepairS) + " after the repair. " + r.Why
	}
	return r.Why
}

// WriteCSV writes a row for each risk.
func (r *Report) WriteCSV(w io.Writer) error {
	c := output.NewCSV(w, strings.Fields(
		"rank kind name label grid lost lose_power lose_link delayed uncounted_lose_power recovery_s after_repair_s not_back basis same_as why")...)
	for i := range r.Risks {
		k := &r.Risks[i]
		c.Row(k.Rank, string(k.Kind), k.Name, k.Label, k.Grid, k.Lost, k.LosePower, k.LoseLink, k.Delayed, k.UncountedDark,
			k.RecoveryS, k.AfterRepairS, k.NotBack, string(k.Basis), k.SameAs, k.Why)
	}
	return c.Flush()
}
