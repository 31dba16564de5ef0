package advise

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

// margins holds, by sender and then receiver, the whole dB that each link has to spare. At 0 it loses half of its frames.
type margins []int8

const (
	dead = math.MinInt8
	// flawlessDB is assumed of a link of which only an error rate of 0 is known.
	flawlessDB = 12
)

func wholeDB(db float64) int8 {
	if math.IsNaN(db) {
		return dead
	}
	return int8(math.Floor(min(max(db, dead), math.MaxInt8)))
}

// marginOf reads an error rate back along the curve of the cable model.
func marginOf(per float64) int8 {
	if per >= 1 {
		return dead
	}
	db := flawlessDB
	for medium.ErrorRate(float64(db)) < per || db > 7 && per > 0 {
		db--
	}
	return int8(db)
}

// draw works out the links between all points for a seed, with filters at some devices, and during a fault unless that is nil.
func (s *site) draw(seed uint64, filters []string, fault *plan.Fault) margins {
	m := s.segment.Medium
	if fault != nil && fault.Kind == plan.CableCut && fault.Grid == s.grid {
		m = *m.Without(s.plan.Grids[s.grid].Severed(s.index, fault.Lines))
	}
	links := make(margins, s.points()*s.points())
	switch {
	case m.Circuit != nil:
		s.drawCircuit(links, m, seed, filters)
	case m.Cable != nil:
		s.drawCable(links, &m)
	default:
		s.drawRates(links, m.Model())
	}
	if fault != nil {
		s.strike(links, fault)
	}
	return links
}

func (s *site) drawCircuit(links margins, m plan.Medium, seed uint64, filters []string) {
	probes := make([]circuit.Station, len(s.places))
	for i, p := range s.places {
		probes[i] = circuit.Station{Junction: p.spot.Junction, Probe: true}
	}
	n := m.Circuit.With(probes...)
	n.Houses, n.Disturbers = slices.Clone(n.Houses), slices.Clone(n.Disturbers)
	for i := range n.Houses {
		n.Houses[i].Filtered = n.Houses[i].Filtered || slices.Contains(filters, n.Houses[i].Meter)
	}
	for i := range n.Disturbers {
		n.Disturbers[i].Filtered = n.Disturbers[i].Filtered || slices.Contains(filters, n.Disturbers[i].Device)
	}
	m.Circuit = n
	solution := m.Solve(seed)
	noise, needsDB := loudest(solution, s.plan), n.Usual.NeedsDB()
	for to := range noise {
		for from := range noise {
			links[from*len(noise)+to] = wholeDB(10*math.Log10(solution.Power(from, to)/noise[to]) - needsDB)
		}
	}
}

// loudest is the most noise that each station meets from the first traffic to the end of the run.
func loudest(solution *circuit.Solution, p *plan.Plan) []float64 {
	const samples = 24
	from := p.Duration
	for i := range p.Traffic {
		from = min(from, p.Traffic[i].Start)
	}
	if len(p.Traffic) == 0 {
		from = 0
	}
	var times []time.Duration
	for i := range time.Duration(samples) {
		times = append(times, from+min(p.Duration-from, plan.Day)/samples*i)
	}
	for _, d := range solution.Disturbers {
		at := d.Start
		if at < from && d.Every > 0 {
			at += (from - at + d.Every - 1) / d.Every * d.Every
		}
		if at >= from && at < p.Duration && !slices.Contains(times, at) {
			times = append(times, at)
		}
	}
	noise := make([]float64, len(solution.Stations))
	for _, at := range times {
		for station, level := range solution.NoiseAt(at) {
			noise[station] = max(noise[station], level)
		}
	}
	return noise
}

// drawCable leaves out the tap that a new station adds to the links that pass it, since it relays them itself.
func (s *site) drawCable(links margins, m *plan.Medium) {
	cable, stations, points := s.splitCable(*m.Cable), len(s.segment.Stations), s.points()
	tapped := make([]int, cable.Junctions)
	for _, span := range cable.Spans {
		tapped[span.A]++
		tapped[span.B]++
	}
	for _, junction := range cable.StationAt[:stations] {
		tapped[junction] = math.MaxInt
	}
	// Half of a tap on each side of its junction, less the halves at a link's two ends, makes the same loss and needs no station.
	half := func(junction int) float64 {
		if tapped[junction] > 2 {
			return cable.TapDB / 2
		}
		return 0
	}
	for i := range cable.Spans {
		cable.Spans[i].LossDB += half(cable.Spans[i].A) + half(cable.Spans[i].B)
	}
	untapped := cable
	untapped.TapDB = 0
	for from, a := range cable.StationAt {
		for to, lossDB := range untapped.LossFrom(from) {
			const rounding = 1e-9
			links[from*points+to] = wholeDB(cable.BudgetDB - max(lossDB-half(a)-half(cable.StationAt[to]), 0) + rounding)
		}
	}
	for _, link := range m.Measured {
		links[link.From*points+link.To] = marginOf(link.PER)
	}
}

// splitCable gives each place a junction, and a station after the cable's own.
func (s *site) splitCable(cable medium.Cable) medium.Cable {
	whole := cable.Spans
	cable.Spans, cable.StationAt = slices.Clone(whole), slices.Clone(cable.StationAt)
	var inside []int
	for i, p := range s.places {
		if cable.StationAt = append(cable.StationAt, p.spot.Junction); p.spot.Junction == plan.None {
			inside = append(inside, i)
		}
	}
	// From the far end, each takes the end off what is left of its span.
	slices.SortStableFunc(inside, func(a, b int) int { return cmp.Compare(s.places[b].spot.AlongDB, s.places[a].spot.AlongDB) })
	for _, i := range inside {
		spot := s.places[i].spot
		left := cable.Spans[spot.Span]
		cable.Spans = append(cable.Spans, medium.Span{A: cable.Junctions, B: left.B, LossDB: max(left.LossDB-spot.AlongDB, 0)})
		if cable.Spans[spot.Span].B = cable.Junctions; !math.IsInf(left.LossDB, 1) {
			cable.Spans[spot.Span].LossDB = spot.AlongDB
		}
		cable.StationAt[len(s.segment.Stations)+i] = cable.Junctions
		cable.Junctions++
	}
	return cable
}

// drawRates is for media without lines, whose places are beside their stations.
func (s *site) drawRates(links margins, model medium.Model) {
	stations, points := len(s.segment.Stations), s.points()
	host := func(point int) int {
		if point < stations {
			return point
		}
		return s.places[point-stations].spot.Junction
	}
	row := make([]float64, stations)
	for from := range points {
		model.Row(host(from), row)
		row[host(from)] = 0
		for to := range points {
			links[from*points+to] = marginOf(row[host(to)])
		}
	}
}

// strike takes out the links that a fault breaks.
func (s *site) strike(links margins, f *plan.Fault) {
	points := s.points()
	stationsOf := func(devices []int) (stations []int) {
		for station, device := range s.segment.Stations {
			if slices.Contains(devices, device) {
				stations = append(stations, station)
			}
		}
		return stations
	}
	if f.Kind == plan.LinkDown || f.Kind == plan.Partition {
		others := stationsOf(f.B)
		for _, a := range stationsOf(f.A) {
			for _, b := range others {
				if links[a*points+b] = dead; !f.OneWay {
					links[b*points+a] = dead
				}
			}
		}
	}
	for _, target := range f.Targets {
		for _, station := range stationsOf([]int{target.Device}) {
			for other := range points {
				links[station*points+other], links[other*points+station] = dead, dead
			}
		}
	}
}

// ways gives the links on which a meter is reached. Where the way back may be another, there are two sets.
func (m margins) ways(points int, oneWayLinks bool) []margins {
	back := make(margins, len(m))
	for from := range points {
		for to := range points {
			if back[to*points+from] = m[from*points+to]; !oneWayLinks {
				back[to*points+from] = min(m[from*points+to], m[to*points+from])
			}
		}
	}
	if !oneWayLinks || slices.Equal(m, back) {
		return []margins{back}
	}
	return []margins{m, back}
}

// best gives each point the margin of the weakest link on its best chain from a master, by Prim's algorithm.
func (m margins) best(points, masters int, relays func(point int) bool) []int8 {
	best, done := slices.Repeat([]int8{dead}, points), make([]bool, points)
	for master := range masters {
		best[master] = math.MaxInt8
	}
	for range points {
		next := slices.Index(done, false)
		for point := next; point < points; point++ {
			if !done[point] && best[point] > best[next] {
				next = point
			}
		}
		if done[next] = true; next < masters || relays(next) {
			for to, db := range m[next*points:][:points] {
				best[to] = max(best[to], min(best[next], db))
			}
		}
	}
	return best
}
