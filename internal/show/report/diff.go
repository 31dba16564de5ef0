package report

import (
	"fmt"
	"io"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/study/diff"
)

const (
	maxDifferences = 10_000 // of each kind, in the list
	maxDiffRows    = 200
	maxValueRunes  = 400
)

// WriteDiff writes the page of two runs' differences, on the map of one of them. Without a plan it has no map.
func WriteDiff(w io.Writer, d *diff.Diff, drawn *diff.Run, p *plan.Plan) error {
	given := table{Title: "What differs", Header: header("Setting|A|B"), TextColumns: 3, Prose: true}
	for _, row := range d.Given() {
		row = row.Cut(maxValueRunes)
		given.Rows = append(given.Rows, cells(row.What, row.A, row.B))
	}
	figures := table{Title: "Figures", Header: header("Figure|A|B|"), TextColumns: 4}
	for i := range d.Figures {
		f := &d.Figures[i]
		row := cells(f.Title, f.TextA, f.TextB, f.Remark())
		row[3].Tone = map[diff.Change]tone{diff.Better: good, diff.Worse: bad}[f.Change]
		figures.Rows = append(figures.Rows, row)
	}
	runs := table{Title: "Runs", Header: header("Run|Outcome"), TextColumns: 2, Rows: [][]cell{cells("A", d.A.Verdict), cells("B", d.B.Verdict)}}
	page := &page{
		Name: "A is " + d.A.Folder, About: "B is " + d.B.Folder, Verdict: d.Verdict(), Headline: d.Headline(), Tone: neutral, Notes: d.Notes,
		Lead: []table{given.first(maxRows)}, Tables: []table{figures.first(maxDiffRows), runs}, Footer: "Made by remplictl diff.",
	}
	if p == nil {
		p, page.Notes = &plan.Plan{}, append([]string{"Neither topology can be loaded, so there is no map."}, d.Notes...)
	} else if drawn == d.A {
		page.About += " · the map is A's"
	}
	return page.writeFindings(w, differences(NewNetwork(p), d, drawn))
}

func (t table) first(rows int) table {
	if len(t.Rows) > rows {
		t.Rows, t.Note = t.Rows[:rows], fmt.Sprintf("%d of %s; diff --all lists them", rows, output.Count(len(t.Rows)))
	}
	return t
}

func differences(n *Network, d *diff.Diff, drawn *diff.Run) *findingsData {
	data := findingsOn(n, drawn.Result)
	data.Title, data.Empty = "What changed", "No meter fared differently."
	change := colouring{Name: "Change", Title: "From A to B"}
	add := func(f finding) {
		f.Number = len(data.Findings) + 1
		data.Findings = append(data.Findings, f)
	}
	for i, run := range []*diff.Run{d.B, d.A} {
		only, word := d.Only(run), []diff.Change{diff.OnlyB, diff.OnlyA}[i].Words()
		for _, name := range only[:min(len(only), maxDifferences)] {
			device := run.Result.Devices[name]
			f := finding{Kind: word, Title: name, Figure: word, Note: wordsOf(device.Kind), Device: name, Pin: n.pin(Spot{Device: name, Bus: device.Bus}, name)}
			if device.Bus != "" {
				f.Note += " at bus " + device.Bus
			}
			add(f)
		}
		if run == drawn {
			change.Classes = append(change.Classes, n.class(word, purple, only))
		}
	}
	if len(data.Findings) <= maxRows {
		data.Pinned = len(data.Findings)
	}
	for i, group := range d.Meters.Groups() {
		var names []string
		for _, m := range group.Meters {
			if names = append(names, m.Device); len(names) <= maxDifferences {
				add(finding{
					Kind: group.Word, Title: m.Called(), Figure: group.Word, Tone: []tone{bad, good, warn, plain}[i], Note: fmt.Sprint(m.A, " → ", m.B),
					Device: m.Device, Pin: n.pin(Spot{Device: m.Device}, m.Device),
				})
			}
		}
		change.Classes = append(change.Classes, n.class(group.Word, []string{red, blue, amber, paleBlue}[i], names))
	}
	change.Classes = append(change.Classes, class{Text: "the same", Colour: grey, Count: d.Meters.Same, Sites: []int32{}})
	data.Colourings = []colouring{change, n.served("A", "In A", d.A.Result), n.served("B", "In B", d.B.Result)}
	return data
}
