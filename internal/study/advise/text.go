package advise

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
)

func wordsOf(kind plan.InstallKind) string { return strings.ReplaceAll(string(kind), "_", " ") }

func costWords(cost float64) string {
	if cost == math.Floor(cost) {
		return output.Count(int64(cost))
	}
	return fmt.Sprintf("%.10g", cost)
}

func listWords(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// summary is such as "2 repeaters and 1 filter, at a cost of 750".
func summary(installs []plan.Install, cost float64) string {
	var parts []string
	for _, kind := range plan.InstallKinds {
		switch own := slices.DeleteFunc(slices.Clone(installs), func(in plan.Install) bool { return in.Kind != kind }); {
		case len(own) == 0:
		case kind == plan.InstallBand:
			parts = append(parts, "another band")
		default:
			parts = append(parts, output.Plural(len(own), wordsOf(kind)))
		}
	}
	if len(parts) == 0 {
		return "no change"
	}
	return listWords(parts) + ", at a cost of " + costWords(cost)
}

// Verdict is the outcome in a word or two.
func (r *Report) Verdict() string {
	return map[Outcome]string{NothingNeeded: "NOTHING NEEDED", Proved: "PROVED", NotMet: "NOT MET", Unproved: "UNPROVED"}[r.Outcome]
}

// notes say what the advice rests on, and what the search left out.
func (a *adviser) notes(r *Report) (notes []string) {
	add := func(when bool, format string, args ...any) {
		if when {
			notes = append(notes, fmt.Sprintf(format, args...))
		}
	}
	add(true, "The goal is that %s.", r.Goal)
	notes = append(notes, a.shortfalls(r)...)
	if seeds := r.ProofSeeds; len(seeds) > 0 {
		add(true, "The figures are from seeds %d to %d, which the search did not use. Brackets give 95%% intervals.", seeds[0], seeds[len(seeds)-1])
		add(r.Proofs > 1, "This is proof number %d: earlier advice failed, and the search went on%s.", r.Proofs, a.marginWords())
		// That so few runs fail without the changes, and none with them, happens by chance more than once in 20.
		const fewFailures = 4
		add(r.Outcome == Proved && r.Before.Runs-r.Before.Passed <= fewFailures,
			"The topology as it is has failed during the search, but passes %d of these runs, so the gain may be chance. More `seeds` in an advise block would tell.", r.Before.Passed)
		add(r.Outcome == NotMet && len(r.Changes) > 0 && r.After.Passed <= r.Before.Passed && r.After.MetersMissed.Mean >= r.Before.MetersMissed.Mean,
			"In these runs the changes neither pass more often nor miss fewer meters.")
		add(r.After.Violated > 0, "An invariant was broken in %s, which fails them whatever is installed.", output.Plural(r.After.Violated, "run"))
	}
	var assumed []string
	for _, kind := range r.CostsAssumed {
		what := map[plan.InstallKind]string{plan.InstallAccessPoint: "an access point", plan.InstallBand: "each modem in another band"}[kind]
		if what == "" {
			what = "a " + wordsOf(kind)
		}
		assumed = append(assumed, costWords(r.Costs[kind])+" for "+what)
	}
	add(len(assumed) > 0 && r.Outcome != NothingNeeded, "These costs are assumed, in no particular currency: %s. An advise block sets your own.", listWords(assumed))
	anySegment := func(test func(*plan.Medium) bool) bool {
		return slices.ContainsFunc(a.Plan.Segments, func(s plan.Segment) bool { return test(&s.Medium) })
	}
	advised := func(kind plan.InstallKind) bool {
		return slices.ContainsFunc(r.Changes, func(c Change) bool { return c.Kind == kind })
	}
	lossModel := anySegment(func(m *plan.Medium) bool { return m.Circuit == nil && m.Cable != nil })
	add(lossModel, "The losses and the budget in dB are the file's, or else assumed. The advice is no better than they are.")
	add(anySegment(func(m *plan.Medium) bool { return m.Circuit != nil && m.Circuit.Fit == nil }),
		"The houses and the noise are assumed, and each seed draws them anew, so the goal must be met in each draw. `remplictl fit` narrows them to measurements.")
	add(advised(plan.InstallFilter), "A filter is assumed to take 30 dB off its disturbers, and to put 100 Ω in series with its house.")
	add(advised(plan.InstallBand), "Check that the other band may be used where the grid is.")
	add(advised(plan.InstallBand) && anySegment(func(m *plan.Medium) bool { return m.Circuit == nil }), "Only a circuit's links change with the band. Any other medium is assumed to be as good in the new one.")
	add(advised(plan.InstallAccessPoint), "A new access point is assumed to have its own way to the head-end.")
	searched := r.Outcome != NothingNeeded
	add(searched && !usesAnyAccessPoint(a.Plan), "No further access point was tried, as the traffic names its own in `from`.")
	add(searched && a.thinned, "On segments with over %d allowed buses, only that many were tried.", mostPlaces)
	add(searched && slices.ContainsFunc(a.Plan.Segments, func(s plan.Segment) bool { return len(s.Stations) > mostStations }),
		"No device or filter was tried on segments with over %s stations.", output.Count(mostStations))
	add(a.curtailed, "The search was cut short by its limit of %s. With more `runs` in an advise block it may find something cheaper.", output.Plural(int(a.budget), "run"))
	if a.refusal != nil {
		first, _, _ := strings.Cut(a.refusal.Error(), "\n")
		add(true, "Some changes were not tried, as the topology would not load with them: %s", strings.TrimPrefix(first, "Error: "))
	}
	return notes
}

// WriteText writes the report for a terminal.
func (r *Report) WriteText(w io.Writer) {
	const mostChanges, mostMeters = 40, 5
	fmt.Fprintf(w, "%s: %s\n", r.Verdict(), r.Headline)
	rows := [][]string{{"Install", "At", "Detail", "Cost"}}
	for i, c := range r.Changes {
		if i == mostChanges && r.Folder != "" {
			rows = append(rows, []string{"...", "", fmt.Sprintf("and %d more in %s", len(r.Changes)-i, ListFile)})
			break
		}
		at := c.Bus
		if c.BusName != "" && c.BusName != c.Bus {
			at += " (" + c.BusName + ")"
		}
		rows = append(rows, []string{wordsOf(c.Kind), at, c.Detail, costWords(c.Cost)})
	}
	for _, table := range [][][]string{rows, append([][]string{{"", "Before", "After"}}, r.Rows()...)} {
		if len(table) > 1 {
			fmt.Fprintln(w)
			output.WriteTable(w, 3, table)
		}
	}
	var missed []string
	for _, m := range r.StillMissed[:min(len(r.StillMissed), mostMeters)] {
		missed = append(missed, fmt.Sprintf("%s (%s)", m.Device, output.Plural(m.Runs, "run")))
	}
	if len(r.StillMissed) > mostMeters {
		missed = append(missed, "others")
	}
	if len(missed) > 0 {
		fmt.Fprintf(w, "\nStill missed most often: %s.\n", listWords(missed))
	}
	fmt.Fprintf(w, "\n%s\n", strings.Join(r.Notes, "\n"))
	if r.Out != "" {
		fmt.Fprintf(w, "\nWrote %s; any files that it reads are copied into inputs beside it. The list and the map are in %s\n", r.Out, r.Folder)
	}
}

// The files of a folder of advice, besides its page.
const (
	ReportFile = "advice.json"
	ListFile   = "changes.csv"
)

// WriteJSON writes the report as its file holds it.
func (r *Report) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

// WriteList writes what to install as CSV.
func (r *Report) WriteList(w io.Writer) error {
	list := output.NewCSV(w, strings.Fields("kind bus bus_name grid segment device band replaces x y cost detail")...)
	for _, c := range r.Changes {
		list.Row(string(c.Kind), c.Bus, c.BusName, c.Grid, c.Segment, c.Device, c.Band, c.Replaces, c.X, c.Y, c.Cost, c.Detail)
	}
	return list.Flush()
}
