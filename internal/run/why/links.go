package why

import (
	"math"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

// A link's strength is its margin in dB. Where the medium has only error rates it is
// the margin that would give that rate, which ranks links and is never shown.
const (
	flawless = 30.0
	// unheard is the strength, without dB, of the dead direction of a one-way link.
	unheard = -50.0
	// keptLevels bounds the memory for one segment's links.
	keptLevels = 16 << 20
	// rowWork is that of working out a cable's link, where looking at one takes 1.
	rowWork = 10
)

var noLink = math.Inf(-1)

// scale turns strengths into error rates and back. It is the dB that multiply the odds by e.
type scale float64

// scaleOf reads the slope off a model's own curve.
func scaleOf(perAt1DB float64) scale { return scale(1 / math.Log(1/perAt1DB-1)) }

func (s scale) strength(per float64) float64 {
	return min(max(float64(s)*math.Log(1/per-1), unheard), flawless)
}

func (s scale) per(strength float64) float64 {
	return math.Round(1e4/(1+math.Exp(strength/float64(s)))) / 1e4
}

// links is a segment's medium, before noise.
type links struct {
	scale scale
	// level is a link's strength, less the receiver's noise on a circuit.
	level  func(from, to int) float64
	hasDB  func(a, b int) bool
	solved *circuit.Solution
	// symmetric is set if each link is known to be the same both ways.
	symmetric bool
	work      int // spent since a search last took it over
}

func always(int, int) bool { return true }
func never(int, int) bool  { return false }

var cableScale = scaleOf(medium.ErrorRate(1))

func circuitLinks(s *circuit.Solution) *links {
	n, needs := len(s.Stations), s.Usual.NeedsDB()
	l := &links{scale: scaleOf(s.Usual.ErrorRate(math.Pow(10, (needs+1)/10))), hasDB: always, solved: s}
	level := func(from, to int) float64 {
		if loss := s.LossDB(from, to); loss < circuit.MaxLossDB {
			return s.Modem.TxDBuV - loss - needs
		}
		return noLink
	}
	if l.level = level; n*n <= keptLevels/4 {
		known := make([]float32, n*n)
		l.level = func(from, to int) float64 {
			if known[from*n+to] == 0 {
				known[from*n+to] = float32(level(from, to))
			}
			return float64(known[from*n+to])
		}
	}
	return l
}

func cableLinks(m *plan.Medium) *links {
	measured := map[[2]int]float64{}
	for _, link := range m.Measured {
		measured[[2]int{link.From, link.To}] = cableScale.strength(link.PER)
	}
	n := len(m.Cable.StationAt)
	rows, kept := make([][]float32, n), 0
	l := &links{scale: cableScale, symmetric: len(measured) == 0}
	l.level = func(from, to int) float64 {
		if len(measured) > 0 {
			if strength, known := measured[[2]int{from, to}]; known {
				return strength
			}
		}
		switch { // a cable loses the same both ways
		case rows[from] != nil:
		case rows[to] != nil:
			from, to = to, from
		default:
			if kept += n; kept > keptLevels {
				clear(rows)
				kept = n
			}
			rows[from], l.work = make([]float32, n), l.work+rowWork*n
			for station, loss := range m.Cable.LossFrom(from) {
				rows[from][station] = float32(m.Cable.BudgetDB - loss)
			}
		}
		return float64(rows[from][to])
	}
	l.hasDB = func(a, b int) bool {
		_, there := measured[[2]int{a, b}]
		_, back := measured[[2]int{b, a}]
		return !there && !back
	}
	return l
}

func rateLinks(model medium.Model, stations int) *links {
	channel := medium.NewChannel(medium.NewTable(model, stations))
	lastPER, lastStrength := 0.0, flawless
	return &links{scale: cableScale, hasDB: never, level: func(from, to int) float64 {
		per := channel.PER(from, to)
		switch {
		case per >= 1 && channel.PER(to, from) >= 1:
			return noLink
		case per != lastPER:
			lastPER, lastStrength = per, cableScale.strength(per)
		}
		return lastStrength
	}}
}

type ringKey struct {
	model    medium.Model
	stations int
}

// linksOf is given the circuit's solution, or nil. Equal rings share their links.
func (e *explainer) linksOf(m *plan.Medium, stations int, solved *circuit.Solution) *links {
	switch {
	case solved != nil:
		return circuitLinks(solved)
	case m.Circuit != nil:
		return circuitLinks(m.Solve(e.plan.Seed))
	case m.Cable != nil:
		return cableLinks(m)
	}
	key := ringKey{m.Model(), stations}
	switch key.model.(type) {
	case medium.Ring, medium.Perfect:
		if e.rings[key] == nil {
			e.rings[key] = rateLinks(key.model, stations)
			e.rings[key].symmetric = true
		}
		return e.rings[key]
	}
	return rateLinks(key.model, stations)
}
