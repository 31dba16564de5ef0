package plan

import (
	"sync"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/medium"
)

// Solve works out a circuit medium, with its measured links, for a seed.
func (m *Medium) Solve(seed uint64) *circuit.Solution { return m.measuredCircuit().Solve(seed) }

// OutOfReach is that of a circuit medium, with its measured links.
func (m *Medium) OutOfReach() (stations []int, shortDB float64) {
	return m.measuredCircuit().OutOfReach()
}

func (m *Medium) measuredCircuit() *circuit.Network {
	n := *m.Circuit
	n.Measured = make([]circuit.Measured, len(m.Measured))
	for i, link := range m.Measured {
		n.Measured[i] = circuit.Measured{From: link.From, To: link.To, PER: link.PER, SNRdB: link.SNRdB}
	}
	return &n
}

// Model is a segment's channel model. That of a circuit gives the error rates
// for the plan's seed at the typical noise, and is solved when first asked for one.
func (p *Plan) Model(s *Segment) medium.Model { return s.Medium.model(p.Seed) }

func (m *Medium) model(seed uint64) medium.Model {
	if m.Circuit == nil {
		return m.Model()
	}
	return &lazyCircuit{sync.OnceValue(func() *circuit.Solution { return m.Solve(seed) })}
}

type lazyCircuit struct{ solution func() *circuit.Solution }

func (l *lazyCircuit) Row(from int, per []float64) { l.solution().Row(from, per) }
