package circuit

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

// streets has feeders from one busbar, with a house every 10 m on 15 m of service cable.
func streets(feeders, houses int) *Network {
	n := &Network{Settings: DefaultSettings(), Junctions: []Junction{{Name: "sub"}}, Stations: []Station{{Name: "sub"}}}
	n.Loads = Transformer(0, 0.4, 0, 0, 50)
	cables := Catalogue()
	for feeder := range feeders {
		previous := 0
		for i := range houses {
			name, joint := fmt.Sprintf("h%d-%d", feeder, i), len(n.Junctions)
			n.Junctions = append(n.Junctions, Junction{Name: "at " + name}, Junction{Name: name})
			n.Spans = append(n.Spans, Span{previous, joint, 10, cables["nayy150"]}, Span{joint, joint + 1, 15, cables["nayy50"]})
			n.Stations = append(n.Stations, Station{Name: name, Junction: joint + 1, Phase: 1 + i%3})
			n.Houses = append(n.Houses, House{Name: name, Junction: joint + 1, Phase: 1 + i%3})
			previous = joint
		}
	}
	return n
}

// denseLossDB builds the whole matrix with the sender's transmitter in place, and solves it by Gauss with pivoting.
func denseLossDB(n *Network, from, to int) float64 {
	size, hz := 3*len(n.Junctions), n.FrequencyHz
	y := make([][]complex128, size)
	for i := range y {
		y[i] = make([]complex128, size+1)
	}
	for _, s := range n.Spans {
		omega := 2 * math.Pi * hz
		series, shunt := complex(max(s.Cable.R, s.Cable.SkinR*math.Sqrt(hz)), omega*s.Cable.L), complex(omega*s.Cable.C*s.Cable.TanDelta, omega*s.Cable.C)
		surge := cmplx.Sqrt(series / shunt)
		angle := surge * shunt * complex(max(s.LengthM, shortestM), 0)
		for i := range 9 {
			p, q, weight := i/3, i%3, -0.5/surge
			if p == q {
				weight *= -3
			}
			y[3*s.A+p][3*s.A+q] += weight / cmplx.Tanh(angle)
			y[3*s.B+p][3*s.B+q] += weight / cmplx.Tanh(angle)
			y[3*s.A+p][3*s.B+q] -= weight / cmplx.Sinh(angle)
			y[3*s.B+p][3*s.A+q] -= weight / cmplx.Sinh(angle)
		}
	}
	for _, l := range n.Loads {
		y[3*l.Junction+l.Phase-1][3*l.Junction+l.Phase-1] += 1 / l.at(hz)
	}
	port := func(station int) int { return 3*n.Stations[station].Junction + n.Stations[station].Phase - 1 }
	for station := range n.Stations {
		if station != from {
			y[port(station)][port(station)] += complex(1/n.Modem.RxOhm, 0)
		}
	}
	y[port(from)][port(from)] += 1 / n.Modem.Tx.at(hz)
	y[port(from)][size] = 1 / n.Modem.Tx.at(hz)
	for k := range y {
		for i := k + 1; i < size; i++ {
			if cmplx.Abs(y[i][k]) > cmplx.Abs(y[k][k]) {
				y[i], y[k] = y[k], y[i]
			}
		}
		for i := range y {
			if factor := y[i][k] / y[k][k]; i != k {
				for j := k; j <= size; j++ {
					y[i][j] -= factor * y[k][j]
				}
			}
		}
	}
	return -decibels(power(y[port(to)][size] / y[port(to)][port(to)]))
}

func TestRandomMeshesAgreeWithADenseSolution(t *testing.T) {
	cables := Catalogue()
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		n := &Network{Settings: DefaultSettings(), Junctions: make([]Junction, 2+random.IntN(14))}
		n.FrequencyHz = 30e3 + 450e3*random.Float64()
		anywhere := func() int { return random.IntN(len(n.Junctions)) }
		join := func(a, b int) {
			cable := cables[[]string{"nayy50", "nayy150", "overhead48"}[random.IntN(3)]]
			n.Spans = append(n.Spans, Span{a, b, float64(random.IntN(5)) * 90 * random.Float64(), cable})
		}
		for j := 1; j < len(n.Junctions); j++ {
			join(j, random.IntN(j))
			n.Loads = append(n.Loads, Load{anywhere(), 1 + random.IntN(3), Impedance{20 * random.Float64(), 30e-6 * random.Float64(), 1e-6}})
		}
		for range random.IntN(10) {
			join(anywhere(), anywhere()) // meshes, twin cables and loops
		}
		for range 4 {
			n.Stations = append(n.Stations, Station{Junction: anywhere(), Phase: 1 + random.IntN(3)})
		}
		s := n.Solve(1)
		for i := range 16 {
			if from, to := i/4, i%4; from != to {
				if got, want := s.LossDB(from, to), denseLossDB(n, from, to); !(math.Abs(got-want) < 0.01) && want < 150 {
					t.Errorf("seed %d, %d to %d: %.4f dB, want %.4f", seed, from, to, got, want)
				}
			}
		}
	}
}

// The figures come from a separate dense solver, as medians of 100 draws.
func TestHousesMoveTheFarEndOfAStreet(t *testing.T) {
	for class, want := range map[Class]float64{Light: 29, Medium: 49, Heavy: 80} {
		n := streets(4, 40)
		n.Class, n.FrequencyHz, n.Stations[0].Phase = class, 63e3, n.Stations[40].Phase
		var losses []float64
		for seed := range uint64(21) {
			losses = append(losses, n.Solve(seed).LossDB(0, 40))
		}
		if slices.Sort(losses); math.Abs(losses[10]-want) > 3 || losses[20]-losses[0] < 3 {
			t.Errorf("%s houses: %.1f dB, from %.1f to %.1f; want about %v", class, losses[10], losses[0], losses[20], want)
		}
	}
}

func TestBandIsTheMeanOfItsToneGroups(t *testing.T) {
	for _, band := range []Band{CenelecA, FCC} {
		n := streets(2, 40)
		n.SetBand(band)
		n.Stations[0].Phase = 2
		n.Disturbers = []Disturber{{Junction: 8, DBuV: 100, SwitchingHz: 45e3}}
		s, hz := n.Solve(3), n.frequencies()
		mean := 0.0
		for _, f := range hz {
			single := *n
			single.FrequencyHz = f
			mean += single.Solve(3).LossDB(77, 5) / float64(len(hz))
		}
		if math.Abs(s.LossDB(77, 5)-mean) > 1e-3 {
			t.Errorf("%s loses %v dB, and its groups %v", band, s.LossDB(77, 5), mean)
		}
		snr := make([]float64, len(hz))
		s.GroupSNR(77, 5, 1e6, 9e6, snr)
		if whole := s.Power(77, 5) / s.Noise(5, 1e6, 9e6); math.Abs(geometricMean(snr)/whole-1) > 1e-4 || slices.Max(snr) < 4*slices.Min(snr) {
			t.Errorf("%s has an SNR of %v, and its groups %v", band, whole, snr)
		}
	}
}

func TestAStationOnAllPhasesTakesTheBest(t *testing.T) {
	n := streets(1, 9)
	all := n.Solve(1)
	for meter := 1; meter <= 3; meter++ {
		n.Stations[0].Phase = n.Stations[meter].Phase
		// Its two further receivers load the line a little.
		if own := n.Solve(1); math.Abs(all.LossDB(0, meter)-own.LossDB(0, meter)) > 0.5 || math.Abs(all.LossDB(meter, 0)-own.LossDB(meter, 0)) > 0.5 {
			t.Errorf("meter %d: %.1f dB, and %.1f on its own phase", meter, all.LossDB(0, meter), own.LossDB(0, meter))
		}
	}
}

func TestAProbeHasTheLinksOfAStationThere(t *testing.T) {
	n := streets(1, 12)
	plain := n.Solve(1)
	probed := n.With(Station{Junction: 9, Phase: 2, Probe: true}).Solve(1)
	placed := n.With(Station{Junction: 9, Phase: 2}).Solve(1)
	if math.Abs(probed.SNRdB(13, 3)-placed.SNRdB(13, 3)) > 1e-4 || math.Abs(probed.LossDB(3, 0)-plain.LossDB(3, 0)) > 1e-4 ||
		math.Abs(probed.SNRdB(3, 13)-placed.SNRdB(3, 13)) > 0.1 {
		t.Errorf("a probe has %v and %v dB, and a station %v and %v", probed.SNRdB(13, 3), probed.SNRdB(3, 13), placed.SNRdB(13, 3), placed.SNRdB(3, 13))
	}
}

func TestACutPartsTheStreetAndChangesTheRest(t *testing.T) {
	n := streets(1, 6)
	whole, cut := n.Solve(1), n.Without(func(span int) bool { return span == 4 }).Solve(1)
	if cut.LossDB(0, 3) < MaxLossDB-0.01 || cut.LossDB(3, 6) > 40 || math.Abs(cut.LossDB(0, 2)-whole.LossDB(0, 2)) < 0.1 {
		t.Errorf("across the cut %v dB, beyond it %v, before it %v in place of %v", cut.LossDB(0, 3), cut.LossDB(3, 6), cut.LossDB(0, 2), whole.LossDB(0, 2))
	}
}

func TestTooManyMeshesAreRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a while to run into the limit")
	}
	n := &Network{Junctions: make([]Junction, 500)}
	for a := range n.Junctions {
		for b := range a {
			n.Spans = append(n.Spans, Span{A: a, B: b})
		}
	}
	if n.Check() == nil {
		t.Error("a network in which all are joined to all passes")
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, band := range []Band{CenelecA, FCC} {
		for _, feeders := range []int{1, 20} {
			n := streets(feeders, 2000/feeders)
			n.SetBand(band)
			b.Run(fmt.Sprintf("%s/%d feeders", band, feeders), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					n.Solve(1)
				}
			})
		}
	}
}

func TestEstimateGivesTheSlopesOfALink(t *testing.T) {
	n := streets(2, 8)
	n.Houses[3].Filtered, n.Fit = true, &Fit{Seed: 4}
	for _, link := range [][2]int{{0, 6}, {6, 0}, {4, 12}} {
		slopes := make([]float64, 3*len(n.Houses))
		level := n.Estimate().ReceivedDB(link[0], link[1], slopes)
		near(t, "level", level, 120-n.Solve(4).LossDB(link[0], link[1]), 1e-4)
		for i, slope := range slopes {
			z := n.MiddleHouse()
			*[]*float64{&z.R, &z.L, &z.C}[i%3] *= math.Exp(1e-4)
			n.Houses[i/3].Stated = &z
			near(t, fmt.Sprint(link, i), slope, (n.Estimate().ReceivedDB(link[0], link[1], nil)-level)/1e-4, 0.01)
			n.Houses[i/3].Stated = nil
		}
	}
}
