package topologies

import (
	"slices"

	"github.com/remplictl/rempli/internal/plan"
)

// decodeCableCut needs only the plan, so that it also serves a running network.
func (l *loader) decodeCableCut(b *block, f *plan.Fault) {
	var texts []string
	if b.require("line") && b.identifiers("line", &texts) && len(texts) == 0 {
		b.errorf("line", "line names nothing. Set count = 0 to switch a fault off.")
	}
	if f.Grid = l.gridWithLines(b, texts); f.Grid == plan.None {
		return
	}
	lines, names := l.plan.Grids[f.Grid].Lines, l.lineNames(f.Grid)
	for _, text := range texts {
		name, candidates := l.linesCalled(f.Grid, text)
		found := candidates
		if len(candidates) == 0 {
			found = names.globbed(b, "line", text)
		}
		if len(candidates) > 0 || len(found) == 0 {
			line, ok := names.one(b, "line", "line", name, candidates)
			if found = nil; ok {
				found = []int{line}
			}
		}
		if len(found) > 0 && !slices.ContainsFunc(found, func(i int) bool { return !lines[i].Open }) {
			b.warnf("line", "%.200q is open or out of service, so cutting it changes nothing.", text)
		}
		f.Lines = append(f.Lines, found...)
	}
	f.Lines = distinct(f.Lines)
}

// gridWithLines lets the grid go unnamed if only one has the first of the lines.
func (l *loader) gridWithLines(b *block, texts []string) int {
	var names []string
	var having []int
	for i := range l.plan.Grids {
		names = append(names, l.plan.Grids[i].Name)
		if len(texts) == 0 || b.has("grid") {
			continue
		}
		if _, found := l.linesCalled(i, texts[0]); len(found) > 0 {
			having = append(having, i)
		}
	}
	if len(having) == 1 {
		return having[0]
	}
	return l.chooseGrid(b, names)
}

// linesCalled prefers a line to a switch with the same identifier.
func (l *loader) linesCalled(grid int, text string) (name string, candidates []int) {
	names := l.lineNames(grid)
	isSwitch := func(i int) bool { return l.plan.Grids[grid].Lines[i].IsSwitch }
	if candidates = names.alike(text); len(candidates) == 0 {
		return names.ofClass(text, isSwitch)
	}
	if lines := slices.DeleteFunc(slices.Clone(candidates), isSwitch); len(lines) > 0 {
		return text, lines
	}
	return text, candidates
}

func (l *loader) lineNames(grid int) *fileNames {
	type key struct{ grid int }
	names, made := l.memo[key{grid}].(*fileNames)
	if !made {
		names = namesOf(l.plan.Grids[grid].Lines, func(line *plan.GridLine) (string, string) { return line.ID, line.Name })
		l.memo[key{grid}] = names
	}
	return names
}

// lineReference is what decodeCableCut takes for a line.
func lineReference(g *plan.Grid, line int) string {
	if g.Lines[line].IsSwitch {
		return "switch." + g.Lines[line].ID
	}
	return g.Lines[line].ID
}
