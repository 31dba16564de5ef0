package plan

import (
	"math"
	"slices"

	"github.com/remplictl/rempli/medium"
)

// Measured is one direction of a link whose quality is known, and so overrides the model.
type Measured struct {
	From, To int // stations
	PER      float64
	SNRdB    *float64 // on a circuit, in place of PER
}

// measuredModel is a model with some of its links replaced.
type measuredModel struct {
	medium.Model
	links []Measured // by sender
}

func (m measuredModel) Row(from int, per []float64) {
	m.Model.Row(from, per)
	first, _ := slices.BinarySearchFunc(m.links, from, func(link Measured, from int) int { return link.From - from })
	for _, link := range m.links[first:] {
		if link.From != from {
			break
		}
		per[link.To] = link.PER
	}
}

// Without is a cable medium in which some spans are cut. A measurement
// no longer holds if the cut lies on the best way between its two stations.
func (m Medium) Without(spans []int) *Medium {
	if len(spans) == 0 {
		return &m
	}
	whole, cut := m.Cable, *m.Cable
	cut.Spans = slices.Clone(whole.Spans)
	for _, span := range spans {
		cut.Spans[span].LossDB = math.Inf(1)
	}
	if m.Circuit != nil {
		m.Circuit = m.Circuit.Without(func(span int) bool { return slices.Contains(spans, span) })
	}
	var before, after []float64
	sender := None
	m.Cable, m.Measured = &cut, slices.DeleteFunc(slices.Clone(m.Measured), func(link Measured) bool {
		if link.From != sender {
			sender, before, after = link.From, whole.LossFrom(link.From), cut.LossFrom(link.From)
		}
		return after[link.To] > before[link.To]
	})
	return &m
}
