package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/expect"
	"github.com/remplictl/rempli/internal/show/output"
)

const (
	maxCurves    = 6 // of latency
	maxUseCurves = 4
	maxProblems  = 10
)

// runData is what the script of a run's page takes.
type runData struct {
	Network     *Network         `json:"network"`
	State       []SiteState      `json:"state"`
	History     history          `json:"history"`
	DurationS   float64          `json:"duration_s"`
	Slaves      int64            `json:"slaves"`
	Latency     []curve          `json:"latency"`
	Use         []curve          `json:"use"`
	UseStepS    float64          `json:"use_step_s"`
	Collections []collectionData `json:"collections"`
	Selected    string           `json:"selected"`
	Colourings  []colouring      `json:"colourings"`
	Colour      string           `json:"colour"` // the one that the page opens with
	Reach       *reach           `json:"reach,omitempty"`
}

type curve struct {
	Name   string    `json:"name"`
	Values []float64 `json:"values"`
}

type run struct {
	plan    *plan.Plan
	result  *result.Result
	devices []*result.Device
	totals  totals
	causes  []output.CauseGroup
	causeOf map[string]string // by device, in a few words
}

// WriteRun writes the report of one run.
func WriteRun(w io.Writer, p *plan.Plan, r *result.Result) error {
	run := &run{plan: p, result: r, devices: devicesOf(p, r), totals: totalsOf(r), causes: output.CauseGroups(r)}
	run.causeOf = causeTitles(run.causes)
	worst := run.worstDevices()
	network := newNetwork(p, maxSites, slices.Concat(worst, run.examples()))
	data := runData{
		Network: network, State: network.state(r, run.devices), History: network.history(r, run.devices),
		DurationS: r.SimulatedS, Slaves: run.totals.slaves, Latency: run.latencyCurves(),
		Use: run.useCurves(), UseStepS: p.Duration.Seconds() / useSteps, Reach: run.reach(), Colourings: []colouring{},
	}
	if len(worst) > 0 {
		data.Selected = p.Devices[worst[0]].Name
	}
	if len(run.causes) > 0 {
		data.Colourings = append(data.Colourings, network.byCause(run.causes))
		// On a summarised map, one meter would colour its whole segment.
		if r.DevicesMissing() && len(p.Devices) <= maxSites {
			data.Colour = causeColouring
		}
	}
	verdict, headline, _ := strings.Cut(output.Verdict(r), ": ")
	page := &page{
		Name: p.Name, Verdict: verdict, Headline: headline, Tone: run.tone(verdict), Problems: run.problems(), Tiles: run.tiles(),
		About:  fmt.Sprintf("%s · %s simulated · seed %d", output.Size(r.Counts), output.Seconds(r.SimulatedS), r.Seed),
		Lead:   []table{run.causeTable()},
		Tables: []table{run.worstTable(worst), run.trafficTable(), run.faultTable(), run.expectationTable(), run.segmentTable()},
		Footer: fmt.Sprintf("Made by remplictl from the run with fingerprint %s.", r.Fingerprint),
	}
	page.Notes, page.Reach = output.ChannelNotes(p), data.Reach != nil
	page.About += network.remark()
	page.Answers, data.Collections = run.answers()
	return page.write(w, data, "showRun", "assets/collection.js", "assets/player.js", "assets/run_charts.js", "assets/channel_chart.js", "assets/run.js")
}

// totals adds up a run's traffic and segments.
type totals struct {
	offered, delivered, failed int64
	slaves, loggedIn           int64
	formationS, p99S           float64 // the greatest
	depth                      int
}

func totalsOf(r *result.Result) (t totals) {
	for _, traffic := range r.Traffic {
		t.offered, t.delivered, t.failed = t.offered+traffic.Offered, t.delivered+traffic.Delivered, t.failed+traffic.Failed
		t.p99S = max(t.p99S, traffic.LatencyS.P99)
	}
	for _, s := range r.Segments {
		t.slaves, t.loggedIn = t.slaves+int64(s.Slaves), t.loggedIn+int64(s.LoggedIn)
		t.formationS, t.depth = max(t.formationS, s.FormationS), max(t.depth, s.Depth)
	}
	return t
}

func (r *run) tone(verdict string) tone {
	switch {
	case r.result.Failed():
		return bad
	case verdict == "OK" || verdict == "PASSED":
		return good
	}
	return warn
}

func (r *run) problems() []string {
	var problems []string
	for _, e := range r.plan.Expectations {
		if held, judged := r.result.Expectations[e.Name]; judged && !held {
			problem := fmt.Sprintf("Expectation %s (%s) does not hold: %s", e.Name, e.Where, e.Condition)
			if len(problems) < maxProblems {
				problem = strings.Join(append([]string{problem}, expect.Saw(&e, r.result)...), "\n")
			}
			problems = append(problems, problem)
		}
	}
	for _, v := range r.result.Violations {
		problems = append(problems, fmt.Sprintf("Violation at %s, %s in %s: %s", output.Seconds(v.AtS), v.Kind, v.Where, v.Text))
	}
	return firstProblems(problems)
}

func firstProblems(problems []string) []string {
	if len(problems) <= maxProblems {
		return problems
	}
	return append(problems[:maxProblems], fmt.Sprintf("… and %s more", output.Count(len(problems)-maxProblems)))
}

func (r *run) tiles() []tile {
	t := r.totals
	var tiles []tile
	if t.offered > 0 {
		note := fmt.Sprintf("%s failed, %s pending", output.Count(t.failed), output.Count(t.offered-t.delivered-t.failed))
		tiles = append(tiles, tile{"Delivered", percent(t.delivered, t.offered), note, warn.onlyIf(t.delivered < t.offered)})
	}
	if name, slowest := greatest(r.result.Traffic, func(t *result.Traffic) float64 { return t.LatencyS.P99 }); t.delivered > 0 {
		note := fmt.Sprintf("%s; median %s", name, output.Seconds(slowest.LatencyS.P50))
		tiles = append(tiles, tile{"Latency, 99th percentile", output.Seconds(t.p99S), note, plain})
	}
	tiles = append(tiles, tile{
		"Logged in at the end", percent(t.loggedIn, t.slaves),
		fmt.Sprintf("%s of %s", output.Count(t.loggedIn), output.Plural(t.slaves, "device")), warn.onlyIf(t.loggedIn < t.slaves),
	})
	if t.formationS > 0 {
		tiles = append(tiles, tile{output.FormationHeading(r.result, "Formed") + " after", output.Seconds(t.formationS), "up to " + output.Plural(t.depth, "hop") + " in a segment", plain})
	}
	if name, busiest := greatest(r.result.Segments, func(s *result.Segment) float64 { return s.Utilisation }); busiest != nil {
		tiles = append(tiles, tile{"Busiest channel", fmt.Sprintf("%.1f%%", 100*busiest.Utilisation), name, plain})
	}
	restarts, restarted := 0, 0
	for _, d := range r.devices {
		restarts, restarted = restarts+d.Restarts, restarted+min(d.Restarts, 1)
	}
	if restarts > 0 {
		tiles = append(tiles, tile{"Actor restarts", output.Count(restarts), "in " + output.Plural(restarted, "device"), plain})
	}
	return tiles
}

// greatest finds the entry with the greatest measure and, among equals, the first name.
func greatest[T any](all map[string]*T, measure func(*T) float64) (name string, found *T) {
	for other, entry := range all {
		if found == nil || cmp.Or(cmp.Compare(measure(entry), measure(found)), strings.Compare(name, other)) > 0 {
			name, found = other, entry
		}
	}
	return name, found
}

// percent rounds down, so that 100% means all.
func percent(part, whole int64) string {
	if whole == 0 {
		return "–"
	}
	return fmt.Sprintf("%g%%", float64(part*10000/whole)/100)
}

// latencyCurves are those of the traffic with the most deliveries.
func (r *run) latencyCurves() []curve {
	curves := []curve{}
	for i := range r.plan.Traffic {
		if name := r.plan.Traffic[i].Name; r.result.Traffic[name] != nil && len(r.result.Traffic[name].LatencyCurveS) > 0 {
			curves = append(curves, curve{name, r.result.Traffic[name].LatencyCurveS})
		}
	}
	slices.SortStableFunc(curves, func(a, b curve) int {
		return cmp.Compare(r.result.Traffic[b.Name].Delivered, r.result.Traffic[a.Name].Delivered)
	})
	return curves[:min(len(curves), maxCurves)]
}

// useSteps is the length of result.Segment.UtilisationOverTime in a whole run.
const useSteps = 60

// useCurves are those of all segments or, if they are many, their greatest and their mean at each time.
func (r *run) useCurves() []curve {
	curves := []curve{}
	for i := range r.plan.Segments {
		if name := r.plan.Segments[i].Name; r.result.Segments[name] != nil && len(r.result.Segments[name].UtilisationOverTime) > 0 {
			curves = append(curves, curve{name, r.result.Segments[name].UtilisationOverTime})
		}
	}
	if len(curves) <= maxUseCurves {
		return curves
	}
	var most, mean, count []float64
	for _, c := range curves {
		for i, share := range c.Values {
			if i == len(most) {
				most, mean, count = append(most, 0), append(mean, 0), append(count, 0)
			}
			count[i]++
			most[i], mean[i] = max(most[i], share), mean[i]+(share-mean[i])/count[i]
		}
	}
	return []curve{{"mean of " + output.Plural(len(curves), "segment"), mean}, {"the busiest at each time", most}}
}
