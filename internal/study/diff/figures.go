package diff

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
)

const (
	// timeTolerance is the share by which two times must differ to be ranked. Percentiles are only good to 1%.
	timeTolerance = 0.05
	// fewPending is the share of operations that the end of a run may cut off without that being a backlog.
	fewPending = 0.05
	// fewSegments is the most segments that have figures of their own.
	fewSegments = 4
)

// Figure is one measure of both runs. A or B is nil if that run has none, as with the latency of nothing.
type Figure struct {
	Name   string   `json:"name"` // by its place in the result, as a sweep names it
	Title  string   `json:"title"`
	A      *float64 `json:"a"`
	B      *float64 `json:"b"`
	Change Change   `json:"change"`
	// Note says why two figures that differ are not ranked.
	Note string `json:"note,omitempty"`

	TextA string `json:"-"`
	TextB string `json:"-"`
}

type goal int

const (
	lower   goal = -1
	neither goal = 0
	higher  goal = 1
)

// measure is a figure of one run.
type measure struct {
	name, title string
	value       float64 // NaN if there is none, and infinite for a time that never came
	text        string
	goal        goal
	tolerance   float64
	slack       float64 // by how much it may yet rise
	minor       bool    // it is left out if it is 0 in both runs
	// basis must be the same in both runs for the figure to be ranked, and caveat says what it is.
	basis  float64
	caveat string
}

func count[N int | int64](name, title string, n N, g goal) measure {
	return measure{name: name, title: title, value: float64(n), text: output.Count(n), goal: g, minor: true}
}

func share(name, title string, part, whole int64) measure {
	m := measure{name: name, title: title, value: math.NaN(), text: "-", goal: higher}
	if whole > 0 {
		m.value = 100 * float64(part) / float64(whole)
		m.text = strconv.FormatFloat(math.Floor(m.value*100+1e-9)/100, 'f', -1, 64) + "%"
	}
	return m
}

func seconds(name, title string, s float64) measure {
	m := measure{name: name, title: title, value: s, text: "-", goal: lower, tolerance: timeTolerance}
	if math.IsInf(s, 0) {
		m.text = "never"
	} else if !math.IsNaN(s) {
		m.text = output.Seconds(s)
	}
	return m
}

func orNever(s *float64) float64 { return *cmp.Or(s, new(math.Inf(1))) }

func onlyIf(so bool, value float64) float64 {
	if so {
		return value
	}
	return math.NaN()
}

func (m measure) given(basis float64, caveat string) measure {
	m.basis, m.caveat = basis, caveat
	return m
}

func busy(name, title string, utilisation float64) measure {
	return measure{name: name, title: title, value: utilisation, text: strconv.FormatFloat(100*utilisation, 'f', 1, 64) + "%"}
}

func networkMeasures(r *result.Result) []measure {
	var slaves, loggedIn, depth int
	var formedS, busiest float64
	for _, s := range r.Segments {
		slaves, loggedIn, depth = slaves+s.Slaves, loggedIn+s.LoggedIn, max(depth, s.Depth)
		formedS, busiest = max(formedS, s.FormationS), max(busiest, s.Utilisation)
	}
	return []measure{
		count("counts.nodes", "Nodes", r.Counts.Nodes, neither),
		count("counts.access_points", "Access points", r.Counts.AccessPoints, neither),
		count("counts.bridges", "Bridges", r.Counts.Bridges, neither),
		count("counts.repeaters", "Repeaters", r.Counts.Repeaters, neither),
		share("network.logged_in_percent", "Logged in at the end", int64(loggedIn), int64(slaves)),
		seconds("network.formation_s", "Last to join, after", onlyIf(formedS > 0, formedS)).given(float64(loggedIn), "not ranked: a different number joined"),
		count("network.depth", "Most hops", depth, neither),
		busy("network.utilisation", "Busiest channel", busiest),
		count("violations", "Violations", len(r.Violations), lower),
	}
}

func trafficMeasures(name string, t *result.Traffic) []measure {
	at, of := "traffic."+name+".", name+": "
	delivered := share(at+"delivered_percent", of+"delivered", t.Delivered, t.Offered)
	if pending := float64(t.Pending) / float64(t.Offered); pending <= fewPending {
		delivered.slack = 100 * pending
	}
	all := []measure{count(at+"offered", of+"offered", t.Offered, neither), delivered}
	all[0].minor = false
	for _, m := range []measure{count(at+"failed", of+"failed", t.Failed, lower), count(at+"pending", of+"pending", t.Pending, neither)} {
		all = append(all, m.given(float64(t.Offered), "not ranked: a different number was offered"))
	}
	all = append(all, count(at+"never_asked", of+"never asked", t.NeverAsked, lower))
	for i, s := range []float64{t.LatencyS.P50, t.LatencyS.P95, t.LatencyS.P99} {
		// Losing the slowest meters would otherwise look like a gain.
		p := []string{"p50", "p95", "p99"}[i]
		all = append(all, seconds(at+"latency_s."+p, of+"latency "+p, onlyIf(t.LatencyS.Count > 0, s)).given(math.Round(delivered.value*10), "not ranked: a different share was delivered"))
	}
	if c := t.Collection; c != nil {
		all = append(all, share(at+"on_time_percent", of+"on time", t.OnTime, t.Offered),
			seconds(at+"collection.time_to_s.p94", of+"94% in, after", orNever(c.TimeToS.P94)),
			seconds(at+"collection.time_to_s.p98", of+"98% in, after", orNever(c.TimeToS.P98)),
			count(at+"collection.missed", of+"meters missed", len(c.Missed), lower).given(float64(t.Offered), "not ranked: a different number was offered"))
	}
	return all
}

func segmentMeasures(name string, s *result.Segment) []measure {
	at, of := "segments."+name+".", name+": "
	return []measure{
		{name: at + "bit_rate", title: of + "bits per second", value: s.BitRate, text: output.Count(int64(s.BitRate))},
		count(at+"retries", of+"retries", s.Retries, neither), count(at+"collisions", of+"collisions", s.Collisions, neither),
	}
}

func faultMeasures(name string, f *result.Fault) []measure {
	at, of := "faults."+name+".", name+": "
	affected := count(at+"affected", of+"devices affected", len(f.Affected), neither)
	affected.minor = false
	return []measure{
		affected,
		seconds(at+"failover_s", of+"failed over after", onlyIf(f.Strikes > 0, orNever(f.FailoverS))).given(float64(len(f.Affected)), "not ranked: a different number was affected"),
		seconds(at+"recovery_s", of+"recovered after", onlyIf(f.Strikes > 0, orNever(f.RecoveryS))).given(float64(len(f.Affected)), "not ranked: a different number was affected"),
	}
}

func expectationMeasures(name string, held bool) []measure {
	m := measure{name: "expectations." + name, title: "Expectation " + name, text: "fails", goal: higher}
	if held {
		m.value, m.text = 1, "holds"
	}
	return []measure{m}
}

func compareFigures(a, b *result.Result) []Figure {
	figures := slices.Concat(
		compareMeasures(networkMeasures(a), networkMeasures(b)),
		compareNamed(a.Traffic, b.Traffic, trafficMeasures),
		compareNamed(a.Faults, b.Faults, faultMeasures),
		compareNamed(a.Expectations, b.Expectations, expectationMeasures))
	if len(output.NamesIn(a.Segments, b.Segments)) <= fewSegments {
		figures = append(figures, slices.DeleteFunc(compareNamed(a.Segments, b.Segments, segmentMeasures), func(f Figure) bool { return f.Change == Same })...)
	}
	return figures
}

func compareNamed[T any](a, b map[string]T, measures func(string, T) []measure) (figures []Figure) {
	of := func(all map[string]T, name string) []measure {
		if entry, found := all[name]; found {
			return measures(name, entry)
		}
		return nil
	}
	for _, name := range output.NamesIn(a, b) {
		figures = append(figures, compareMeasures(of(a, name), of(b, name))...)
	}
	return figures
}

// compareMeasures takes lists of which one begins with the other.
func compareMeasures(as, bs []measure) (figures []Figure) {
	for i := range max(len(as), len(bs)) {
		a, b := measure{value: math.NaN(), text: "-"}, measure{value: math.NaN(), text: "-"}
		if i < len(as) {
			a = as[i]
		}
		if i < len(bs) {
			b = bs[i]
		}
		if (a.minor || b.minor) && !(a.value > 0) && !(b.value > 0) {
			continue
		}
		f := Figure{Name: cmp.Or(a.name, b.name), Title: cmp.Or(a.title, b.title), A: finite(a.value), B: finite(b.value), TextA: a.text, TextB: b.text}
		if f.Change = changeOf(i < len(as), i < len(bs)); f.Change == Changed {
			f.Change, f.Note = rank(a, b)
		}
		figures = append(figures, f)
	}
	return figures
}

func finite(value float64) *float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return &value
}

func rank(a, b measure) (change Change, note string) {
	order := cmp.Compare(b.value, a.value)
	switch {
	case order == 0:
		return Same, ""
	case a.goal == neither || math.IsNaN(a.value) || math.IsNaN(b.value):
		return Changed, ""
	case a.basis != b.basis:
		return Changed, a.caveat
	case a.value < b.value && b.value <= a.value+a.slack+1e-9, b.value < a.value && a.value <= b.value+b.slack+1e-9:
		return Changed, "not ranked: some were still under way"
	case max(a.value, b.value) <= min(a.value, b.value)*(1+a.tolerance):
		return Changed, "within 5%"
	case goal(order) == a.goal:
		return Better, ""
	}
	return Worse, ""
}

// Remark is the last column of a table of figures.
func (f *Figure) Remark() string {
	if f.Change == Changed {
		return f.Note
	}
	return f.Change.Words()
}
