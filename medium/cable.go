package medium

import "math"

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

// certainMarginDB either side of the budget, the error rate is that close to 0 or 1.
const certainMarginDB = 7

// ErrorRate is the packet error rate of a link with marginDB to spare.
func ErrorRate(marginDB float64) float64 {
	switch {
	case marginDB > certainMarginDB:
		return 0
	case marginDB < -certainMarginDB:
		return 1
	}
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
func (c Cable) Row(from int, per []float64) { c.joined().Row(from, per) }

// LossFrom gives the loss in dB from one station to each. It is infinite where no cable joins them.
func (c Cable) LossFrom(from int) []float64 {
	atJunction, loss := c.joined().lossFrom(c.StationAt[from], math.Inf(1)), make([]float64, len(c.StationAt))
	for to, junction := range c.StationAt {
		loss[to] = atJunction[junction]
	}
	return loss
}

// joinedCable is a Cable that has sorted its spans by junction, for one search after another.
type joinedCable struct {
	Cable
	first    []int  // by junction: where its spans begin
	leaving  []Span // each span from both of its ends
	tapped   []bool
	loss     []float64
	frontier nearestFirst
}

func (c Cable) joined() *joinedCable {
	j := &joinedCable{
		Cable: c, first: make([]int, c.Junctions+1), leaving: make([]Span, 2*len(c.Spans)),
		tapped: make([]bool, c.Junctions), loss: make([]float64, c.Junctions),
	}
	for _, span := range c.Spans {
		j.first[span.A]++
		j.first[span.B]++
	}
	for junction := range c.Junctions {
		j.tapped[junction] = j.first[junction] > 2
	}
	for junction := range c.Junctions {
		j.first[junction+1] += j.first[junction]
	}
	for _, span := range c.Spans {
		for _, way := range [...]Span{span, {span.B, span.A, span.LossDB}} {
			j.first[way.A]--
			j.leaving[j.first[way.A]] = way
		}
	}
	for _, junction := range c.StationAt {
		j.tapped[junction] = true
	}
	return j
}

func (c *joinedCable) Row(from int, per []float64) {
	loss := c.lossFrom(c.StationAt[from], c.BudgetDB+certainMarginDB)
	for to := range per {
		per[to] = ErrorRate(c.BudgetDB - loss[c.StationAt[to]])
	}
}

// lossFrom is Dijkstra's algorithm over the junctions. It takes a loss above mostDB for infinite.
func (c *joinedCable) lossFrom(source int, mostDB float64) []float64 {
	loss := c.loss
	for i := range loss {
		loss[i] = math.Inf(1)
	}
	loss[source] = 0
	for c.frontier.push(reached{source, 0}); len(c.frontier) > 0; {
		at := c.frontier.pop()
		if at.lossDB > loss[at.junction] {
			continue
		}
		if at.junction != source && c.tapped[at.junction] {
			at.lossDB += c.TapDB
		}
		for _, span := range c.leaving[c.first[at.junction]:c.first[at.junction+1]] {
			if total := at.lossDB + span.LossDB; total < loss[span.B] && total <= mostDB {
				loss[span.B] = total
				c.frontier.push(reached{span.B, total})
			}
		}
	}
	return loss
}

type reached struct {
	junction int
	lossDB   float64
}

// nearestFirst is a binary heap. container/heap would allocate for each entry.
type nearestFirst []reached

func (n *nearestFirst) push(r reached) {
	heap := append(*n, r)
	i := len(heap) - 1
	for ; i > 0 && r.lossDB < heap[(i-1)/2].lossDB; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], *n = r, heap
}

func (n *nearestFirst) pop() reached {
	heap, size := *n, len(*n)-1
	first, last, i := heap[0], heap[size], 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && heap[child+1].lossDB < heap[child].lossDB {
			child++
		}
		if heap[child].lossDB >= last.lossDB {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i], *n = last, heap[:size]
	return first
}
