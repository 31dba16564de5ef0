package medium

import (
	"container/heap"
	"math"
)

// Span is a length of cable between two junctions.
type Span struct {
	A, B   int
	LossDB float64
}

// Cable is the model in which a signal fades along the cable between two stations.
type Cable struct {
	Junctions int
	Spans     []Span
	StationAt []int   // each station's junction
	TapDB     float64 // lost at each branch or station passed
	BudgetDB  float64 // the loss at which half of the frames are missed
}

// slopeDB is the extra loss that multiplies the odds of missing a frame by e.
// The error rate climbs from 1% to 99% within 3.5 dB either side of the budget.
const slopeDB = 0.75

// negligiblePER is rounded off at both ends, which keeps tables sparse.
const negligiblePER = 1e-4

// ErrorRate is the packet error rate of a link with marginDB to spare.
func ErrorRate(marginDB float64) float64 {
	per := 1 / (1 + math.Exp(marginDB/slopeDB))
	switch {
	case per < negligiblePER:
		return 0
	case per > 1-negligiblePER:
		return 1
	}
	return per
}

// Row implements [Model]. In a meshed network the strongest path counts.
func (c Cable) Row(from int, per []float64) {
	loss := c.lossFrom(c.StationAt[from])
	for to := range per {
		per[to] = ErrorRate(c.BudgetDB - loss[c.StationAt[to]])
	}
}

// LossFrom gives the loss in dB from one station to each. It is infinite where no cable joins them.
func (c Cable) LossFrom(from int) []float64 {
	atJunction, loss := c.lossFrom(c.StationAt[from]), make([]float64, len(c.StationAt))
	for to, junction := range c.StationAt {
		loss[to] = atJunction[junction]
	}
	return loss
}

// lossFrom is Dijkstra's algorithm over the junctions.
func (c Cable) lossFrom(source int) []float64 {
	spansAt, tapped := make([][]Span, c.Junctions), make([]bool, c.Junctions)
	for _, span := range c.Spans {
		spansAt[span.A] = append(spansAt[span.A], span)
		spansAt[span.B] = append(spansAt[span.B], Span{span.B, span.A, span.LossDB})
	}
	for _, junction := range c.StationAt {
		tapped[junction] = true
	}
	loss := make([]float64, c.Junctions)
	for i := range loss {
		loss[i] = math.Inf(1)
	}
	loss[source] = 0
	for frontier := (&nearestFirst{{source, 0}}); frontier.Len() > 0; {
		at, _ := heap.Pop(frontier).(reached)
		if at.lossDB > loss[at.junction] {
			continue
		}
		if at.junction != source && (tapped[at.junction] || len(spansAt[at.junction]) > 2) {
			at.lossDB += c.TapDB
		}
		for _, span := range spansAt[at.junction] {
			if total := at.lossDB + span.LossDB; total < loss[span.B] {
				loss[span.B] = total
				heap.Push(frontier, reached{span.B, total})
			}
		}
	}
	return loss
}

type reached struct {
	junction int
	lossDB   float64
}

type nearestFirst []reached

func (n nearestFirst) Len() int           { return len(n) }
func (n nearestFirst) Less(i, j int) bool { return n[i].lossDB < n[j].lossDB }
func (n nearestFirst) Swap(i, j int)      { n[i], n[j] = n[j], n[i] }

func (n *nearestFirst) Push(x any) {
	r, _ := x.(reached)
	*n = append(*n, r)
}

func (n *nearestFirst) Pop() any {
	last := (*n)[len(*n)-1]
	*n = (*n)[:len(*n)-1]
	return last
}
