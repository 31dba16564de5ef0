package circuit

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// reference holds networks that ngspice solved as ladders of 1 m sections.
type reference struct {
	Frequencies []float64 `json:"frequencies_hz"`
	Cables      map[string]struct {
		SkinR    float64 `json:"r_sqrt_hz"`
		L, C     float64
		TanDelta float64 `json:"tan_delta"`
	}
	Networks map[string]struct {
		Phases int
		Spans  []struct {
			A, B, Cable string
			LengthM     float64 `json:"length_m"`
		}
		Modems []string
		Loads  map[string][]Impedance
		Pairs  []struct {
			Tx, Rx  string
			Ngspice []float64 `json:"ngspice_transfer_db"`
		}
	}
}

func TestAgreesWithNgspice(t *testing.T) {
	var ref reference
	text, err := os.ReadFile("testdata/reference.json")
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &ref); err != nil || len(ref.Networks) != 4 {
		t.Fatal(err, len(ref.Networks))
	}
	for name, want := range ref.Networks {
		n := &Network{Settings: DefaultSettings()}
		n.Phases = want.Phases
		port := func(name string) (junction, phase int) {
			name, suffix, _ := strings.Cut(name, ".")
			if !slices.Contains(n.Junctions, Junction{Name: name}) {
				n.Junctions = append(n.Junctions, Junction{Name: name})
			}
			phase, _ = strconv.Atoi(suffix)
			return slices.Index(n.Junctions, Junction{Name: name}), phase
		}
		for _, span := range want.Spans {
			a, _ := port(span.A)
			b, _ := port(span.B)
			c := ref.Cables[span.Cable]
			n.Spans = append(n.Spans, Span{a, b, span.LengthM, Cable{SkinR: c.SkinR, L: c.L, C: c.C, TanDelta: c.TanDelta}})
		}
		for at, branches := range want.Loads {
			for _, z := range branches {
				junction, phase := port(at)
				n.Loads = append(n.Loads, Load{junction, phase, z})
			}
		}
		for _, at := range want.Modems {
			junction, phase := port(at)
			n.Stations = append(n.Stations, Station{Name: at, Junction: junction, Phase: phase})
		}
		worst := 0.0
		for f, hz := range ref.Frequencies {
			n.FrequencyHz = hz
			s := n.Solve(1)
			for _, pair := range want.Pairs {
				got := s.LossDB(slices.Index(want.Modems, pair.Tx), slices.Index(want.Modems, pair.Rx))
				off := math.Abs(got + pair.Ngspice[f])
				if worst = max(worst, off); !(off < 0.01) {
					t.Errorf("%s, %s to %s at %v Hz: %.4f dB, want %.4f", name, pair.Tx, pair.Rx, hz, got, -pair.Ngspice[f])
				}
			}
		}
		t.Logf("%s: within %.4f dB", name, worst)
	}
}
