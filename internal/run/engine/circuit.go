package engine

import (
	"math"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/medium"
)

// openChannel gives the shard's segment its channel.
func (s *Shard) openChannel(segment *plan.Segment) {
	if segment.Medium.Circuit == nil {
		s.Segment.Channel = medium.NewChannel(s.Layout.table(segment))
		return
	}
	solution := segment.Medium.Solve(s.Layout.Plan.Seed)
	s.Segment.Channel = medium.NewPhysicalChannel(solution, len(segment.Stations), solution.Usual, s.Now)
	s.circuit = describeCircuit(solution, segment)
	if len(s.Layout.Plan.Devices) <= inStepDevices {
		s.circuit.solved = solution
	}
}

// CircuitReport is what a circuit channel rests on, and how each slave stands on it.
type CircuitReport struct {
	Channel result.Channel
	Links   []result.Link // of the stations after the masters; empty without a master
	// solved spares Explain a second solving, in a run that is held in memory whole.
	solved *circuit.Solution
}

func describeCircuit(s *circuit.Solution, segment *plan.Segment) *CircuitReport {
	r := &CircuitReport{Channel: result.Channel{
		Inputs: s.Inputs(), Band: string(s.Band), Houses: string(s.Class), NoiseDBuV: tenths(s.Settings.Noise.DBuV), NeedsDB: tenths(s.Usual.NeedsDB()),
	}}
	if s.Fit != nil {
		r.Channel.FitLinks, r.Channel.FitErrorDB = s.Fit.Links, s.Fit.ErrorDB
	}
	if segment.Masters == 0 {
		return r
	}
	seen, distances := map[[2]int]*float64{}, make([][]float64, segment.Masters)
	for _, link := range s.Seen {
		seen[[2]int{link.From, link.To}] = new(link.SNRdB)
	}
	for _, link := range s.Measured {
		seen[[2]int{link.From, link.To}] = new(tenths(s.SNRdB(link.From, link.To)))
	}
	for master := range distances {
		distances[master] = s.DistancesM(master)
	}
	for i, standing := range s.Survey(s.TypicalNoise())[segment.Masters:] {
		station, master := segment.Masters+i, standing.Master
		cableM := tenths(distances[master][station])
		if math.IsInf(cableM, 1) {
			cableM = -1
		}
		r.Links = append(r.Links, result.Link{
			Phase: s.Stations[station].Phase, Master: s.Stations[master].Name, CableM: cableM,
			SNRDownDB: tenths(s.SNRdB(master, station)), SNRUpDB: tenths(s.SNRdB(station, master)),
			MarginDB: tenths(standing.MarginDB), RelayedMarginDB: tenths(standing.RelayedMarginDB),
			MeasuredDownDB: seen[[2]int{master, station}], MeasuredUpDB: seen[[2]int{station, master}],
		})
	}
	return r
}

func tenths(value float64) float64 { return math.Round(value*10) / 10 }

// addCircuit enters a home shard's report, if its segment is a circuit.
func (m *merger) addCircuit(s *result.Segment, spec *plan.Segment, home *Report) {
	if home == nil || home.Circuit == nil {
		return
	}
	s.Channel = &home.Circuit.Channel
	for i := range home.Circuit.Links {
		m.devices[spec.Stations[spec.Masters+i]].Link = &home.Circuit.Links[i]
	}
}
