package output

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// maxRows keeps each part of the summary short, whatever the network's size.
const maxRows = 10

// summary is written part by part; a part with nothing to say writes nothing.
type summary struct {
	bytes.Buffer
	plan   *plan.Plan
	result *result.Result
}

// WriteSummary tells a person how a run went, the verdict first.
func WriteSummary(w io.Writer, p *plan.Plan, r *result.Result) error {
	s := &summary{plan: p, result: r}
	s.line("%s", Verdict(r))
	s.line("%s: %s", p.Name, Size(r.Counts))
	s.line("%s simulated in %s on %s; seed %d, fingerprint %s",
		Seconds(r.SimulatedS), Seconds(r.Engine.WallS), Plural(r.Engine.Threads, "thread"), r.Seed, r.Fingerprint)
	for _, part := range []func(){s.deadlines, s.traffic, s.failures, s.segments, s.remarks, s.channel, s.causes, s.faults, s.expectations, s.violations, s.placement} {
		part()
	}
	_, err := s.WriteTo(w)
	return err
}

func (s *summary) line(format string, args ...any) { fmt.Fprintf(s, format+"\n", args...) }

// table writes the first rows, and says which file has the rest.
func (s *summary) table(header string, textColumns int, names []string, file string, row func(name string) []string) {
	if len(names) == 0 {
		return
	}
	rows := [][]string{strings.Split(header, "|")}
	for _, name := range names[:min(len(names), maxRows)] {
		rows = append(rows, row(name))
	}
	s.line("")
	WriteTable(s, textColumns, rows)
	if len(names) > maxRows {
		s.line("... and %s more in %s", Count(len(names)-maxRows), file)
	}
}

// list writes the first lines under a title.
func (s *summary) list(title string, lines []string, file string) {
	if len(lines) == 0 {
		return
	}
	s.line("\n%s", title)
	for _, text := range lines[:min(len(lines), maxRows)] {
		s.line("  %s", strings.ReplaceAll(text, "\n", "\n    "))
	}
	if len(lines) > maxRows {
		s.line("  ... and %s more in %s", Count(len(lines)-maxRows), file)
	}
}

// worstFirst sorts names only where some will be cut off.
func worstFirst(names []string, badness func(name string) int64) []string {
	if len(names) > maxRows {
		slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(badness(b), badness(a)) })
	}
	return names
}

func (s *summary) traffic() {
	all := s.result.Traffic
	var names []string
	for i := range s.plan.Traffic {
		if name := s.plan.Traffic[i].Name; all[name] != nil {
			names = append(names, name)
		}
	}
	names = worstFirst(names, func(name string) int64 { return all[name].Offered - all[name].Delivered })
	s.table("Traffic|Kind|Offered|Delivered||Failed|Pending|p50|p99|Max", 2, names, "traffic.csv", func(name string) []string {
		t := all[name]
		row := []string{name, t.Kind, Count(t.Offered), Count(t.Delivered), percent(t.Delivered, t.Offered), Count(t.Failed), Count(t.Pending)}
		if t.Delivered == 0 {
			return append(row, "-", "-", "-")
		}
		return append(row, Seconds(t.LatencyS.P50), Seconds(t.LatencyS.P99), Seconds(t.LatencyS.Max))
	})
}

var meanings = map[string]string{
	"no_route":    "the target, or a bridge on the way, was not logged in",
	"timeout":     "no answer came within the traffic's timeout",
	"too_large":   "the data exceeds the largest PDU",
	"queue_full":  "too many operations were under way at once",
	"refused":     "the device does not offer that service",
	"link_lost":   "a station on the route was logged out meanwhile",
	"restarted":   "a component on the route restarted meanwhile",
	"garbled":     "the fragments did not add up",
	"lost":        "the data had not arrived within the traffic's timeout",
	"deadline":    "the deadline came before its turn, or during its first try",
	"source_down": "no device that could issue it was running",
}

func (s *summary) failures() {
	var lines []string
	for _, name := range sortedNames(s.result.Traffic) {
		t := s.result.Traffic[name]
		for _, reason := range sortedNames(t.Failures) {
			text := fmt.Sprintf("%s: %s %s", name, Count(t.Failures[reason]), reason)
			if meaning := meanings[reason]; meaning != "" {
				text += " (" + meaning + ")"
			}
			if t.Failures[reason] > 0 {
				lines = append(lines, text)
			}
		}
		if t.Duplicates+t.Corrupted > 0 {
			lines = append(lines, fmt.Sprintf("%s: %s duplicated, %s corrupted", name, Count(t.Duplicates), Count(t.Corrupted)))
		}
	}
	s.list("Why operations failed", lines, "failures.csv")
}

func (s *summary) segments() {
	all := s.result.Segments
	names := tellingFirst(all)
	s.table("Segment|Protocol|Logged in|"+FormationHeading(s.result, "Formed")+"|Hops|Poll cycle|Busy", 2, names, "segments.csv", func(name string) []string {
		g, formed, cycle := all[name], "-", "-"
		if g.FormationS > 0 {
			formed = Seconds(g.FormationS)
		}
		if g.PollCycleSlots > 0 {
			cycle = fmt.Sprintf("%.1f slots", g.PollCycleSlots)
		}
		return []string{name, g.Protocol, Count(g.LoggedIn) + "/" + Count(g.Slaves), formed, Count(g.Depth), cycle, fmt.Sprintf("%.1f%%", g.Utilisation*100)}
	})
}

func (s *summary) violations() {
	var lines []string
	stacks := 0
	for _, v := range s.result.Violations {
		text := fmt.Sprintf("at %s, %s in %s: %s", Seconds(v.AtS), v.Kind, v.Where, v.Text)
		if v.Stack != "" && stacks == 0 {
			text += "\n" + strings.TrimSpace(v.Stack)
			stacks++
		}
		lines = append(lines, text)
	}
	s.list("Violations (these are bugs in remplictl: please report them with "+ResolvedFile+")", lines, ResultFile)
}

func (s *summary) placement() {
	var lines []string
	for _, p := range s.result.Engine.Placement {
		var facts []string
		if p.Islands > 0 {
			facts = append(facts, Plural(p.Islands, "island")+", "+Plural(p.Shards-p.SplitShards, "shard"))
		}
		if p.SplitShards > 0 {
			facts = append(facts, Plural(p.SplitShards, "shard")+" of a split island")
		}
		if p.Lost {
			facts = append(facts, "lost during the run")
		}
		lines = append(lines, p.Worker+": "+strings.Join(facts, "; "))
	}
	s.list("Placement", lines, ResultFile)
}
