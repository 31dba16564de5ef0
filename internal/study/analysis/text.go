package analysis

import (
	"fmt"
	"io"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
)

const (
	maxRows  = 20
	maxNames = 8
	// weak is the share of successful polls below which a slave is pointed out.
	weak = 0.5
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
	text.polling()
	text.pans()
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
		if answers := p.Segments[segment.Name]; !answers.solved() {
			names = append(names, fmt.Sprintf("%s (%s)", segment.Name, segment.Protocol))
		}
	}
	p.list("No closed form, so use `remplictl up`", names)
}

func (p *page) polling() {
	cycles := [][]string{{"segment", "master", "slaves", "hops", "slots", "cycle", "retries", "periodic load"}}
	levels := [][]string{{"master", "slave", "down", "up", "success", "slots"}}
	var unreachable, partly, weakly, overloaded []string
	for _, segment := range p.plan.Segments {
		answers := p.Segments[segment.Name].Polling
		if answers == nil {
			continue
		}
		unreachable = append(unreachable, answers.Unreachable...)
		lost := map[string]bool{}
		for _, name := range answers.Unreachable {
			lost[name] = true
		}
		for _, device := range segment.Stations[:segment.Masters] {
			name := p.plan.Devices[device].Name
			m := answers.Masters[name]
			cycles = append(cycles, []string{
				segment.Name, name, output.Count(len(m.Slaves)), fmt.Sprint(m.Depth), fmt.Sprintf("%.1f", m.CycleSlots),
				output.Seconds(m.CycleS), percent(m.RetriesPerPoll), percent(m.PeriodicLoad),
			})
			if m.PeriodicLoad >= 1 {
				overloaded = append(overloaded, name)
			}
			for _, device := range segment.Stations[segment.Masters:] {
				slave := p.plan.Devices[device].Name
				l, reachable := m.Slaves[slave]
				switch {
				case reachable:
					levels = append(levels, []string{name, slave, fmt.Sprint(l.Down), fmt.Sprint(l.Up), percent(l.Success), fmt.Sprintf("%.2f", l.Slots)})
					if l.Success < weak {
						weakly = append(weakly, slave+" from "+name)
					}
				case !lost[slave]:
					partly = append(partly, slave+" from "+name)
				}
			}
		}
	}
	p.table("Polling cycles at the best repeater levels", 2, cycles)
	p.table("Best repeater levels", 2, levels)
	p.list("Unreachable within max_level, and left out of the cycle", unreachable)
	p.list("Out of one master's reach, but not of another's", partly)
	p.list("Most polls fail even at the best levels", weakly)
	p.list("The poll blocks need more slots than these masters have", overloaded)
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }
