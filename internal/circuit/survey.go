package circuit

import (
	"cmp"
	"math"
	"slices"

	"github.com/remplictl/rempli/medium"
)

// Standing is how a station is placed towards the masters, at some noise.
type Standing struct {
	Master   int     // the one that it has the best direct link with
	MarginDB float64 // of that link's weaker direction
	// RelayedMarginDB is that of the weakest link in the best chain of stations
	// to any master. Via is the next station in that chain.
	RelayedMarginDB float64
	Via             int
}

// MarginDB is what the weaker direction between two stations has to spare at
// some noise, such as [Solution.TypicalNoise].
func (s *Solution) MarginDB(a, b int, noise []float64) float64 {
	return decibels(s.weaker(a, b, noise)) - s.Usual.NeedsDB()
}

func (s *Solution) weaker(a, b int, noise []float64) float64 {
	return min(s.Power(a, b)/noise[b], s.Power(b, a)/noise[a])
}

// Survey gives the standing of each station. Those of the masters mean nothing.
// Probes do not relay.
func (s *Solution) Survey(noise []float64) []Standing {
	standings := make([]Standing, len(s.Stations))
	// Prim's algorithm: the best chains form the spanning tree with the strongest links.
	link, chain := make([]float64, len(standings)), slices.Repeat([]float64{math.Inf(1)}, len(standings))
	var waiting []int
	for station := s.Masters; station < len(standings); station++ {
		waiting = append(waiting, station)
	}
	offer := func(relay int) {
		for _, station := range waiting {
			if snr := s.weaker(relay, station, noise); snr > link[station] {
				link[station], standings[station].Via = snr, relay
			}
		}
	}
	for master := range s.Masters {
		offer(master)
	}
	for _, station := range waiting {
		standings[station].Master, standings[station].MarginDB = standings[station].Via, decibels(link[station])-s.Usual.NeedsDB()
	}
	for len(waiting) > 0 {
		best := 0
		for i, station := range waiting {
			if link[station] > link[waiting[best]] {
				best = i
			}
		}
		next := waiting[best]
		waiting, chain[next] = slices.Delete(waiting, best, best+1), min(link[next], chain[standings[next].Via])
		if standings[next].RelayedMarginDB = decibels(chain[next]) - s.Usual.NeedsDB(); !s.Stations[next].Probe {
			offer(next)
		}
	}
	return standings
}

// DistancesM gives the shortest way from a station to each, along the spans. It is infinite where there is none.
func (n *Network) DistancesM(from int) []float64 {
	lengths := medium.Cable{Junctions: len(n.Junctions)}
	for _, span := range n.Spans {
		lengths.Spans = append(lengths.Spans, medium.Span{A: span.A, B: span.B, LossDB: span.LengthM})
	}
	for _, station := range n.Stations {
		lengths.StationAt = append(lengths.StationAt, station.Junction)
	}
	return lengths.LossFrom(from)
}

// OutOfReach lists the stations to which no chain leads if every unknown has its
// likeliest value, and gives how many dB the worst lacks.
func (n *Network) OutOfReach() (stations []int, shortDB float64) {
	// One frequency is quicker, and nearly always shows that there is nothing to find.
	const clearDB = 15
	median := *n
	median.Fit, median.FrequencyHz = &Fit{}, cmp.Or(n.FrequencyHz, n.Band.centreHz())
	below := func(leastDB float64) bool {
		s := median.Solve(median.Fit.Seed)
		stations, shortDB = nil, 0
		for station, standing := range s.Survey(s.typical) {
			if station >= n.Masters && standing.RelayedMarginDB < leastDB {
				stations, shortDB = append(stations, station), max(shortDB, -standing.RelayedMarginDB)
			}
		}
		return len(stations) > 0
	}
	if n.Masters > 0 && below(clearDB) {
		median.FrequencyHz = n.FrequencyHz
		below(0)
	}
	return stations, shortDB
}
