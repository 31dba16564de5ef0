package diff

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/text/textfile"
)

// Row is a line of the table of what went into the runs.
type Row struct{ What, A, B string }

// Given lists all that differs in what went into the runs.
func (d *Diff) Given() (rows []Row) {
	if d.A.Seed != d.B.Seed {
		rows = append(rows, Row{"seed", fmt.Sprint(d.A.Seed), fmt.Sprint(d.B.Seed)})
	}
	if d.A.ModelRevision != d.B.ModelRevision {
		rows = append(rows, Row{"model revision", fmt.Sprint(d.A.ModelRevision), fmt.Sprint(d.B.ModelRevision)})
	}
	for _, s := range d.Topology {
		if s.Attribute == "" {
			rows = append(rows, Row{s.Block, cmp.Or(s.A, "-"), cmp.Or(s.B, "-")})
		} else {
			rows = append(rows, Row{s.Block + ": " + s.Attribute, cmp.Or(s.A, "not set"), cmp.Or(s.B, "not set")})
		}
	}
	for _, in := range d.Inputs {
		row := Row{"input file " + in.File, "", cmp.Or(in.Detail, "other content")}
		switch in.Change {
		case OnlyA:
			row.A, row.B = "read", "-"
		case OnlyB:
			row.A, row.B = "-", "read"
		}
		rows = append(rows, row)
	}
	return rows
}

// Cut shortens both values to about so many letters, keeping the place where they part.
func (r Row) Cut(letters int) Row {
	a, b := []rune(r.A), []rune(r.B)
	alike := 0
	for alike < min(len(a), len(b)) && a[alike] == b[alike] {
		alike++
	}
	from, lead := 0, ""
	if max(len(a), len(b)) > letters && alike > letters/2 {
		from, lead = alike-letters/3, "..."
	}
	cut := func(text []rune) string {
		if len(text) > from+letters {
			return lead + string(text[from:from+letters-3]) + "..."
		}
		return lead + string(text[from:])
	}
	return Row{r.What, cut(a), cut(b)}
}

// WriteText writes the comparison for people. Unless all is set, long lists are cut short.
func (d *Diff) WriteText(w io.Writer, all bool) error {
	out := bufio.NewWriter(w)
	table := func(textColumns, most int, header []string, rows [][]string) {
		if len(rows) == 0 {
			return
		}
		left := 0
		if !all && len(rows) > most+1 {
			rows, left = rows[:most], len(rows)-most
		}
		for _, row := range rows {
			for i := range row {
				row[i] = textfile.Printable(row[i])
			}
		}
		fmt.Fprintln(out)
		output.WriteTable(out, textColumns, append([][]string{header}, rows...))
		if left > 0 {
			fmt.Fprintf(out, "and %s more; --all lists them\n", output.Count(left))
		}
	}
	fmt.Fprintf(out, "%s: %s\n\n", d.Verdict(), d.Headline())
	for side, run := range d.sides() {
		fmt.Fprintf(out, "%s  %s\n   %s\n", side, textfile.Printable(run.Folder), textfile.Printable(run.Verdict))
	}
	var rows [][]string
	for _, row := range d.Given() {
		if !all {
			row = row.Cut(48)
		}
		rows = append(rows, []string{row.What, row.A, row.B})
	}
	if table(3, 20, []string{"What differs", "A", "B"}, rows); len(rows) == 0 && len(d.unknown) == 0 {
		fmt.Fprintln(out, "\nThe topologies, their input files, the seed and the model's revision are the same.")
	}
	rows = nil
	for i := range d.Figures {
		f := &d.Figures[i]
		rows = append(rows, []string{f.Title, f.TextA, f.TextB, f.Remark()})
	}
	table(4, 60, []string{"Figure", "A", "B", ""}, rows)
	for _, group := range d.Meters.Groups() {
		rows = nil
		for _, m := range group.Meters {
			rows = append(rows, []string{m.Called(), m.A.String(), m.B.String()})
		}
		most := map[bool]int{true: 10, false: 3}[group.Word == "worse" || group.Word == "better"]
		table(3, most, []string{output.Plural(len(rows), "meter") + " " + group.Word, "A", "B"}, rows)
	}
	d.writeOnly(table)
	if len(d.Notes) > 0 {
		fmt.Fprintf(out, "\n%s\n", strings.Join(d.Notes, "\n"))
	}
	return out.Flush()
}

func (d *Diff) writeOnly(table func(textColumns, most int, header []string, rows [][]string)) {
	for side, run := range d.sides() {
		var rows [][]string
		for _, name := range d.Only(run) {
			rows = append(rows, []string{name, strings.ReplaceAll(run.Result.Devices[name].Kind, "_", " "), run.Result.Devices[name].Bus})
		}
		table(3, 10, []string{output.Plural(len(rows), "device") + " only in " + side, "Kind", "Bus"}, rows)
	}
}

// Only lists the devices that one run has and the other lacks, with the meters last.
func (d *Diff) Only(run *Run) []string {
	if run == d.A {
		return slices.Concat(d.Devices.OnlyA, d.Meters.OnlyA)
	}
	return slices.Concat(d.Devices.OnlyB, d.Meters.OnlyB)
}

// Called is the meter's name, followed by any label.
func (m *Meter) Called() string {
	if m.Label == "" {
		return m.Device
	}
	return m.Device + " (" + m.Label + ")"
}
