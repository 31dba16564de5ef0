package diff

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
)

// A meter's mean latency counts if it is of enough deliveries and has changed by this factor. Less is only its place in a queue.
const latencyFactor, enoughDeliveries = 1.5, 3

// Meters sorts the nodes of both runs. Each list has the greatest change first.
type Meters struct {
	Common int `json:"common"`
	Same   int `json:"same"`
	// Better and Worse go by the share of operations delivered, and then by being logged in at the end.
	Better []Meter `json:"better"`
	Worse  []Meter `json:"worse"`
	// Faster and Slower differ only in their mean latency.
	Faster []Meter  `json:"faster"`
	Slower []Meter  `json:"slower"`
	OnlyA  []string `json:"only_a"`
	OnlyB  []string `json:"only_b"`
}

// Devices lists the access points, bridges and repeaters that only one run has.
type Devices struct {
	OnlyA []string `json:"only_a"`
	OnlyB []string `json:"only_b"`
}

// Meter is a node that fared differently.
type Meter struct {
	Device string `json:"device"`
	Label  string `json:"label,omitempty"`
	A      Fate   `json:"a"`
	B      Fate   `json:"b"`

	size float64 // of the change
}

// Fate is how a meter fared in one run.
type Fate struct {
	LoggedIn     bool         `json:"logged_in"`
	Offered      int64        `json:"offered"`
	Delivered    int64        `json:"delivered"`
	Failed       int64        `json:"failed"`
	LatencyMeanS float64      `json:"latency_mean_s"`
	Hops         int          `json:"hops"`
	Cause        result.Cause `json:"cause,omitempty"` // of what it missed, if the result says
}

func fateOf(d *result.Device) Fate {
	f := Fate{d.LoggedIn, d.Offered, d.Delivered, d.Failed, d.LatencyMeanS, d.Hops, ""}
	if d.Why != nil && !d.Why.Cause.Fine() {
		f.Cause = d.Why.Cause
	}
	return f
}

// String is the fate in a few words.
func (f Fate) String() string {
	text := "nothing asked"
	if f.Offered > 0 {
		text = fmt.Sprintf("%s of %s", output.Count(f.Delivered), output.Count(f.Offered))
	}
	if f.Delivered > 0 {
		text += " in " + output.Seconds(f.LatencyMeanS)
	}
	if pending := f.Offered - f.Delivered - f.Failed; pending > 0 {
		text += ", " + output.Count(pending) + " pending"
	}
	if !f.LoggedIn {
		text += ", not logged in"
	}
	return text
}

// share leaves out one operation that the end of the run cut off, unless it is the only one.
func (f Fate) share() float64 {
	judged := f.Offered
	if judged > max(f.Delivered+f.Failed, 1) {
		judged--
	}
	return float64(f.Delivered) / float64(judged)
}

func compareDevices(a, b *result.Result) (Meters, Devices) {
	m := Meters{Better: []Meter{}, Worse: []Meter{}, Faster: []Meter{}, Slower: []Meter{}, OnlyA: []string{}, OnlyB: []string{}}
	others := Devices{[]string{}, []string{}}
	only := func(name string, d *result.Device, meters, rest *[]string) {
		if d != nil && d.Kind == string(plan.Node) {
			*meters = append(*meters, name)
		} else if d != nil {
			*rest = append(*rest, name)
		}
	}
	for _, name := range output.NamesIn(a.Devices, b.Devices) {
		switch was, is := a.Devices[name], b.Devices[name]; {
		case was == nil || is == nil || was.Kind != is.Kind:
			only(name, was, &m.OnlyA, &others.OnlyA)
			only(name, is, &m.OnlyB, &others.OnlyB)
		case is.Kind == string(plan.Node):
			m.add(Meter{Device: name, Label: cmp.Or(is.Label, was.Label), A: fateOf(was), B: fateOf(is)})
		}
	}
	for _, list := range [][]Meter{m.Better, m.Worse, m.Faster, m.Slower} {
		slices.SortStableFunc(list, func(a, b Meter) int { return cmp.Compare(math.Abs(b.size), math.Abs(a.size)) })
	}
	return m, others
}

func (m *Meters) add(meter Meter) {
	a, b := meter.A, meter.B
	gain, loss := &m.Better, &m.Worse
	switch m.Common++; {
	case a.Offered > 0 && b.Offered > 0 && a.share() != b.share():
		meter.size = b.share() - a.share()
	case a.LoggedIn != b.LoggedIn:
		if meter.size = 1; a.LoggedIn {
			meter.size = -1
		}
	case min(a.Delivered, b.Delivered) >= enoughDeliveries && min(a.LatencyMeanS, b.LatencyMeanS) > 0 &&
		max(a.LatencyMeanS, b.LatencyMeanS) >= latencyFactor*min(a.LatencyMeanS, b.LatencyMeanS):
		gain, loss, meter.size = &m.Faster, &m.Slower, math.Log(a.LatencyMeanS/b.LatencyMeanS)
	default:
		m.Same++
		return
	}
	if meter.size < 0 {
		gain = loss
	}
	*gain = append(*gain, meter)
}

// Group is a list of meters with the word for them.
type Group struct {
	Word   string
	Meters []Meter
}

// Groups has the bad news first.
func (m *Meters) Groups() []Group {
	return []Group{{"worse", m.Worse}, {"better", m.Better}, {"slower", m.Slower}, {"faster", m.Faster}}
}
