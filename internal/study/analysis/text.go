package analysis

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
)

const (
	maxRows  = 20
	maxNames = 8
)

// page is the text for people. Unless all is set, long tables and lists are cut short.
type page struct {
	strings.Builder
	*Report
	plan    *plan.Plan
	all     bool
	omitted bool
}

// WriteText writes the report on a plan for people, in the order of the file.
func (r *Report) WriteText(w io.Writer, p *plan.Plan, all bool) error {
	text := &page{Report: r, plan: p, all: all}
	text.closedForms()
	text.withoutClosedForm()
	if len(p.Segments) == 0 {
		text.paragraph("The topology has no segments.")
	}
	if text.omitted {
		text.paragraph("Add --all to see everything.")
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func (p *page) paragraph(format string, args ...any) {
	if p.Len() > 0 {
		p.WriteByte('\n')
	}
	fmt.Fprintf(p, format+"\n", args...)
}

// table writes nothing if rows holds only the header.
func (p *page) table(title string, textColumns int, rows [][]string) {
	if len(rows) == 1 {
		return
	}
	p.paragraph("%s", title)
	if more := len(rows) - 1 - maxRows; more > 0 && !p.all {
		rows, p.omitted = rows[:1+maxRows], true
		defer fmt.Fprintf(p, "and %s more\n", output.Count(more))
	}
	output.WriteTable(p, textColumns, rows)
}

// list writes nothing if there are no names.
func (p *page) list(title string, names []string) {
	switch more := len(names) - maxNames; {
	case len(names) == 0:
	case more > 0 && !p.all:
		p.omitted = true
		p.paragraph("%s: %s and %s more.", title, strings.Join(names[:maxNames], ", "), output.Count(more))
	default:
		p.paragraph("%s: %s.", title, strings.Join(names, ", "))
	}
}

func (p *page) withoutClosedForm() {
	var names []string
	for _, segment := range p.plan.Segments {
		if p.Segments[segment.Name].answers == nil {
			names = append(names, fmt.Sprintf("%s (%s)", segment.Name, segment.Protocol))
		}
	}
	p.list("No closed form, so use `remplictl up`", names)
}

// closedForms writes each protocol's tables and lists, joined over its segments.
func (p *page) closedForms() {
	joined := map[plan.Protocol]*link.Analysis{}
	for _, segment := range p.plan.Segments {
		if answers := p.Segments[segment.Name].answers; answers != nil {
			joined[segment.Protocol] = join(cmp.Or(joined[segment.Protocol], &link.Analysis{}), answers)
		}
	}
	for _, protocol := range slices.Sorted(maps.Keys(joined)) {
		for _, table := range joined[protocol].Tables {
			rows := [][]string{table.Header}
			for _, row := range table.Rows {
				rows = append(rows, cells(row))
			}
			p.table(table.Title, table.TextColumns, rows)
		}
		for _, list := range joined[protocol].Lists {
			p.list(list.Title, list.Names)
		}
	}
}

func join(all, more *link.Analysis) *link.Analysis {
	for _, table := range more.Tables {
		if at := slices.IndexFunc(all.Tables, func(t link.Table) bool { return t.Title == table.Title }); at >= 0 {
			all.Tables[at].Rows = append(all.Tables[at].Rows, table.Rows...)
		} else {
			table.Rows = slices.Clip(table.Rows)
			all.Tables = append(all.Tables, table)
		}
	}
	for _, list := range more.Lists {
		if at := slices.IndexFunc(all.Lists, func(l link.List) bool { return l.Title == list.Title }); at >= 0 {
			all.Lists[at].Names = append(all.Lists[at].Names, list.Names...)
		} else {
			all.Lists = append(all.Lists, link.List{Title: list.Title, Names: slices.Clip(list.Names)})
		}
	}
	return all
}

func cells(row []any) []string {
	texts := make([]string, len(row))
	for i, cell := range row {
		switch value := cell.(type) {
		case int:
			texts[i] = output.Count(value)
		case time.Duration:
			texts[i] = output.Seconds(value.Seconds())
		default:
			texts[i] = fmt.Sprint(value)
		}
	}
	return texts
}
