package fit

import (
	"errors"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/circuit"
)

// bounded turns the links that pass a test into bounds at 10 dB.
func bounded(links []*Link, test func(db float64) bool) []*Link {
	for _, l := range links {
		if db := l.Samples[0].DB; test(db) {
			l.Samples[0] = Sample{DB: 10, Side: sideOf(db > 10, db <= 10)}
		}
	}
	return links
}

func all(float64) bool { return true }

func warningsOf(out *Outcome, start *circuit.Network, links []*Link) string {
	r := &Report{}
	r.add(out, start.Settings, links)
	return strings.Join(r.Warnings, "\n")
}

func TestLinksThatAllWorkCarryNoFit(t *testing.T) {
	n := street(circuit.Light, 1, 8)
	_, err := Networks(t.Context(), []*circuit.Network{n}, bounded(measure(n.Solve(1), 1, 1), all), 1)
	if few, ok := errors.AsType[*TooFewError](err); !ok || !few.OneSided {
		t.Error(err)
	}
}

func TestBoundsAloneLeaveTheErrorUnknown(t *testing.T) {
	start, links := street(circuit.Light, 1, 36), bounded(measure(street(circuit.Heavy, 1, 36).Solve(5), 1, 3), all)
	out := mustFit(t, start, links)
	if b := out.Bounds; !out.ErrorIsLeast || out.Networks[0].Fit.ErrorDB != 0 || b.Links != len(links) || b.WrongAfter >= b.WrongBefore {
		t.Errorf("%+v", out)
	}
	if warnings := warningsOf(out, start, links); !strings.Contains(warnings, "is unknown") {
		t.Error(warnings)
	}
}

func TestBoundsThatHoldDoNotThinTheError(t *testing.T) {
	cases := []comparison{{offDB: 0}, {offDB: 0}}
	for range LeastLinks {
		cases = append(cases, comparison{offDB: 5, valued: true})
	}
	if got := summarise(cases); got.Mean != 5 {
		t.Errorf("%+v", got)
	}
}

func TestASharedLowestSNRIsABound(t *testing.T) {
	for floor, want := range map[string]Sample{"-99": {DB: 10, Side: AtMost}, "0": {DB: 10, Side: AtMost}, "4": {DB: 4}} {
		m, err := readText(strings.ReplaceAll("from,to,snr\n5,a,X\na,5,X\n5,b,X\nb,5,20", "X", floor))
		if err != nil || m.Links[0].Samples[0] != want || m.Links[3].Samples[0] != (Sample{DB: 20}) || len(m.Warnings) != -int(want.Side) {
			t.Errorf("%s: %+v, %v", floor, m, err)
		}
	}
}

func TestAPoorFitSaysSo(t *testing.T) {
	n := street(circuit.Medium, 1, 12)
	links := measure(n.Solve(3), 1, 1)
	if warnings := warningsOf(mustFit(t, n, links), n, links); strings.Contains(warnings, "does not describe") {
		t.Error(warnings)
	}
	for i, l := range links {
		l.Samples[0].DB += float64(scatter(i)%80) - 40
	}
	if warnings := warningsOf(mustFit(t, n, links), n, links); !strings.Contains(warnings, "does not describe") {
		t.Error(warnings)
	}
}
