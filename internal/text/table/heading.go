package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Column is one that the caller wants. Headings match whatever their case, accents,
// spaces and punctuation, and whatever follows in brackets.
type Column struct {
	Key      string
	Headings []string // the usual ones, the most telling first; Key if there are none
	Units    []string // in lower case; one may end the heading without brackets, as in length_km
	Required bool
	Numeric  bool   // its cells show which decimal mark the file uses
	Chosen   string // the heading that the user named, which replaces the usual ones
}

// match is where a column was found.
type match struct {
	index         int
	heading, unit string
	twin          string // another heading that fits as well
}

// heading is a cell, split for matching.
type heading struct {
	all     string   // every word, joined
	words   []string // those outside brackets
	bracket string
}

func parseHeading(cell string) heading {
	if len(cell) > 200 {
		return heading{}
	}
	cell = norm.NFKC.String(cell)
	h := heading{all: strings.Join(words(cell), "")}
	if open := strings.IndexAny(cell, "(["); open > 0 {
		cell, h.bracket = cell[:open], strings.TrimPrefix(fold(strings.Trim(cell[open:], "()[] :*")), "in ")
	}
	h.words = words(cell)
	return h
}

// fold drops case and accents.
func fold(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.Is(unicode.Mn, c) {
			return -1
		}
		return unicode.ToLower(c)
	}, norm.NFKD.String(text))
}

func words(text string) []string {
	return strings.FieldsFunc(fold(text), func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
}

// split parts the name from the unit.
func (h heading) split(units []string) (name, unit string) {
	name = strings.Join(h.words, "")
	if h.bracket != "" {
		return name, h.bracket
	}
	if last := len(h.words) - 1; last > 0 && slices.Contains(units, h.words[last]) {
		stem := h.words[:last]
		if last > 1 && (stem[last-1] == "in" || stem[last-1] == "en") {
			stem = stem[:last-1]
		}
		return strings.Join(stem, ""), h.words[last]
	}
	return name, ""
}

// rank is the heading's place among the wanted ones, counted from 1, or 0 if it is none of them.
func (h heading) rank(wanted map[string]int, units []string) (rank int, unit string) {
	name, unit := h.split(units)
	if rank = cmp.Or(wanted[h.all], wanted[name]); rank > 0 || unit != "" {
		return rank, unit
	}
	for _, unit := range units {
		if stem, cut := strings.CutSuffix(name, unit); cut && len(stem) > 2 && wanted[stem] > 0 { // lengthKm
			return wanted[stem], unit
		}
	}
	return 0, ""
}

// matcher holds the columns' headings in the form in which they are compared.
type matcher struct {
	columns []Column
	wanted  []map[string]int // by column: the rank of each heading
}

func newMatcher(columns []Column) matcher {
	m := matcher{columns, make([]map[string]int, len(columns))}
	for i, column := range columns {
		headings := column.Headings
		if column.Chosen != "" {
			headings = []string{column.Chosen}
		} else if len(headings) == 0 {
			headings = []string{column.Key}
		}
		m.wanted[i] = map[string]int{}
		for rank, text := range slices.Backward(headings) {
			m.wanted[i][strings.Join(words(text), "")] = rank + 1
		}
		delete(m.wanted[i], "")
	}
	return m
}

// match gives each column a cell of its own. Those that the user chose come first.
func (m matcher) match(cells []string) map[string]match {
	headings := make([]heading, len(cells))
	for i, cell := range cells {
		headings[i] = parseHeading(cell)
	}
	found := map[string]match{}
	for _, chosen := range []bool{true, false} {
		for i, column := range m.columns {
			if (column.Chosen != "") != chosen {
				continue
			}
			if best, ok := bestOf(cells, headings, column, m.wanted[i]); ok {
				found[column.Key], headings[best.index] = best, heading{}
			}
		}
	}
	return found
}

func bestOf(cells []string, headings []heading, column Column, wanted map[string]int) (best match, found bool) {
	if i := slices.Index(cells, column.Chosen); i >= 0 && column.Chosen != "" {
		_, unit := headings[i].split(column.Units)
		return match{index: i, heading: cells[i], unit: unit}, true
	}
	bestRank := 0
	for i, h := range headings {
		switch rank, unit := h.rank(wanted, column.Units); {
		case rank == 0:
		case bestRank == 0 || rank < bestRank:
			best, bestRank = match{index: i, heading: cells[i], unit: unit}, rank
		case rank == bestRank && (unit == best.unit || len(column.Units) == 0): // else it is one quantity in two units
			best.twin = cells[i]
		}
	}
	return best, bestRank > 0
}

// candidate is the row that is most like the headings among those seen.
type candidate struct {
	position int // among the rows
	row      Row
	found    map[string]match
	missing  []Column
	score    int
}

func (c candidate) complete() bool { return len(c.missing) == 0 && len(c.found) > 0 }

func (m matcher) bestRow(rows []Row) (best candidate) {
	best.score = -1
	for position, row := range rows[:min(len(rows), maxPreamble)] {
		c := candidate{position: position, row: row, found: m.match(row.Cells)}
		for _, column := range m.columns {
			_, found := c.found[column.Key]
			switch needed := column.Required || column.Chosen != ""; {
			case found && needed:
				c.score += len(m.columns)
			case found:
				c.score++
			case needed:
				c.missing = append(c.missing, column)
			}
		}
		if c.score > best.score {
			best = c
		}
		if c.complete() {
			return c
		}
	}
	return best
}

// table is still without rows.
func (c candidate) table(name string, columns []Column) (*Table, error) {
	t := &Table{name: name, header: c.row, found: c.found}
	if c.score < 0 {
		return nil, fmt.Errorf("%s is empty, so %w; export the table again", name, ErrNoHeadings)
	}
	if !c.complete() {
		var names []string
		for _, column := range c.missing {
			if column.Chosen != "" {
				names = append(names, fmt.Sprintf("%.60q", column.Chosen))
			} else {
				names = append(names, column.Key)
			}
		}
		return nil, t.Errorf(c.row, "%w that are needed: this one has %.200q but nothing for %s; add or rename a heading",
			ErrNoHeadings, strings.Join(c.row.Cells[:min(len(c.row.Cells), 30)], " | "), strings.Join(names, ", "))
	}
	for _, column := range columns {
		if m := c.found[column.Key]; m.twin != "" {
			return nil, t.Errorf(c.row, "both %.60q and %.60q could be the column %s; rename one", m.heading, m.twin, column.Key)
		}
	}
	return t, nil
}

// Over makes a table without rows from headings that the caller has, such as the attributes of
// features in a GIS. Its accessors then serve for rows in that order, with decimal points.
func Over(name string, header Row, columns []Column) (*Table, error) {
	c := newMatcher(columns).bestRow([]Row{header})
	if len(c.found) == 0 && len(c.missing) == 0 {
		return &Table{name: name, header: header}, nil
	}
	t, err := c.table(name, columns)
	if err == nil {
		t.marks.typed = true
	}
	return t, err
}
