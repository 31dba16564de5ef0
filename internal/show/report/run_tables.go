package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
)

const (
	worstCount = 10
	maxRows    = 25 // of any other table of a run
)

func header(titles string) []string { return strings.Split(titles, "|") }

// worstDevices ranks by the share of operations not delivered, then those not logged in, then by latency and hops.
func (r *run) worstDevices() []int {
	worseFirst := func(i, j int) int {
		a, b := r.devices[i], r.devices[j]
		return cmp.Or(cmp.Compare(missedShare(b), missedShare(a)), cmp.Compare(min(a.Hops, 1), min(b.Hops, 1)),
			cmp.Compare(b.LatencyMaxS, a.LatencyMaxS), cmp.Compare(b.Hops, a.Hops), cmp.Compare(i, j))
	}
	var worst []int
	for i := range r.devices {
		if r.plan.Devices[i].Kind != plan.AccessPoint && (len(worst) < worstCount || worseFirst(i, worst[worstCount-1]) < 0) {
			at, _ := slices.BinarySearchFunc(worst, i, worseFirst)
			worst = slices.Insert(worst, at, i)[:min(len(worst)+1, worstCount)]
		}
	}
	return worst
}

func secondsIf(so bool, s float64) string {
	if so {
		return output.Seconds(s)
	}
	return "–"
}

func (r *run) worstTable(worst []int) table {
	t := table{
		Title: "Worst meters", Note: "by delivery, then by latency; devices.csv has all", TextColumns: 3,
		Header: header("Device|Segment|State and cause|Delivered|Failed|Mean latency|Max latency|Hops|Logins|Restarts"),
	}
	for _, i := range worst {
		d, state, hops := r.devices[i], "logged in", output.Count(r.devices[i].Hops)
		if !d.LoggedIn {
			state, hops = "not logged in", "–"
		}
		if cause := r.causeOf[r.plan.Devices[i].Name]; cause != "" {
			state += " · " + cause
		}
		row := cells(r.plan.Devices[i].Name, d.Segment, state, output.Count(d.Delivered)+" of "+output.Count(d.Offered), output.Count(d.Failed),
			secondsIf(d.Delivered > 0, d.LatencyMeanS), secondsIf(d.Delivered > 0, d.LatencyMaxS), hops, output.Count(d.Logins), output.Count(d.Restarts))
		row[0].Label = d.Label
		row[0].Device, row[2].Tone, row[4].Tone = true, bad.onlyIf(!d.LoggedIn), bad.onlyIf(d.Failed > 0)
		t.Rows = append(t.Rows, row)
	}
	return t
}

// fill gives a table a row for each of the planned things that has a result.
// If they are too many, it keeps the worst and says which file has the rest.
func fill[P, R any](t table, file string, planned []P, name func(*P) string, results map[string]R, badness func(R) float64, row func(*P, R) []cell) table {
	var known []*P
	for i := range planned {
		if _, has := results[name(&planned[i])]; has {
			known = append(known, &planned[i])
		}
	}
	if len(known) > maxRows {
		slices.SortStableFunc(known, func(a, b *P) int { return cmp.Compare(badness(results[name(b)]), badness(results[name(a)])) })
		known, t.Note = known[:maxRows], fmt.Sprintf("the worst %d of %s; %s has all", maxRows, output.Count(len(known)), file)
	}
	for _, p := range known {
		t.Rows = append(t.Rows, row(p, results[name(p)]))
	}
	return t
}

func (r *run) trafficTable() table {
	t := table{Title: "Traffic", TextColumns: 2, Header: header("Name|Kind|Offered|Delivered|Failed|Pending|p50|p95|p99|Max")}
	return fill(t, "traffic.csv", r.plan.Traffic, func(p *plan.Traffic) string { return p.Name }, r.result.Traffic,
		func(t *result.Traffic) float64 { return float64(t.Offered - t.Delivered) },
		func(p *plan.Traffic, t *result.Traffic) []cell {
			var reasons []string
			for _, reason := range slices.Sorted(maps.Keys(t.Failures)) {
				if t.Failures[reason] > 0 {
					reasons = append(reasons, output.Count(t.Failures[reason])+" "+reason)
				}
			}
			row := cells(p.Name, t.Kind, output.Count(t.Offered), percent(t.Delivered, t.Offered), cmp.Or(strings.Join(reasons, ", "), "0"), output.Count(t.Pending))
			for _, s := range []float64{t.LatencyS.P50, t.LatencyS.P95, t.LatencyS.P99, t.LatencyS.Max} {
				row = append(row, cell{Text: secondsIf(t.Delivered > 0, s)})
			}
			row[4].Tone = bad.onlyIf(t.Failed > 0)
			return row
		})
}

func (r *run) faultTable() table {
	t := table{Title: "Faults", TextColumns: 2, Header: header("Name|Kind|First at|Strikes|Devices affected|Detected after|Failed over after|Recovered after")}
	// Those injected into a live network are not in the plan.
	faults, planned := slices.Clone(r.plan.Faults), map[string]bool{}
	for i := range faults {
		planned[faults[i].Name] = true
	}
	for _, name := range slices.Sorted(maps.Keys(r.result.Faults)) {
		if !planned[name] {
			faults = append(faults, plan.Fault{Name: name})
		}
	}
	return fill(t, "faults.csv", faults, func(p *plan.Fault) string { return p.Name }, r.result.Faults,
		func(f *result.Fault) float64 { return float64(len(f.Affected)) },
		func(p *plan.Fault, f *result.Fault) []cell {
			row := cells(p.Name, f.Kind, secondsIf(planned[p.Name] && p.MTBF == 0, p.At.Seconds()), output.Count(f.Strikes), output.Count(len(f.Affected)))
			for _, s := range []*float64{f.DetectionS, f.FailoverS, f.RecoveryS} {
				switch {
				case s != nil:
					row = append(row, cell{Text: output.Seconds(*s)})
				case f.Strikes > 0:
					row = append(row, cell{Text: "never", Tone: warn})
				default:
					row = append(row, cell{Text: "–"})
				}
			}
			return row
		})
}

func (r *run) expectationTable() table {
	t := table{Title: "Expectations", TextColumns: 2, Header: header("Name|Condition|Outcome")}
	return fill(t, output.ResultFile, r.plan.Expectations, func(e *plan.Expectation) string { return e.Name }, r.result.Expectations,
		func(held bool) float64 { return map[bool]float64{false: 1}[held] },
		func(e *plan.Expectation, held bool) []cell {
			if held {
				return append(cells(e.Name, e.Condition), cell{Text: "holds", Tone: good})
			}
			return append(cells(e.Name, e.Condition), cell{Text: "fails", Tone: bad})
		})
}

func (r *run) segmentTable() table {
	t := table{Title: "Segments", TextColumns: 2, Header: header("Name|Protocol|Logged in|" + output.FormationHeading(r.result, "Formed") + " after|Most hops|Busy|Frames|Retries|Collisions")}
	return fill(t, "segments.csv", r.plan.Segments, func(s *plan.Segment) string { return s.Name }, r.result.Segments,
		func(s *result.Segment) float64 { return float64(s.Slaves-s.LoggedIn) + s.Utilisation },
		func(p *plan.Segment, s *result.Segment) []cell {
			row := cells(p.Name, s.Protocol, output.Count(s.LoggedIn)+" of "+output.Count(s.Slaves), secondsIf(s.FormationS > 0, s.FormationS),
				output.Count(s.Depth), fmt.Sprintf("%.1f%%", 100*s.Utilisation), output.Count(s.Frames), output.Count(s.Retries), output.Count(s.Collisions))
			row[2].Tone = bad.onlyIf(s.LoggedIn < s.Slaves)
			return row
		})
}
